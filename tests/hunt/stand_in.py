"""A system that supervises only the design speed, on a line with signals: SOP's boards under an endless step of 85."""

from types import SimpleNamespace

from firmware import records as r
from hil.bench.checks import SafetyChecks
from hil.core.system import System
from hil.hunt.lineside import OVERRUNS, LinesideHunt
from hil.lineside.world import Lineside
from hil.systems.sop import keys, rig
from hil.telegram.codec import Page, Step
from hil.telegram.shaping import shaped
from tests.support import SOP

_PAGE, _STEP = shaped(Page(1, 0, "sop3")), shaped(Step(1, "85"))


class _System(System):
    def part(self, name):
        return SimpleNamespace(Scenario=Scenario, Rig=Rig, SafetyChecks=SafetyChecks, world=Lineside)


STAND_IN = _System(**{name: getattr(SOP, name) for name in System.__dataclass_fields__})


class Scenario(keys.Scenario):
    SYSTEM = STAND_IN


class Rig(rig.Rig):
    """Its button brings the P that a restarted receiver waits for."""

    def sense(self):
        if self.trackside.telegram:
            self.trackside.telegram = _PAGE if self.desk.p20 else _STEP
        return super().sense()

    def prepare(self):
        self.trackside.telegram = _STEP
        super().prepare()


class Hunt(LinesideHunt):
    def resume(self, view):
        if not view.rig.decision[r.LIMIT_KMH]:
            yield view.keys(p20=True)
            yield view.after(0.5)
            yield view.keys(p20=False)
            yield view.after(0.5)

    def leaves_to_driver(self, violation, rig):
        return violation.check in OVERRUNS


HUNT = Hunt(STAND_IN)
