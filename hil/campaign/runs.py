"""Runs seeds, and says how each ended."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryDirectory

from hil.bench.session import Session
from hil.campaign.boards import Boards
from hil.campaign.campaign import campaign_of
from hil.campaign.fork import in_a_fork
from hil.campaign.plan import Plan, by_journey, plan
from hil.campaign.script import Tables, event_model, on_a_cycle
from hil.campaign.spread import Work, spread
from hil.core.names import CORE_REASONS
from hil.core.receiver import CYCLE_S
from hil.core.row import Row
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.scenario.reading import scenario_model

HARMLESS, STOPPED, LEFT, DANGEROUS = VERDICTS = ("harmless", "safely stopped", "left to the driver", "dangerous")
UNFINISHED = "unfinished"

_NO_EMERGENCIES = ("doors_open", "overspeed", "at_limit")
_EMERGENCIES = tuple(name for name, _ in CORE_REASONS.values() if name not in _NO_EMERGENCIES)


@dataclass(frozen=True)
class Outcome:
    """How one seed's run ended."""

    seed: int
    family: str
    fault: str
    demand: str
    verdict: str
    noticed_after_s: float | None
    """From the fault to the first trip, condemned tachometer, or emergency brake that the journey did not call for."""
    noticed_as: str
    danger: str
    """The safety check that failed, with its description."""
    end_s: float


def _braked_by_fault(run: Plan, row: Row) -> bool:
    return bool(row.emergency_brake) and not run.journey.calls_for(row.reason, row.t_s)


def _sign(run: Plan, row: Row) -> str:
    if row.trip or row.reason == "relay_fault":
        return row.reason
    if _braked_by_fault(run, row):
        emergencies = (*_EMERGENCIES, *campaign_of(run.journey.system).EMERGENCIES)
        return row.reason if row.reason in emergencies else "relay_dropped"
    return "tachometer_condemned" if row.condemned else ""


def _healthy_fuse_is_blown(run: Plan, session: Session) -> bool:
    view = session.rigs[0].response.boards[1 - run.fault.board]
    return view is not None and view.fuse_blown


def _follow(run: Plan, session: Session, boards: Boards, control: str | None, events: list[Tables]) -> Outcome:
    """Takes a session from the moment of the fault to the run's end. `events` are those that it does not know of."""
    if control:
        boards.disarm(control, run.fault.board)
    noticed_after_s, noticed_as, stopped = None, "", False
    longest_stop_s = run.journey.longest_stop_s
    while True:
        while events and events[0]["at_s"] < session.t_s + CYCLE_S / 2:
            session.apply(event_model(run.journey.system).model_validate(events.pop(0)))
        try:
            (row,) = session.step()
        except InputError as error:
            return _unfinished(run, session, str(error))
        if not noticed_as and (noticed_as := _sign(run, row)):
            noticed_after_s = on_a_cycle(row.t_s - run.at_s)
        braked = _braked_by_fault(run, row)
        stopped |= braked and not row.speed_kmh
        stopping = braked and row.speed_kmh
        over_s = run.demand.to_s + (longest_stop_s if stopping else 0)
        stopped_for_good = braked and not stopping and _healthy_fuse_is_blown(run, session)
        if session.violations or stopped_for_good or row.t_s > over_s - CYCLE_S / 2:
            break
    danger = "; ".join(f"{each.check}: {each.description}" for each in session.violations)
    if stopping and not danger:
        danger = f"stop: the train still moves {longest_stop_s:g} s after the demand, under the emergency brake"
    verdict = DANGEROUS if danger else LEFT if session.left_to_driver else STOPPED if stopped else HARMLESS
    return _outcome(run, verdict, (noticed_after_s, noticed_as), danger, row.t_s)


def _run_up_to_fault(run: Plan, session: Session) -> str:
    """What has gone wrong without any fault, if anything. The session then stays where it is."""
    while True:
        sign = session.violations[0].description if session.violations else _sign(run, session.rows[0])
        if sign or session.t_s > run.at_s - CYCLE_S / 2:
            return sign
        session.step()


def _outcome(run: Plan, verdict: str, noticed: tuple[float | None, str], danger: str, end_s: float) -> Outcome:
    return Outcome(run.seed, run.family, str(run.fault), run.demand.name, verdict, *noticed, danger, end_s)


def _unfinished(run: Plan, session: Session, cause: str) -> Outcome:
    """Nothing shows that such a run is safe, and the other runs are still worth making."""
    return _outcome(run, DANGEROUS, (None, ""), f"{UNFINISHED}: {cause}", session.t_s)


def replay(system: System, seed: int, control: str | None = None) -> Outcome:
    """Runs one seed's scenario from its start."""
    run, boards = plan(system, seed), Boards()
    with Session(run.scenario(), boards) as session:
        if sign := _run_up_to_fault(run, session):
            return _unfinished(run, session, f"{sign}, before the fault")
        return _follow(run, session, boards, control, [])


def run_seeds(system: System, seeds: range, control: str | None = None) -> list[Outcome]:
    """The same outcomes as `replay` gives. A journey is run once, and forked at the moment of each of its faults."""
    if not hasattr(os, "fork"):
        return [replay(system, seed, control) for seed in seeds]
    outcomes = []
    for sharing in by_journey(seeds):
        runs, boards = sorted((plan(system, seed) for seed in sharing), key=lambda run: run.at_s), Boards()
        with Session(scenario_model(system).model_validate(runs[0].journey.tables), boards) as session:
            for run in runs:
                if sign := _run_up_to_fault(run, session):
                    outcomes.append(_unfinished(run, session, f"{sign}, before the fault"))
                    continue
                with TemporaryDirectory(prefix="atp-") as folder:
                    outcomes.append(in_a_fork(partial(_branch_off, run, session, boards, control, folder)))
    return sorted(outcomes, key=lambda outcome: outcome.seed)


def run_batch(seeds: range, system_name: str, control: str | None) -> list[Outcome]:
    """`run_seeds`, with arguments that can be sent to a worker."""
    return run_seeds(find_system(system_name), seeds, control)


def run_campaign(
    system: System,
    seeds: range,
    control: str | None = None,
    jobs: int = 1,
    machines: Sequence[str] = (),
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Outcome]:
    """The outcomes by seed. `machines` are execnet specifications, and take the place of `jobs`."""
    outcomes = spread(Work(run_batch, Outcome, (system.name, control)), by_journey(seeds), jobs, machines, advance)
    return sorted(outcomes, key=lambda outcome: outcome.seed)


def _branch_off(run: Plan, session: Session, boards: Boards, control: str | None, folder: str) -> Outcome:
    boards.move_to(folder)
    return _follow(run, session, boards, control, run.fault.events(run.at_s))
