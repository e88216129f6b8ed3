"""Runs a case, or lets the adversary make one from a seed, and says how it ended."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from hil.bench.outcomes import stranded
from hil.bench.session import Session
from hil.campaign.runs import LEFT
from hil.campaign.script import Tables
from hil.campaign.spread import Work, spread
from hil.core.receiver import CYCLE_S, Backend
from hil.files.tables import check_table
from hil.hunt.adversary import Adversary
from hil.hunt.blame import TOUCHES, Conduct
from hil.hunt.boards import unrecorded
from hil.hunt.case import Case
from hil.hunt.focus import draw_focus
from hil.hunt.stage import draw_case
from hil.scenario.faults import equipment_fault
from hil.scenario.keys import Event
from hil.systems.sop.checks import UNREAD_0N
from hil.systems.sop.wayside.checks import touched
from hil.systems.sop.wayside.needless import Needless
from hil.systems.sop.wayside.procedure import PATIENCE_S, Procedure
from hil.systems.sop.wayside.world import LineWorld

FINISHED, UNSAFE, STRANDED, NEEDLESS = "finished", "unsafe", "stranded", "needless"
FINDINGS = (UNSAFE, STRANDED, NEEDLESS)
VERDICTS = (FINISHED, LEFT, *FINDINGS)

_BATCH = 5
_SLOWEST_M_S, _SPARE_S = 2.0, 120  # for each train, once all has cleared
_CHANGES_THE_WAY = {"obstacle_m", "restrictions", "signals", "points", "flood_gates", "emergency_buttons"}
_CHANGES_THE_WAY |= {"occupied_m", "computers", "transmitter"}


@dataclass(frozen=True)
class Outcome:
    """How one run ended."""

    seed: int
    verdict: str
    check: str
    """The safety check or hindrance; for a stranded train, what its cab shows; else what was left to the driver."""
    description: str
    fault: str
    """The key of the run's equipment fault. Two, which the adversary never makes, are joined by a plus."""
    end_s: float

    @property
    def kind(self) -> str:
        """What is alike in findings that are likely to have one cause."""
        return " ".join(filter(None, (self.verdict, self.check, self.fault and f"with {self.fault}")))


class _Run:
    """A session, and its judge. It ends at the first finding, but for a lost limit, which may lead to worse."""

    def __init__(self, session: Session, world: LineWorld) -> None:
        self.session, self.world = session, world
        self._needless = Needless(world)
        self._conduct: dict[int, Conduct] = {}
        self._faults: set[str] = set()
        self._judged = 0
        self._left: tuple[str, str] | None = None

    def apply(self, tables: Tables) -> None:
        event = check_table(tables, "the hunt", Event)
        self.session.apply(event)
        self._faults.add(equipment_fault(event))
        for number, conduct in self._conduct.items():
            if event.stuck_contact and event.train in (None, number):
                conduct.stuck = event.stuck_contact
            if _CHANGES_THE_WAY & tables.keys():
                conduct.surprise()

    def judge(self) -> tuple[str, str, str] | None:
        """The verdict, check and description, if the run ends in this cycle."""
        session = self.session
        for rig in session.rigs:
            if rig.number not in self._conduct:
                self._conduct[rig.number] = Conduct(rig, session.checks[rig.number])
            self._conduct[rig.number].watch(session.t_s)
        self._needless.see(session.t_s, session.rigs)
        for violation in session.violations[self._judged :]:
            self._judged += 1
            struck, head_on = self._struck(violation.train) if violation.check in TOUCHES else (None, False)
            excuse = self._conduct[violation.train].excuse(violation, struck, head_on)
            if not excuse:
                return UNSAFE, violation.check, violation.description
            self._left = excuse, violation.description
            if violation.check != "train-ahead":  # that may be only the points of a siding that is taken
                return LEFT, *self._left
        if self._left and any(self._touches(rig.number) for rig in session.rigs):
            return LEFT, *self._left
        found, is_over = self._needless.found, len(session.finished) == session.scenario.trains
        if found and (is_over or found.check != "gap"):
            return NEEDLESS, found.check, found.description
        if is_over:
            left = self._left or next(((UNREAD_0N, each.description) for each in session.left_to_driver), None)
            return (LEFT, *left) if left else (FINISHED, "", "")
        return None

    def gives_up(self) -> bool:
        """Whether no driver has anything left to try. A train that has just been taken off may have freed the way."""
        drivers = [rig.driver for rig in self.session.rigs]
        is_settled = bool(drivers) and self.session.t_s > self.world.taken_off_s + PATIENCE_S
        return is_settled and all(isinstance(each, Procedure) and each.has_given_up for each in drivers)

    @property
    def fault(self) -> str:
        silence = {"silence"} if self._needless.had_long_gap and "gap_m" not in self._faults else set()
        return "+".join(sorted((self._faults | silence) - {""}))

    def _touches(self, number: int) -> int | None:
        world = self.world
        points_m = world.turnback.points_m if world.turnback else math.inf
        other = touched(world.journeys[number], world.journeys.values(), points_m)
        return other.rig.number if other else None

    def _struck(self, number: int) -> tuple[Conduct | None, bool]:
        """The train that this one has run into, and whether either is on its way out of the siding."""
        other = self._touches(number)
        if other is None:
            return None, False
        pair = [self.world.journeys[each] for each in (number, other)]
        leaving = any(each.backwards and each.rig.train.speed_m_s < 0 for each in pair)
        return self._conduct[other], leaving and pair[0].backwards != pair[1].backwards


