"""What the bench gives a receiver in each 20 ms, and what it gets back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from hil.core.system import System
from hil.core.vehicle import system_of

CYCLE_US = 20_000
CYCLE_S = 0.02
PHASES = (1, 3, 2, 6, 4, 5)
"""A tachometer's states, in forward order."""


@dataclass(frozen=True)
class BackendOptions:
    """What the command line can say about a back end."""

    ports: Sequence[str] = ()
    """For `serial`: the pyserial URLs of boards A and B. Without them it looks for two boards."""
    image: Path | None = None
    """For `rp2040`: the MicroPython UF2 file. Without it, ATP_PICO_UF2."""
    vcd: Path | None = None
    """For `rp2040`: where to write the pins."""


@dataclass(frozen=True)
class Installation:
    """How one pair of boards is set up."""

    settings: tuple[tuple[int, ...], tuple[int, ...]]
    """Of boards A and B, as `Settings.values` gives them."""
    programs: tuple[int, int] = (1, 2)
    """The identity of the channel that each board runs."""
    crystal_ppm: float = 100
    """How much faster B's crystal runs than A's."""
    phase_ms: float = 7
    """How long after A's first cycle B's begins."""
    lag_ms: float = 1
    """How much longer B takes from its sample to its frame, where the boards' time is virtual."""
    seed: int = 0

    @property
    def system(self) -> System:
        return system_of(self.settings[0])


@dataclass(frozen=True)
class Upset:
    """A change to one variable of one board; see firmware/bench/upset.py."""

    board: int
    path: str
    sticks: bool
    value: int


@dataclass(slots=True)
class Faults:
    """The faults in force, in the words of the scenario keys."""

    channels: list[str] = field(default_factory=lambda: ["ok", "ok"])
    """ok; frozen; crashed (lines low; restarts when ok again); off (no power); late (each cycle, by 8 ms).

    Any other word is a fault of what the board picks up, which the bench has put into the stimulus.
    """
    crosslink: str = "ok"
    """ok, cut, looped, replayed or corrupt."""
    welded: int = 0
    """The relays, laid out like the permits, whose contacts cannot open once they have closed."""
    stuck_pins: dict[str, int] = field(default_factory=dict)
    """The level of each stuck line to VOUT: clock_a, run_a, left_a, right_a, and the same for b."""
    lost_phase: list[bool] = field(default_factory=lambda: [False] * 3)
    """For each tachometer, whether its first phase is stuck low."""
    upsets: list[Upset] = field(default_factory=list)
    """The receiver removes a flip once it has made it. A stuck value stays."""


@dataclass(slots=True)
class Stimulus:
    """The surroundings over one 20 ms. The bench fills the same object anew each time."""

    edges: list[float] = field(default_factory=lambda: [0.0] * 3)
    """Each tachometer's angle at the end, in edges. It turns evenly in between."""
    track: list[Any] = field(default_factory=lambda: [None, None])
    """For each board, what its sensor picks up, as the system's `Sensor` takes it. None is nothing."""
    contacts: int = 0
    """Bits 0 to 11 of the input record's contacts. The read-back is the receiver's own wiring."""
    can: Sequence[bytes] = ()
    """Frames from the train computer, 12 bytes each as in firmware/tiu.py."""
    link: Sequence[bytes | None] = (None, None)
    """For each board, a frame on the system's link."""
    faults: Faults = field(default_factory=Faults)


@dataclass(slots=True)
class BoardView:
    """What one running board did in a cycle; see firmware/records.py for the words."""

    measurement: Sequence[int]
    decision: Sequence[int]
    clock: int
    permits: int
    clocking: bool
    trip: int
    fuse_blown: bool
    can: Sequence[bytes] = ()
    link: bytes | None = None


@dataclass(slots=True)
class Response:
    """The receiver at the end of the 20 ms."""

    relays: int
    """The contacts behind VOUT that are closed, laid out like the permits."""
    orders: int
    """On the parallel lines: what either board orders. A board without power orders traction cut and service brake."""
    boards: Sequence[BoardView | None]
    """None for a board that did not run."""


Change = tuple[float, int, int]
"""Time in microseconds, pin, level."""


class Sensor(Protocol):
    """The class of this name in a system's part `sensor`. There is one for each board, made with a seed."""

    def sample(self, track: Any, share: float, record: list[int]) -> None:
        """In virtual time: fills the system's words of the input record, at this share of the 20 ms."""

    def drive(self, track: Any, start_us: float) -> tuple[Iterable[Change], int]:
        """On an emulated board: the changes at its pins over the 20 ms, and the level of its last shifted input."""


class Receiver(Protocol):
    """Two boards, their cross-link and VOUT, powered from the first cycle."""

    def cycle(self, stimulus: Stimulus) -> Response:
        """Runs for 20 ms. Raises InputError if a board cannot be reached any more."""

    def log(self, board: int) -> bytes:
        """A board's recorder log as it is stored."""

    def close(self) -> None:
        """Frees the boards."""


Backend = Callable[[Installation], Receiver]
