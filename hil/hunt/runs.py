"""Runs a case, or lets the adversary make one from a seed, and says how it ended."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from hil.bench.outcomes import stranded
from hil.bench.session import Session
from hil.campaign.spread import Work, spread
from hil.core.receiver import CYCLE_S, Backend
from hil.core.system import System, find_system
from hil.hunt.adversary import Adversary, Recovery
from hil.hunt.boards import unrecorded
from hil.hunt.case import AnyLine, Case
from hil.hunt.hunt import Hunt, hunt_of
from hil.hunt.judge import STRANDED, UNSAFE

_BATCH = 5
_SLOWEST_M_S, _SPARE_S = 2.0, 120  # for each train, once all has cleared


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


def play(
    hunt: Hunt,
    seed: int,
    case: Case,
    backend: Backend = unrecorded,
    opposing: Callable[[AnyLine], Adversary] | None = None,
) -> tuple[Outcome, Case]:
    """How a case ends, and the case with all that its drivers and an adversary have added."""
    case = replace(case, events=list(case.events), remedies=[])
    with (
        case.staged(hunt.system) as (scenario, world),
        Session(scenario, backend, world=world, traced=False) as session,
    ):
        judge, waiting, recovery = hunt.judge(session, world), deque(case.events), Recovery(hunt, world)
        adversary = opposing(world) if opposing else None
        allowed_s = scenario.trains * ((judge.end_m - session.rigs[0].train.position_m) / _SLOWEST_M_S + _SPARE_S)
        cleared = False
        while not (ending := judge.ending()):
            now_s = session.t_s + CYCLE_S / 2
            if cleared and (now_s > case.clears_s + allowed_s or judge.gives_up(case.clears_s)):
                description = stranded(session)
                ending = STRANDED, re.sub(".*: ", "", description), description
                break
            while waiting and waiting[0]["at_s"] < now_s:
                judge.apply(waiting.popleft())
            if adversary and not cleared and adversary.is_spent:
                case = replace(case, clears_s=session.t_s)
            if not cleared and case.clears_s < now_s:
                cleared = True
                judge.apply(hunt.clearing(case))
            player, record = (recovery, case.remedies) if cleared else (adversary, case.events)
            for keys in player.events(session.rigs) if player else ():
                record.append({"at_s": session.t_s, **keys})
                judge.apply(record[-1])
            try:
                session.step()
            except Exception as error:  # nothing shows that such a run is safe, and the others are still worth making
                ending = UNSAFE, "crash", repr(error)
                break
        return Outcome(seed, *ending, "+".join(sorted(judge.faults)), session.t_s), case


def explore(hunt: Hunt, seed: int, backend: Backend = unrecorded) -> tuple[Outcome, Case]:
    """What a seed means, and how it ends."""
    random, focuses = Random(f"hunt {seed}"), list(hunt.FOCUSES.values())
    (focus,) = random.choices(focuses, [each.share for each in focuses])
    return play(hunt, seed, hunt.draw_case(random, focus), backend, partial(Adversary, hunt, random, focus))


def replay(hunt: Hunt, seed: int, case: Case, backend: Backend = unrecorded) -> Outcome:
    """How a case ends with just its own events. Raises InputError if it is not a valid scenario."""
    return play(hunt, seed, case, backend)[0]


def run_seeds(seeds: Iterable[int], system_name: str) -> list[Outcome]:
    hunt = hunt_of(find_system(system_name))
    return [explore(hunt, seed)[0] for seed in seeds]


def run_hunt(
    system: System,
    seeds: range,
    jobs: int = 1,
    machines: Sequence[str] = (),
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Outcome]:
    """The outcomes by seed. `machines` are execnet specifications, and take the place of `jobs`."""
    batches = [seeds[first : first + _BATCH] for first in range(0, len(seeds), _BATCH)]
    outcomes = spread(Work(run_seeds, Outcome, (system.name,)), batches, jobs, machines, advance)
    return sorted(outcomes, key=lambda each: each.seed)
