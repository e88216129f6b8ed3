"""Says when a run of the hunt has ended, and how."""

from typing import Generic, TypeVar

from hil.bench.checks import Violation
from hil.bench.rig import Rig
from hil.bench.session import Session
from hil.campaign.runs import LEFT
from hil.campaign.script import Tables, event_model
from hil.files.tables import check_table
from hil.hunt.blame import Conduct
from hil.hunt.case import AnyLine

FINISHED, UNSAFE, STRANDED, NEEDLESS = "finished", "unsafe", "stranded", "needless"
FINDINGS = (UNSAFE, STRANDED, NEEDLESS)
VERDICTS = (FINISHED, LEFT, *FINDINGS)

Ending = tuple[str, str, str]
"""The verdict, the check and a description."""
C = TypeVar("C", bound=Conduct)

_PATIENCE_S = 25  # at rest, apart from a dwell and the brake's release


class Judge(Generic[C]):
    """A session, and its judge. The run ends at the first finding. A subclass gives each train its `Conduct`."""

    def __init__(self, session: Session, world: AnyLine) -> None:
        self.session, self.world = session, world
        self._needless = world.hindrances()
        self._conduct: dict[int, C] = {}
        self._faults: set[str] = set()
        self._judged = 0
        self._left: tuple[str, str] | None = None

    @property
    def faults(self) -> set[str]:
        """The keys that have made equipment fail."""
        return self._faults - {""}

    @property
    def end_m(self) -> float:
        """A train's way, as a position on a straight line."""
        return self.world.line.stations[-1].stop_m

    def apply(self, tables: Tables) -> None:
        event = check_table(tables, "the hunt", event_model(self.session.scenario.SYSTEM))
        self.session.apply(event)
        self._faults.add(event.equipment_fault())
        for number, conduct in self._conduct.items():
            if event.stuck_contact and event.train in (None, number):
                conduct.stuck = event.stuck_contact
            if tables.keys() & event.OF_THE_LINE:
                conduct.surprise()

    def ending(self) -> Ending | None:
        """Call it once a cycle."""
        session = self.session
        for rig in session.rigs:
            if rig.number not in self._conduct:
                self._conduct[rig.number] = self._new_conduct(rig)
            self._conduct[rig.number].watch(session.t_s)
        self._needless.see(session.t_s, session.rigs)
        for violation in session.violations[self._judged :]:
            self._judged += 1
            if not (excuse := self._excuse(violation)):
                return UNSAFE, violation.check, violation.description
            self._left = excuse, violation.description
            if self._ends_the_run(violation):
                return LEFT, *self._left
        if self._left and self._has_come_to_harm():
            return LEFT, *self._left
        found, is_over = self._needless.found, len(session.finished) == session.scenario.trains
        if found and (is_over or self._ends_the_run(found)):
            return NEEDLESS, found.check, found.description
        if is_over:
            left = self._left or next(((each.check, each.description) for each in session.left_to_driver), None)
            return (LEFT, *left) if left else (FINISHED, "", "")
        return None

    def gives_up(self, cleared_s: float) -> bool:
        """Whether no driver has anything left to try. A train that has just been taken off may have freed the way."""
        world = self.world
        for journey in world.journeys.values():
            waits_s = journey.rig.train.stock.service_fall_s + (journey.platform.dwell_s if journey.platform else 0)
            if world.t_s <= max(cleared_s, world.taken_off_s, journey.moved_s) + waits_s + _PATIENCE_S:
                return False
        return bool(world.journeys)

    def _new_conduct(self, rig: Rig) -> C:
        raise NotImplementedError

    def _excuse(self, violation: Violation) -> str:
        return self._conduct[violation.train].excuse(violation)

    def _ends_the_run(self, found: Violation) -> bool:
        """For a hindrance or an excused check. If not, the run goes on in case it leads to worse."""
        return True

    def _has_come_to_harm(self) -> bool:
        """Whether a run that has gone on after an excused check can go no further."""
        return False
