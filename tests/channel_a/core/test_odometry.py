import math
from itertools import permutations

import pytest

from tests.channel_a.rig import APART, BLIND, SPIN, TN, TR, Axles, Dials, activated_train, decide, hold, measure

each_direction = pytest.mark.parametrize("sign", [1, -1])
each_tachometer = pytest.mark.parametrize("which", [0, 1, 2])


def one_of(which, value, others):
    return [value if index == which else others for index in range(3)]


@pytest.mark.req("ODO-1", "ODO-5")
@pytest.mark.parametrize(("wheel", "pulses"), [(600, 100), (860, 80), (1000, 60)])
@pytest.mark.parametrize("kmh", [0, 1, 20, 85, 100])
def test_the_speed_is_right_to_one_kmh(wheel, pulses, kmh):
    axles = Axles((wheel,) * 3, pulses)
    edges_a_cycle = kmh / 3.6 * 20 / (math.pi * wheel) * 6 * pulses
    for cycle in range(30):
        edges = int((cycle + 1) * edges_a_cycle) - int(cycle * edges_a_cycle)
        speed = axles.turn(edges, edges, edges).speed
        assert cycle < 8 or abs(speed * 0.0036 - kmh) < 1


@pytest.mark.req("ODO-5")
@each_direction
@pytest.mark.parametrize(("which", "edge_um"), [(0, 5235), (1, 7504), (2, 8726)])
def test_each_axle_has_its_own_wheel_and_the_phase_order_gives_the_direction(which, edge_um, sign):
    measurement = Axles((600, 860, 1000), 60).turn(*one_of(which, sign * 16, 0))
    assert (measurement.moved, measurement.speed) == (sign * (16 * edge_um - 40000), edge_um // 10)


def test_the_first_call_only_notes_the_counters():
    axles = Axles(start=(100, 200, 300))
    assert axles.first == (0, 0, 0, 0, 0, 0, 0)
    assert axles.turn(0, 0, 0)[:2] == (0, 0)


def test_the_window_holds_eight_samples():
    axles = Axles()
    assert [axles.turn(1, 1, 1).speed for _ in range(10)] == [25, 50, 75, 100, 125, 150, 175, 200, 200, 200]


def test_the_window_is_timed_by_the_samples_in_it():
    axles = Axles()
    assert axles.turn(255, 255, 255, elapsed=30009).speed == 1020000 * 100 // 17000
    assert axles.turn(100, 100, 100, elapsed=10000, cycles=8).speed == 40000


@pytest.mark.parametrize(("elapsed", "taken"), [(9999, False), (10000, True), (40000, True), (40001, False)])
def test_a_sample_out_of_time_is_dropped(elapsed, taken):
    axles = Axles()
    axles.turn(8, 8, 8)
    measurement = axles.turn(10, 11, 12, elapsed=elapsed)
    assert (measurement.moved != 0, measurement.speed != 200) == (taken, taken)
    assert taken or axles.turn(1, 1, 1)[:2] == (225, 4000)


@pytest.mark.parametrize(
    ("start", "change", "moved"),
    [(65535, 2, 8000), (0, -2, -8000), (0, 301, 1204000), (0, -301, -1204000), (0, 1001, 4000000)]
    + [(0, -1001, -4000000), (9, 32767, 4000000), (9, 32768, -4000000)],
)
def test_counters_wrap_and_travel_is_bounded(start, change, moved):
    assert Axles(start=(start,) * 3).turn(change, change, change).moved == moved


def test_a_dropped_sample_clears_the_flags_and_nothing_else():
    dials = Dials(powered=True)
    assert dials.show(0, 0, 1000).memory == APART | SPIN
    assert dials.axles.turn(0, 0, 0, elapsed=0)[::6] == (46, 0)
    dials = Dials()
    dials.show(3000, 3000, 3000)
    assert dials.show(0, 0, 0, cycles=25)[::6] == (2875, BLIND)
    assert dials.axles.turn(0, 0, 0, elapsed=0)[::6] == (2875, 0)
    assert dials.show(0, 0, 0)[::6] == (2870, BLIND)


@pytest.mark.req("ODO-2")
@pytest.mark.parametrize(
    ("condemned", "readings", "lead"),
    [
        (0, (20, 10, 90), 20),
        (0, (10, -20, 90), 20),
        (0, (10, 20, 5), 20),
        (0, (0, 1, 90), 1),
        (0, (0, 0, 90), 90),
        (1, (90, 20, 10), 20),
        (1, (90, 10, 20), 20),
        (1, (90, 0, 0), 0),
        (2, (10, 90, 20), 20),
        (2, (20, 90, 10), 20),
        (4, (10, 20, 90), 20),
        (4, (20, 10, 90), 20),
        (4, (0, 0, 90), 0),
        *((failed, readings, 30) for failed in (3, 5, 6, 7) for readings in permutations((10, 20, -30))),
    ],
)
def test_the_higher_of_those_in_use_counts(condemned, readings, lead):
    assert Dials(condemned, scores=(100, 100, 100)).show(*readings).speed == lead


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize("readings", list(permutations((100, 200, 300))))
def test_the_lead_is_the_middle_wheel_in_a_spin_and_the_ceiling_while_apart(readings):
    assert Dials(apart=True, spin=True).show(*readings).speed == 200
    assert Dials(apart=True).show(*readings).speed == 300
    assert Dials(apart=True, powered=True).show(*readings).speed == 200


@pytest.mark.req("ODO-5")
def test_under_traction_one_wheel_raises_the_speed_by_46_a_sample():
    dials = Dials(powered=True)
    assert [dials.show(100, 0, 0).speed for _ in range(4)] == [46, 92, 100, 100]
    assert dials.show(900, 700, 0).speed == 700
    assert dials.show(900, 700, 0).speed == 746


def test_the_ceiling_follows_the_lead_of_two():
    dials = Dials(4, scores=(0, 0, 4), powered=True)
    assert dials.show(1000, 1200, 1000)[::5] == (1200, 4)
    assert dials.show(1000, 2000, 1000)[::5] == (1246, 0)


@pytest.mark.parametrize(
    ("apart", "mid", "allowed"), [(False, 19, 150), (False, 2000, 250), (False, 2019, 250), (True, 2020, 125)]
)
def test_wheels_are_apart_beyond_a_tolerance_that_then_halves(apart, mid, allowed):
    for excess, flags in (0, 0), (1, APART):
        for readings in permutations((0, mid, mid + allowed + excess)):
            assert Dials(apart=apart).show(*readings).memory == flags


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize(
    ("powered", "spin", "top", "flags"),
    [
        (True, False, 600, APART),
        (True, False, 601, APART | SPIN),
        (False, False, 900, APART),
        (True, True, 571, APART | SPIN),
        (True, True, 570, 0),
        (False, True, 900, APART),
    ],
)
def test_a_wheel_that_runs_away_under_traction_spins_until_it_is_back(powered, spin, top, flags):
    assert Dials(powered=powered, spin=spin).show(400, top, 400).memory == flags


def test_two_wheels_are_never_apart():
    dials = Dials(powered=True)
    assert dials.show(900, 100, 100).memory == APART | SPIN
    assert dials.show(900, 100, 100, cycles=13, phases=(1, 1, 0))[5:] == (4, 0)


@pytest.mark.req("ODO-3")
@pytest.mark.parametrize(("flags", "speed"), [(0, 250), (APART, 750), (SPIN, 250), (APART | SPIN, 250), (BLIND, 250)])
def test_the_flags_of_either_channel_choose_the_lead_until_a_hold(flags, speed):
    for mine, theirs, held in (flags, 0, False), (0, flags, False), (flags, flags, False), (flags, flags, True):
        axles = Axles()
        decide(axles.channel, axles.first._replace(memory=mine), axles.first._replace(memory=theirs))
        if held:
            hold(axles.channel)
        assert axles.turn(10, 10, 30).speed == (250 if held else speed)


@pytest.mark.parametrize(("held", "speed"), [(False, 250), (True, 750)])
def test_a_hold_ends_a_spin(held, speed):
    axles = Axles()
    decide(axles.channel, axles.first, axles.first._replace(memory=SPIN))
    if held:
        hold(axles.channel)
    assert axles.turn(30, 10, 10).speed == speed


def is_powered(train):
    """Only under traction is a wheel that runs away alone not believed."""
    return measure(train.channel, 20000, edges=(100, 0, 0)).speed == 46


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize(("coasting", "powered"), [(0, True), (74, True), (75, False), (80, False)])
def test_a_train_is_powered_for_74_cycles_after_pulling(coasting, powered):
    train = activated_train()
    train.run(drive=True)
    if coasting:
        train.run(coasting, drive=False)
    assert is_powered(train) == powered


@pytest.mark.parametrize("restart", [lambda train: train.hold(), lambda train: train.run(switch=TN)])
@pytest.mark.parametrize("decides", [False, True])
def test_a_restart_ends_the_power(restart, decides):
    train = activated_train()
    train.run(drive=True)
    restart(train)
    if decides:
        train.run(switch=TR)
    assert not is_powered(train)


@pytest.mark.req("ODO-1")
@pytest.mark.parametrize("edges", [*permutations((1, 2, 9)), *permutations((-3, 2, 4)), (2, 2, 1), (2, 3, 2)])
def test_the_way_is_the_median(edges):
    assert Axles().turn(*edges).moved == 8000


@each_direction
@each_tachometer
@pytest.mark.parametrize(("ahead", "kept"), [(3, 12000), (5, 20000), (9, 20000)])
def test_a_wheel_keeps_up_to_20_mm_that_it_has_run_beyond_the_vote(which, sign, ahead, kept):
    axles = Axles()
    assert axles.turn(*one_of(which, sign * (1 + ahead), sign)).moved == sign * 4000
    assert axles.turn(*one_of((which + 1) % 3, sign * 20, 0)).moved == sign * kept


@each_direction
@each_tachometer
@pytest.mark.parametrize(("behind", "kept"), [(3, 12000), (5, 20000), (9, 20000)])
def test_a_wheel_keeps_up_to_20_mm_that_it_has_fallen_behind_the_vote(which, sign, behind, kept):
    axles = Axles()
    assert axles.turn(*one_of(which, sign * (10 - behind), sign * 10)).moved == sign * 40000
    assert axles.turn(*one_of((which + 1) % 3, sign * -20, 0)).moved == sign * -kept


@pytest.mark.req("ODO-4")
@each_direction
@each_tachometer
def test_one_wheel_that_turns_alone_is_believed_beyond_40_mm(which, sign):
    axles = Axles()
    moved = [axles.turn(*one_of(which, sign * edges, 0)).moved for edges in (10, 1, 3, 0, -20, -1)]
    assert moved == [0, sign * 4000, sign * 12000, 0, 0, sign * -4000]


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize(
    ("speed", "lead", "then"),
    [
        (3000, 2951, 2951),
        (3000, 2949, 2950),
        (3000, 2800, 2950),
        (3000, 2799, 2964),
        (2001, 1, 1965),
        (2000, 1799, 1990),
        (2000, 1800, 1950),
        (3000, 0, 2995),
        (4, 0, 0),
    ],
)
def test_the_speed_falls_no_faster_than_a_train_can_slow(speed, lead, then):
    dials = Dials()
    dials.show(speed, speed, speed)
    assert dials.show(lead, lead, lead).speed == then


@pytest.mark.req("ODO-5")
def test_a_slide_condemns_nothing():
    axles = Axles()
    assert axles.turn(100, 100, 100, cycles=8).speed == 20000
    assert axles.turn(10, 10, 100, cycles=100).speed == 20000 - 3600
    assert axles.turn(80, 80, 80, cycles=200)[::5] == (16000, 0)


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("edges", [(100, 100, 100), (100, 0, 0), (0, 100, 0), (0, 0, -100), (100, 100, 0)])
def test_wheels_that_stop_dead_have_locked_at_the_speed_at_which_they_last_turned(edges):
    axles = Axles()
    assert axles.turn(*edges, cycles=8).speed == 20000
    assert axles.turn(0, 0, 0, cycles=7).speed == 20000 - 7 * 36
    # The window has emptied, at a cost of less than 280.
    assert axles.turn(0, 0, 0).speed == 20000 - 7 * 36 - 5


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("edges", [(1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, -1), (1, 1, 0), (0, 1, 1)])
def test_a_lock_gives_back_what_the_speed_fell_by_beyond_280(edges):
    axles = Axles()
    axles.turn(*(edge * 2 for edge in edges), cycles=8)
    assert axles.turn(0, 0, 0, cycles=7).speed == 50
    assert [axles.turn(0, 0, 0).speed for _ in range(2)] == [400 - 280 - 5, 400 - 280 - 10]


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("speed", "flags"), [(185, 0), (186, BLIND)])
def test_25_samples_without_a_lead_above_60_are_blind(speed, flags):
    dials = Dials()
    for _ in range(2):
        assert dials.show(speed, speed, speed).memory == 0
        assert dials.show(0, 0, 0, cycles=24).memory == 0
        assert dials.show(0, 0, 0).memory == flags
    assert dials.show(0, 0, 0).memory == 0


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("speed", "condemned"), [(3825, 0), (3826, 7)])
def test_65_samples_without_a_lead_above_3500_condemn_all(speed, condemned):
    dials = Dials()
    dials.show(speed, speed, speed)
    assert dials.show(0, 0, 0, cycles=64)[5:] == (0, BLIND)
    assert dials.show(0, 0, 0)[5:] == (condemned, BLIND)
    assert dials.scores() == (500 if condemned else 0,) * 3


def test_wheels_that_stay_locked_are_condemned_again_after_an_acquittal():
    dials = Dials()
    dials.show(5000, 5000, 5000)
    dials.show(0, 0, 0, cycles=70)
    dials.channel._odometry.acquit_all()
    assert dials.show(0, 0, 0).condemned == 7


def test_odometry_outlasts_a_hold():
    axles = Axles()
    axles.turn(10, 10, 10, cycles=13, phases=(1, 1, 0))
    assert hold(axles.channel).speed == 2000
    assert axles.turn(10, 10, 10)[:6] == (2000, 40000, 0, 0, 0, 4)
