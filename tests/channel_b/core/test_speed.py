"""`measure`, steps 5 to 9 of odometry: the lead, the way and the speed."""

from itertools import permutations

import pytest

from tests.channel_b.axles import Axles, Dials
from tests.channel_b.cases import each_axle, either_direction
from tests.channel_b.rig import APART, BLIND, SPIN

pytestmark = pytest.mark.req("ODO-5")
each_order = pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)


def ordered(values, order):
    return [values[place] for place in order]


def cruising(speed, **options):
    dials = Dials(**options)
    assert dials.read(speed, speed, speed).speed == speed
    return dials


@pytest.mark.req("ODO-2")
@each_order
@pytest.mark.parametrize(
    ("condemned", "in_use"),
    [(0, "01"), (1, "12"), (2, "02"), (4, "01"), (3, "012"), (5, "012"), (6, "012"), (7, "012")],
)
def test_the_faster_of_those_in_use_counts(condemned, in_use, order):
    readings = ordered((100, -200, 900), order)
    measured = Dials(condemned=condemned).read(*readings)
    assert measured.speed == max(abs(readings[int(axle)]) for axle in in_use)
    assert measured.memory == (0 if condemned else APART)


@pytest.mark.req("ODO-2", "ODO-4")
@pytest.mark.parametrize(
    ("condemned", "readings", "speed"), [(0, (0, 0, 90), 90), (4, (0, 0, 90), 0), (0, (0, 1, 90), 1)]
)
def test_a_healthy_spare_joins_two_that_read_nothing(condemned, readings, speed):
    assert Dials(condemned=condemned).read(*readings).speed == speed


@each_order
@pytest.mark.parametrize(("flags", "speed"), [(APART, 900), (SPIN, 200), (APART | SPIN, 200)])
def test_the_fastest_of_three_that_are_apart_is_believed_unless_it_spins(flags, speed, order):
    assert Dials(flags=flags).read(*ordered((100, 200, 900), order)).speed == speed


@each_order
@pytest.mark.parametrize(
    ("flags", "top", "raised"), [(0, 4350, 0), (0, 4351, APART), (APART, 4175, 0), (APART, 4176, APART)]
)
def test_wheels_come_apart_at_150_mm_s_and_a_twentieth_and_together_at_half_that(flags, top, raised, order):
    assert Dials(flags=flags).read(*ordered((3900, 4000, top), order)).memory == raised


@pytest.mark.parametrize("flags", [0, APART])
def test_under_traction_one_wheel_gains_46_mm_s_a_sample_at_most(flags):
    dials = cruising(1000, powered=True, flags=flags)
    assert [dials.read(1139, 1000, 1000).speed for _ in range(5)] == [1046, 1092, 1138, 1139, 1139]
    assert dials.read(3000, 2000, 1000).speed == 2000


def test_the_ceiling_follows_the_lead_of_two():
    dials = cruising(1000, powered=True)
    dials.agree(4).read(2000, 1000, 0)
    assert dials.agree(0).read(3000, 1000, 1000).speed == 2046


def test_the_ceiling_starts_at_0():
    assert Dials(powered=True, settle=0).turn(1000, 0, 0).speed == 46


@pytest.mark.parametrize(
    ("powered", "flags", "top", "raised"),
    [
        (True, 0, 1246, APART),
        (True, 0, 1247, APART | SPIN),
        (True, APART, 1201, APART),
        (True, SPIN, 1201, APART | SPIN),
        (True, SPIN, 1200, 0),
        (False, SPIN, 3000, APART),
    ],
)
def test_a_wheel_spins_from_when_it_runs_away_under_traction_until_it_is_back(powered, flags, top, raised):
    assert cruising(1000, powered=powered, flags=flags).read(1000, top, 1000).memory == raised


@pytest.mark.req("CMP-5")
def test_a_dropped_sample_raises_no_flag_and_a_hold_forgets_traction_and_spin():
    dials = cruising(1000, powered=True, flags=APART | SPIN)
    assert dials.read(3000, 1000, 1000)[::6] == (1000, APART | SPIN)
    assert dials.peek()[::6] == (1000, 0)
    dials.channel.hold([0] * 14)
    assert dials.read(3000, 1000, 1000)[::6] == (3000, APART)


