"""Healthy equipment runs a day's service and never trips (CMP-7)."""

from collections import Counter
from random import Random

from hil.bench.session import Session
from hil.bench.train import DESIGN_ADHESION
from hil.campaign.script import Script, Tables, random_setup, speeds_kmh, stopping_s, to_toml
from hil.core.row import Row
from hil.evidence.cores import spread
from hil.evidence.markdown import table
from hil.evidence.section import Section
from hil.line.line import STEEPEST_PERMIL
from hil.scenario.model import Scenario
from hil.telegram.codec import Format

_HOURS = 24
_HOUR_S = 3600  # the sequence numbers wrap twice in that time
_QUICK_S = 240
_BIT_ERROR_RATE = 1e-3
_GETS_GOING_S = 16  # on the steepest climb, to a speed at which a gap lasts under SUP-4's 5 s
_LONGEST_GAP_M = 20  # bit errors may use up the rest of SUP-4's distance
_FAILURES = (
    "trips",
    "needless emergency brakes",
    "losses of the limit",
    "tachometers condemned",
    "safety checks failed",
)
_WORK = ("blocks entered", "changes of limit", "service brake orders", "door releases", "self-tests", "P20 grants")


def _enter_block(script: Script, random: Random, step: int, next_step: int, gap_m: int) -> None:
    """A gap begins a little before the joint, at it, or during the P."""
    joint: Tables = {"loop": "next", "step": step, "next_step": next_step}
    gap: Tables = {"gap_m": gap_m} if gap_m else {}
    first, second = random.sample((joint, gap), 2)
    script.then(random.choice((0, random.uniform(0, 0.8))), **first)
    script.then(random.uniform(1.5, 6), **second)


def _run_to_a_station(script: Script, random: Random, format: Format) -> None:
    speeds = speeds_kmh(format)
    script.then(0.5, format=format, step=random.choice(speeds), adhesion=random.choice(("dry", DESIGN_ADHESION)))
    script.then(_GETS_GOING_S, driver="power")
    for _ in range(random.randint(3, 8)):
        gap_m = random.randint(1, _LONGEST_GAP_M)
        at_joint = random.random() < 0.4
        _enter_block(script, random, random.choice(speeds), random.choice(speeds), gap_m * at_joint)
        change = random.choice(
            (
                {"driver": random.choice(("power", "careful", random.randint(20, 90)))},
                {"driver": random.choice(("power", "careful"))},
                {"step": random.choice(speeds)},
                {} if at_joint else {"gap_m": gap_m},
                {"gradient_permil": _gradient_permil(random)},
                {"mode": random.choice(("TR", "TA"))},
            )
        )
        script.then(random.uniform(5, 12), **change)
    permil = random.choice((0, 0, _gradient_permil(random)))
    script.then(0, gradient_permil=permil)
    script.then(stopping_s(90, permil), **random.choice(({"driver": "brake"}, {"step": "0p"}, {"step": "0n"})))
    script.then(1, driver="brake", mode="TR", step="0p")


def _gradient_permil(random: Random) -> int:
    return random.choice((-STEEPEST_PERMIL, STEEPEST_PERMIL, random.randint(-STEEPEST_PERMIL, STEEPEST_PERMIL)))


def _call(script: Script, random: Random, format: Format) -> None:
    script.then(random.uniform(0.5, 2), platform=random.choice(("left", "right")))
    script.then(random.uniform(2, 6), doors_closed=False)
    script.then(random.uniform(0.5, 2), doors_closed=True)
    script.then(0.5, platform="none")
    match random.randrange(5):
        case 0:
            script.then(0.3, test_button=True)
            script.then(3, test_button=False)
        case 1:
            script.then(random.uniform(0.1, 2), manual_release=random.choice(("left", "right")))
            script.then(0.5, manual_release="none")
        case 2:
            script.then(1, mode=random.choice(("TR", "TB")))
            script.then(random.uniform(5, 12), p20=True, driver="power")
            script.then(stopping_s(25, -STEEPEST_PERMIL), p20=False)
            script.then(1, driver="brake", mode="TR")


def shift(seed: int, duration_s: float) -> Scenario:
    """Healthy service on the test stand, in which nothing calls for the emergency brake but the test button."""
    random = Random(f"shift {seed}")
    setup = random_setup(random)
    script = Script()
    while script.t_s < duration_s:
        format: Format = random.choice(("sop3", "sop3", "sop2w"))
        _run_to_a_station(script, random, format)
        _call(script, random, format)
    events = [event for event in script.events if event["at_s"] < duration_s]
    start = {"bit_error_rate": _BIT_ERROR_RATE}
    return Scenario.model_validate(setup | {"duration_s": duration_s, "start": start, "event": events})


def _happenings(before: Row, row: Row) -> dict[str, bool]:
    testing, was_testing = row.reason == "self_test", before.reason == "self_test"
    return {
        "trips": bool(row.trip and not before.trip),
        "needless emergency brakes": _needless(row) and not _needless(before),
        "losses of the limit": row.step_kmh < 0 <= before.step_kmh,
        "tachometers condemned": row.condemned > before.condemned,
        "blocks entered": row.block != before.block,
        "changes of limit": row.permitted_kmh != before.permitted_kmh,
        "service brake orders": row.service_brake > before.service_brake,
        "door releases": row.doors_left + row.doors_right > before.doors_left + before.doors_right,
        "self-tests": testing and not was_testing,
        "P20 grants": row.p20_granted > before.p20_granted,
    }


def _needless(row: Row) -> bool:
    return bool(row.emergency_brake) and row.reason != "self_test"


def tally(scenario: Scenario) -> Counter[str]:
    """Runs a scenario, and counts what went wrong and what work was done."""
    counts: Counter[str] = Counter()
    with Session(scenario, "cpython") as session:
        before = session.rows[0]
        while not session.is_over:
            (row,) = session.step()
            if row[5:16] != before[5:16] or row[18:25] != before[18:25]:  # the discrete columns; few cycles change any
                counts.update(name for name, happened in _happenings(before, row).items() if happened)
            before = row
        counts["safety checks failed"] = len(session.violations)
        counts["metres"] = round(session.rigs[0].train.travelled_m)
    return counts


def section(quick: bool) -> Section:
    shifts = [shift(0, _QUICK_S)] if quick else [shift(hour, _HOUR_S) for hour in range(_HOURS)]
    tallies = spread(tally, shifts)
    total: Counter[str] = sum(tallies, Counter())
    failed = {
        f"shift-{seed}.toml": to_toml(shifts[seed])
        for seed, counts in enumerate(tallies)
        if any(counts[name] for name in _FAILURES)
    }
    hours = sum(each.end_s for each in shifts) / _HOUR_S
    parts = [
        f"{hours:.3g} simulated hours and {total['metres'] / 1000:,.0f} km on the `cpython` back end, at a bit error "
        f"rate of {_BIT_ERROR_RATE:g}. Each hour has its own train, wiring, phase and lag, with B's crystal 100 ppm "
        f"fast or slow. Half the runs between stations are on wet rail of adhesion {DESIGN_ADHESION:g}, gradients "
        f"reach {STEEPEST_PERMIL} per mille either way, and two joints in five have a gap of up to {_LONGEST_GAP_M} m.",
        table(("what", "count"), [(name, total[name]) for name in (*_FAILURES, *_WORK)]),
        *(f"Failed: [{name}]({name})" for name in failed),
    ]
    return Section("Healthy running", not failed, "\n\n".join(parts), failed)
