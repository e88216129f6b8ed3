"""The cascade against the real firmware and the train model, with everything going wrong at once."""

import math
from dataclasses import fields, replace
from itertools import accumulate

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from hil.systems.sop.keys import Keys
from hil.systems.sop.wayside.braking import WORST, Margins
from hil.systems.sop.wayside.cascade import Cascade
from hil.telegram.codec import step_kmh
from tests.systems.sop.wayside.helpers import broken, plain_line, run_on, scenario

pytestmark = pytest.mark.req("WAY-1")

SOUND = {"emergency_brake": 1.2, "weakest_brake": (1.2, 1.2, 1.2)}
NO_MARGINS = Margins(**{field.name: 0 for field in fields(Margins)} | SOUND)
SEEDED = settings(derandomize=True, deadline=None, database=None, phases=[Phase.generate])


class WorstGap:
    """Silences the loop just as a P ends and a step that calls for the brake would have been heard.

    The service brake fails then at the latest: one that fails earlier may stop the train before it matters.
    """

    def __init__(self, brake, after_m):
        self.brake, self.after_m = brake, after_m

    def __call__(self, session):
        rig = session.rigs[0]
        journey = session.world.journeys[1]
        kmh = step_kmh(journey.track.step(journey.block))
        hears_p = rig.trackside.step is None
        late_in_p = journey.front_m - 2 - journey.block.from_m > 0.26 * rig.train.speed_m_s
        if journey.front_m > self.after_m and hears_p and late_in_p and kmh + 2 < rig.train.speed_m_s * 3.6:
            self.after_m = math.inf
            session.apply(Keys(gap_m=33, service_brake=self.brake))


def reckless_run(line, obstacle_m, brake, from_start, margins=WORST, gap_after_m=0):
    keys = scenario(
        {"obstacle_m": obstacle_m},
        duration_s=240,
        train={"wheel_error_percent": 1.5, "brake_lag_s": 0.5},
        start={"driver": "power", "service_brake": brake if from_start else "ok"},
    )
    return run_on(keys, line, margins, [WorstGap(brake, gap_after_m)])


@st.composite
def random_cases(draw):
    lengths_m = draw(st.lists(st.sampled_from([30, 300]) | st.integers(30, 300), min_size=3, max_size=8))
    boundaries_m = list(accumulate(lengths_m * 30, initial=-300))
    boundaries_m = [x for x in boundaries_m if x < 2300]
    sections = st.tuples(st.integers(10, 500), st.sampled_from([-60, -30, -10, 60]) | st.integers(-60, 60))
    slopes = draw(st.lists(sections, min_size=1, max_size=8))
    starts_m = accumulate((length_m for length_m, _ in slopes), initial=0)
    gradients = [{"from_m": x, "permil": permil} for x, (_, permil) in zip(starts_m, slopes, strict=False) if x < 1800]
    from_m = draw(st.integers(100, 900))
    restriction = {"from_m": from_m, "to_m": from_m + draw(st.integers(10, 300)), "kmh": draw(st.integers(45, 120))}
    format = draw(st.sampled_from(["sop3", "sop3", "sop2w"]))
    line = plain_line(1800, boundaries_m=boundaries_m, gradient=gradients, restriction=[restriction], format=format)
    brake = draw(st.sampled_from(["failed", "ineffective", 0.3, 0.4, 0.5, 0.62, 0.7, 0.77, 0.85]))
    return line, draw(st.integers(400, 1300)), brake, draw(st.booleans())


def never_passes(case):
    line, obstacle_m, *_ = case
    result, rows = reckless_run(*case)
    assert not result.violations
    assert max(row.position_m for row in rows) < obstacle_m
    assert all(row.speed_kmh <= line.limit_kmh(row.position_m) + 5 for row in rows)
    assert rows[-1].speed_kmh == 0


test_no_obstacle_is_passed_on_random_lines = pytest.mark.long(
    settings(SEEDED, max_examples=6)(given(random_cases())(never_passes))
)


@pytest.mark.slow
@settings(SEEDED, max_examples=120)
@given(random_cases())
def test_no_obstacle_is_passed_on_many_random_lines(case):
    never_passes(case)


@pytest.mark.long
def test_without_the_margins_one_is():
    def passes(case):
        return "obstacle" in broken(reckless_run(*case, NO_MARGINS)[0])

    assert find(random_cases(), passes, settings=settings(SEEDED, max_examples=10))


def tightest(margins, permil, brake="ineffective", format="sop3"):
    """How far short a train stops of an obstacle that lies exactly at the reach of a block's step of 60."""
    gradient = [{"from_m": -300, "permil": permil}]
    line = plain_line(boundaries_m=list(range(-300, 3600, 300)), gradient=gradient, format=format)
    obstacle_m = Cascade(line, margins).reach_m(line.block_at(450), 60 if format == "sop3" else 58) + 0.01
    _, rows = reckless_run(line, obstacle_m, brake, False, margins, gap_after_m=600)
    return obstacle_m - max(row.position_m for row in rows)


@pytest.mark.long
@pytest.mark.parametrize(
    ("permil", "brake", "format"),
    [(0, "ineffective", "sop3"), (0, 0.77, "sop3"), (0, 0.39, "sop2w")],
)
def test_the_worst_case_is_safe_and_wastes_little(permil, brake, format):
    assert 0 < tightest(WORST, permil, brake, format) < 100


@pytest.mark.long
@pytest.mark.parametrize(("permil", "brake"), [(-40, 0.69), (-40, "ineffective"), (40, "ineffective")])
def test_the_worst_case_is_safe_on_slopes(permil, brake):
    assert tightest(WORST, permil, brake) > 0


@pytest.mark.long
def test_the_time_without_a_brake_is_needed():
    assert tightest(replace(WORST, order_s=0, confirms_s=0, emergency_after_s=0, shortfall_m_s=0, **SOUND), 0) < 0


@pytest.mark.long
def test_the_room_for_a_weak_brake_is_needed():
    assert tightest(replace(WORST, **SOUND), 0, 0.39, "sop2w") < 0


@pytest.mark.long
def test_a_climb_can_pass_for_the_service_brake():
    assert tightest(replace(WORST, **SOUND), 55, format="sop2w") < 0 < tightest(WORST, 55, format="sop2w")
