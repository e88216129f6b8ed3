"""What lies around the trains: a test stand with one loop, or a whole line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from hil.telegram.codec import Telegram

if TYPE_CHECKING:
    from hil.bench.drivers import Driver
    from hil.bench.rig import Rig
    from hil.scenario.keys import Keys

P_LASTS_S = 0.7  # the stand's first P, and another track's: the longest that WAY-5 leaves room for
FOREIGN_ADDRESSES = 100  # how far another track's addresses are from ours


@dataclass(slots=True)
class Trackside:
    """What one train meets in this cycle. The world keeps it up to date."""

    telegram: Telegram | None = None
    """What the loop under the antenna sends. The same object for as long as it does not change is fastest."""
    loop: int = 0
    """Any number that tells this loop from its neighbours."""
    far_telegram: Telegram | None = None
    far_loop: int = 0
    """The same at the far cab's antenna."""
    gradient_permil: float = 0
    """Along the train, uphill in its forward direction; curve resistance may be part of it."""
    step: str | None = None
    """For the safety checks: the step that is meant for this train. None during P, or in a block it found occupied."""
    doors: int = 0
    """For the safety checks: the platform's side, as in a telegram, while the train is at a stopping point."""
    barred: bool = False
    """For the safety checks: whether the step of the block under the antenna is 0n, sent or not."""
    crosstalk: bool = False
    """For the safety checks: whether the telegram is another track's."""


class World(Protocol):
    """A train's position counts in the direction in which it faces."""

    def admit(self, t_s: float, rigs: Sequence["Rig"]) -> float | None:
        """Where a new train's front is to stand, if one starts now."""

    def apply(self, t_s: float, keys: "Keys") -> None:
        """Takes the keys of `[start]` or an event that concern the track."""

    def update(self, t_s: float, rigs: Sequence["Rig"]) -> None:
        """Sets each train's `trackside`. It is called again, with the same time, when a train has been admitted."""

    def driver(self, name: str, rig: "Rig") -> "Driver":
        """The driver `careful`, `procedure` or `ato` for this train."""

    def danger(self, rig: "Rig") -> tuple[str, str] | None:
        """The name and the description of a safety check of the track's that this train breaks now."""

    def has_finished(self, rig: "Rig") -> bool:
        """Whether the train's run is over. It is then taken off the track."""

    def is_over(self, rigs: Sequence["Rig"]) -> bool:
        """Whether the run ends early, with these trains still on the track."""

    def progress(self, rigs: Sequence["Rig"]) -> float:
        """How much of the way to that early end is done, from 0 to 1."""

    def news(self) -> Sequence[str]:
        """What the track has to tell the timeline since the last call."""

    def summary(self) -> Sequence[str]:
        """Lines for the end of the run."""
