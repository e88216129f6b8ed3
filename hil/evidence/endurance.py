"""Healthy equipment runs a day's service and never trips (CMP-7)."""

from collections import Counter
from operator import attrgetter
from random import Random

from hil.bench.session import Session
from hil.campaign.campaign import Counts, campaign_of
from hil.campaign.script import to_toml
from hil.core.row import Row
from hil.core.system import System
from hil.evidence.cores import spread
from hil.evidence.markdown import table
from hil.evidence.section import Section
from hil.scenario.model import Scenario
from hil.scenario.reading import scenario_model

_HOURS = 24
_HOUR_S = 3600  # the sequence numbers wrap twice in that time
_QUICK_S = 240
_CHECKS_FAILED = "safety checks failed"
_FAILURES: Counts = {
    "trips": lambda before, row: row.trip and not before.trip,
    "needless emergency brakes": lambda before, row: _needless(row) and not _needless(before),
    "tachometers condemned": lambda before, row: row.condemned > before.condemned,
}
_WORK: Counts = {
    "changes of limit": lambda before, row: row.permitted_kmh != before.permitted_kmh,
    "service brake orders": lambda before, row: row.service_brake > before.service_brake,
    "door releases": lambda before, row: row.doors_left + row.doors_right > before.doors_left + before.doors_right,
    "self-tests": lambda before, row: row.reason == "self_test" != before.reason,
}
_CLOCKS = ("clock_a", "clock_b")
_states = attrgetter(*(name for name, kind in Row.__annotations__.items() if kind is not float and name not in _CLOCKS))


def _needless(row: Row) -> bool:
    return bool(row.emergency_brake) and row.reason != "self_test"


def shift(system: System, seed: int, duration_s: float) -> Scenario:
    """One of the system's shifts, cut to this length."""
    tables = campaign_of(system).shift(Random(f"shift {seed}"), duration_s)
    events = [event for event in tables.get("event", ()) if event["at_s"] < duration_s]
    return scenario_model(system).model_validate(tables | {"duration_s": duration_s, "event": events})


def tally(scenario: Scenario) -> Counter[str]:
    """Runs a scenario, and counts what went wrong and what work was done."""
    campaign = campaign_of(scenario.SYSTEM)
    counted = _FAILURES | campaign.FAILURES | _WORK | campaign.WORK
    counts: Counter[str] = Counter()
    with Session(scenario, "cpython") as session:
        before, train = session.rows[0], session.rigs[0].train
        while not session.is_over:
            for row in session.step():
                if _states(row) != _states(before):  # few cycles change any
                    counts.update(name for name, happened in counted.items() if happened(before, row))
                before = row
        counts[_CHECKS_FAILED] = len(session.violations)
        counts["metres"] = round(train.travelled_m)
    return counts


def section(system: System, quick: bool) -> Section:
    campaign = campaign_of(system)
    failures = (*_FAILURES, *campaign.FAILURES, _CHECKS_FAILED)
    shifts = [shift(system, 0, _QUICK_S)] if quick else [shift(system, hour, _HOUR_S) for hour in range(_HOURS)]
    tallies = spread(tally, shifts)
    total: Counter[str] = sum(tallies, Counter())
    failed = {
        f"shift-{seed}.toml": to_toml(shifts[seed])
        for seed, counts in enumerate(tallies)
        if any(counts[name] for name in failures)
    }
    hours = sum(each.end_s for each in shifts) / _HOUR_S
    parts = [
        f"{hours:.3g} simulated hours and {total['metres'] / 1000:,.0f} km on the `cpython` back end. Each hour has "
        f"its own train, wiring, phase and lag, with B's crystal 100 ppm fast or slow. {campaign.SHIFTS}".strip(),
        table(("what", "count"), [(name, total[name]) for name in (*failures, *_WORK, *campaign.WORK)]),
        *(f"Failed: [{name}]({name})" for name in failed),
    ]
    return Section("Healthy running", not failed, "\n\n".join(parts), failed)
