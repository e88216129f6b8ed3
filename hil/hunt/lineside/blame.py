"""Which overruns are left to the driver, under a system that is not made to avert them."""

from collections.abc import Callable

from hil.bench.checks import Violation
from hil.bench.rig import Rig
from hil.bench.session import Session
from hil.hunt import blame, judge
from hil.hunt.case import AnyLine

OVERRUNS = ("obstacle", "train-ahead", "end-of-track")
"""The checks of a line with signals."""
CARELESS, WEAK_BRAKE = "careless-overrun", "weak-brake"

Leaves = Callable[[Violation, Rig], bool]
"""Whether the system leaves this failed check to the driver."""


class Conduct(blame.Conduct):
    """A careful driver with a sound brake is never excused."""

    def __init__(self, rig: Rig, leaves: Leaves) -> None:
        super().__init__(rig)
        self._leaves = leaves
        self._cause = ""  # since the train last stood

    def watch(self, t_s: float) -> None:
        super().watch(t_s)
        rig = self.rig
        cause = WEAK_BRAKE if rig.train.service_brake != "ok" else "" if rig.driver.is_careful else CARELESS
        if cause or not rig.train.speed_m_s:
            self._cause = cause

    def excuse(self, violation: Violation) -> str:
        return super().excuse(violation) or (self._cause if self._leaves(violation, self.rig) else "")


class Judge(judge.Judge[Conduct]):
    def __init__(self, session: Session, world: AnyLine, leaves: Leaves) -> None:
        super().__init__(session, world)
        self._leaves = leaves

    def _new_conduct(self, rig: Rig) -> Conduct:
        return Conduct(rig, self._leaves)
