"""What lies around the trains. This is the bare test stand: one train on endless track, with nothing beside it."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from hil.bench.checks import Danger, R, Violation
from hil.bench.drivers import FollowsCab, HoldsSpeed, Steady
from hil.bench.rig import Driver
from hil.line.line import Line
from hil.line.obstacles import Obstacle
from hil.scenario.keys import STEADY_EFFORTS, Keys
from hil.scenario.model import Scenario

K = TypeVar("K", bound=Keys)


class Ceiling(NamedTuple):
    """A block, and the speed that its equipment allows."""

    number: int
    from_m: float
    to_m: float
    kmh: int


class Hindrances(Protocol):
    """Looks for the first thing that holds a train up needlessly."""

    found: Violation | None

    def see(self, t_s: float, rigs: Sequence[Any]) -> None:
        """Call it once a cycle."""


class World(Generic[R, K]):
    """A system's part `bench` makes one for a scenario. A train's position counts in the way that it faces."""

    line: Line | None = None

    def __init__(self) -> None:
        self._admitted = 0
        self._gradient_permil = 0.0

    def check(self, scenario: Scenario) -> None:
        """Raises InputError if this scenario names something that is not here."""

    def admit(self, t_s: float, rigs: Sequence[R]) -> float | None:
        """Where a new train's front is to stand, if one starts now."""
        first, self._admitted = not self._admitted, 1
        return 0.0 if first else None

    def apply(self, t_s: float, keys: K) -> None:
        """Takes the keys of `[start]` or an event that concern the track."""
        if keys.gradient_permil is not None:
            self._gradient_permil = keys.gradient_permil

    def begin(self, start: K) -> None:
        """Called once the first train has been prepared, for keys of `[start]` that had to wait for that."""

    def update(self, t_s: float, rigs: Sequence[R]) -> None:
        """Tells each train what it meets. It is called again, with the same time, when a train has been admitted."""
        for rig in rigs:
            rig.gradient_permil = self._gradient_permil

    def seat(self, rig: R, keys: K) -> None:
        """Gives the train to the driver that these keys name, if they name one."""
        if keys.driver is None and keys.effort_percent is None:
            return
        rig.driver.close()
        rig.desk.opens_doors = False
        if keys.driver is None:
            rig.driver = Steady((keys.effort_percent or 0) / 100)
        elif not isinstance(keys.driver, str):
            rig.driver = HoldsSpeed(keys.driver)
        elif keys.driver in STEADY_EFFORTS:
            rig.driver = Steady(STEADY_EFFORTS[keys.driver])
        else:
            rig.driver = self.driver(keys.driver, rig)

    def driver(self, name: str, rig: R) -> Driver:
        """The driver `careful`, or one of the system's own."""
        return FollowsCab()

    def danger(self, rig: R) -> Danger | None:
        """A safety check of the track's that this train breaks now."""
        return None

    def left_to_driver(self, rig: R) -> Danger | None:
        """A hazard of the track's that this train meets now, and that its system is not made to avert."""
        return None

    def hindrances(self) -> Hindrances:
        """For the outcome `nothing-needless`, which only a line has."""
        raise NotImplementedError

    def has_finished(self, rig: R) -> bool:
        """Whether the train's run is over. It is then taken off the track."""
        return False

    def is_over(self, rigs: Sequence[R]) -> bool:
        """Whether the run ends early, with these trains still on the track."""
        return False

    def progress(self, rigs: Sequence[R]) -> float:
        """How much of the way to that early end is done, from 0 to 1."""
        return 0

    def news(self) -> Sequence[str]:
        """What the track has to tell the timeline since the last call."""
        return ()

    def summary(self) -> Sequence[str]:
        """Lines for the end of the run."""
        return ()

    def obstacles(self) -> Sequence[Obstacle]:
        """For charts: those on the line now."""
        return ()

    def ceilings(self, train: int, ahead: bool) -> Sequence[Ceiling]:
        """For charts: the block that this train is in; with `ahead`, also those on to an obstacle that is near."""
        return ()