def _play(
    seed: int, case: Case, opposing: Callable[[LineWorld], Adversary] | None, backend: Backend
) -> tuple[Outcome, Case]:
    """An adversary adds to the case's events."""
    case = replace(case, events=list(case.events))
    with case.staged() as (scenario, world), Session(scenario, backend, world=world, traced=False) as session:
        run, waiting = _Run(session, world), deque(case.events)
        adversary = opposing(world) if opposing else None
        way_m = (world.turnback.stop_m * 2 if world.turnback else world.line.stations[-1].stop_m) - session.rigs[
            0
        ].train.position_m
        allowed_s = scenario.trains * (way_m / _SLOWEST_M_S + _SPARE_S)
        cleared = False
        while not (ending := run.judge()):
            now_s = session.t_s + CYCLE_S / 2
            if cleared and (now_s > case.clears_s + allowed_s or run.gives_up()):
                description = stranded(session)
                ending = STRANDED, re.sub(".*: ", "", description), description
                break
            while waiting and waiting[0]["at_s"] < now_s:
                run.apply(waiting.popleft())
            if adversary and not cleared and adversary.is_spent:
                case = replace(case, clears_s=session.t_s)
            if not cleared and case.clears_s < now_s:
                cleared = True
                run.apply(case.clearing())
            for keys in adversary.events(session.rigs) if adversary and not cleared else ():
                case.events.append({"at_s": session.t_s, **keys})
                run.apply(case.events[-1])
            try:
                session.step()
            except Exception as error:  # nothing shows that such a run is safe, and the others are still worth making
                ending = UNSAFE, "crash", repr(error)
                break
        return Outcome(seed, *ending, run.fault, session.t_s), case


def explore(seed: int, backend: Backend = unrecorded) -> tuple[Outcome, Case]:
    """What a seed means, and how it ends."""
    random = Random(f"hunt {seed}")
    focus = draw_focus(random)
    return _play(seed, draw_case(random, focus), partial(Adversary, random, focus), backend)


def replay(seed: int, case: Case, backend: Backend = unrecorded) -> Outcome:
    """How a case ends with just its own events. Raises InputError if it is not a valid scenario."""
    return _play(seed, case, None, backend)[0]


def run_seeds(seeds: Iterable[int]) -> list[Outcome]:
    return [explore(seed)[0] for seed in seeds]


def run_hunt(
    seeds: range, jobs: int = 1, machines: Sequence[str] = (), advance: Callable[[int], None] = lambda runs: None
) -> list[Outcome]:
    """The outcomes by seed. `machines` are execnet specifications, and take the place of `jobs`."""
    batches = [seeds[first : first + _BATCH] for first in range(0, len(seeds), _BATCH)]
    return sorted(spread(Work(run_seeds, Outcome), batches, jobs, machines, advance), key=lambda each: each.seed)