@pytest.mark.req("ODO-1")
@each_order
@pytest.mark.parametrize("condemned", [0, 1, 7])
def test_the_way_is_the_median_and_edges_that_come_in_turn_are_not_lost(order, condemned):
    axles = Axles(condemned=condemned)
    changes = ((-1, 2, 3), (4, 1, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))
    assert [axles.turn(*ordered(each, order)).moved for each in changes] == [10000, 5000, 0, 5000, 0]


@pytest.mark.req("ODO-1")
@each_order
@either_direction
@pytest.mark.parametrize(("ahead", "kept_um"), [(199, 19900), (200, 20000), (900, 20000)])
def test_a_wheel_keeps_20_mm_of_what_it_counts_beyond_the_vote(ahead, kept_um, sign, order):
    dials = Dials()
    assert dials.turn(*ordered((sign * (5 + ahead), sign * 5, sign * 5), order)).moved == sign * 500
    assert dials.turn(*ordered((0, sign * 900, 0), order)).moved == sign * kept_um


@pytest.mark.req("ODO-4", "SUP-5")
@each_order
@either_direction
def test_a_wheel_that_turns_while_two_stand_is_believed_after_40_mm(sign, order):
    dials = Dials()
    moved = [sign * dials.turn(*ordered((sign * edges, 0, 0), order)).moved for edges in (400, 1, 7)]
    assert moved == [0, 100, 700]
    assert dials.turn(*ordered((sign * 9, -sign * 402, 0), order)).moved == sign * 700


@pytest.mark.parametrize(
    ("speed", "lead", "after"),
    [
        (3000, 2951, 2951),
        (3000, 2949, 2950),
        (3000, 2800, 2950),
        (3000, 2799, 2964),
        (2001, 1, 1965),
        (2000, 1, 1990),
        (1000, 800, 950),
        (1000, 799, 990),
        (3000, 0, 2995),
        (6, 0, 1),
        (4, 0, 0),
    ],
)
def test_the_speed_falls_no_faster_than_the_train_can_slow(speed, lead, after):
    assert cruising(speed).read(lead, lead, lead).speed == after


@pytest.mark.req("ODO-4")
@each_axle
@pytest.mark.parametrize(("edges", "speed"), [(300, 295), (5000, 4995)])
def test_wheels_that_stop_at_once_leave_the_speed_that_they_had(edges, speed, axle):
    dials = Dials(condemned=7)
    dials.turn(*(edges * (each == axle) for each in range(3)))
    assert dials.turn(0, 0, 0, samples=8).speed == speed


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("last", [(1, 0, 0), (0, -1, 0), (0, 0, 1), (1, -1, 0)])
def test_wheels_that_lock_raise_the_speed_to_280_mm_s_under_that_at_their_last_edge(last):
    dials = Dials(condemned=7)
    assert dials.turn(*(50 * change for change in last), samples=8).speed == 400
    assert [dials.turn(0, 0, 0).speed for _ in range(9)] == [350, 300, 250, 200, 150, 100, 50, 115, 110]


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("speed", "flags"), [(185, 0), (186, BLIND)])
def test_25_samples_without_a_turning_wheel_above_60_mm_s_are_blind(speed, flags):
    dials = cruising(speed)
    assert dials.read(0, 0, 0, samples=24).memory == 0
    assert dials.read(0, 0, 0).memory == flags
    assert dials.read(0, 0, 0).memory == 0


@pytest.mark.req("ODO-4")
def test_a_turning_wheel_starts_the_blind_count_again_and_a_dropped_sample_does_not():
    dials = cruising(3000)
    for _ in range(2):
        assert dials.read(0, 0, 0, samples=24).memory == 0
        assert dials.read(0, 0, 0).memory == BLIND
        assert dials.peek().memory == 0
        assert dials.read(0, 0, 0, samples=80)[5:] == (0, BLIND)
        assert dials.read(1, 1, 1).memory == 0


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("speed", "verdict"), [(3825, None), (3826, (65, 7))])
def test_wheels_locked_for_65_samples_above_3500_mm_s_condemn_all(speed, verdict):
    assert cruising(speed).verdict(0, 0, 0, most=80) == verdict


@pytest.mark.req("ODO-4")
def test_locked_wheels_have_scores_of_500_for_as_long_as_they_are_locked():
    dials = cruising(9000)
    assert dials.read(0, 0, 0, samples=70).condemned == 7
    assert dials.agree(0).read(0, 0, 0).condemned == 7
    assert dials.verdict(2000, 2000, 2000) == (167, 0)
