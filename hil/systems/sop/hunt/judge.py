"""How a run of SOP's hunt ends: with trains that touch, a siding, and a driver who follows the procedure."""

from hil.bench.checks import Violation
from hil.bench.rig import Rig
from hil.hunt import judge
from hil.systems.sop import rig as sop
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.checks import SafetyChecks
from hil.systems.sop.hunt.blame import TOUCHES, Conduct
from hil.systems.sop.wayside.checks import touched
from hil.systems.sop.wayside.needless import Needless
from hil.systems.sop.wayside.procedure import PATIENCE_S, Procedure


class Judge(judge.Judge[Conduct]):
    world: LineWorld
    _needless: Needless

    @property
    def faults(self) -> set[str]:
        faults = super().faults
        return faults | {"silence"} if self._needless.had_long_gap and "gap_m" not in faults else faults

    @property
    def end_m(self) -> float:
        return self.world.turnback.stop_m * 2 if self.world.turnback else super().end_m

    def gives_up(self, cleared_s: float) -> bool:
        drivers = [rig.driver for rig in self.session.rigs]
        is_settled = bool(drivers) and self.session.t_s > self.world.taken_off_s + PATIENCE_S
        return is_settled and all(isinstance(each, Procedure) and each.has_given_up for each in drivers)

    def _new_conduct(self, rig: Rig) -> Conduct:
        checks = self.session.checks[rig.number]
        assert isinstance(rig, sop.Rig) and isinstance(checks, SafetyChecks)
        return Conduct(rig, checks)

    def _excuse(self, violation: Violation) -> str:
        struck, head_on = self._struck(violation.train) if violation.check in TOUCHES else (None, False)
        return self._conduct[violation.train].excuse(violation, struck, head_on)

    def _ends_the_run(self, found: Violation) -> bool:
        """The train ahead may be only the points of a siding that is taken, and a lost limit may lead to worse."""
        return found.check not in ("train-ahead", "gap")

    def _has_come_to_harm(self) -> bool:
        return any(self._touches(rig.number) for rig in self.session.rigs)

    def _touches(self, number: int) -> int | None:
        world = self.world
        other = touched(world.journeys[number], world.journeys.values(), world.points_m)
        return other.rig.number if other else None

    def _struck(self, number: int) -> tuple[Conduct | None, bool]:
        """The train that this one has run into, and whether either is on its way out of the siding."""
        other = self._touches(number)
        if other is None:
            return None, False
        pair = [self.world.journeys[each] for each in (number, other)]
        leaving = any(each.backwards and each.rig.train.speed_m_s < 0 for each in pair)
        return self._conduct[other], leaving and pair[0].backwards != pair[1].backwards
