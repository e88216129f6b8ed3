"""`measure`: the tachometers' readings."""

import random
from array import array

import pytest

from tests.channel_b.axles import SAMPLE_US, Axles
from tests.channel_b.cases import each_axle
from tests.channel_b.rig import RUBBISH


def steady(*edges, condemned=0):
    """Axles whose window is full of these edges a sample."""
    axles = Axles(condemned=condemned)
    axles.turn(*edges, samples=8)
    return axles


@pytest.mark.req("ODO-1", "ODO-5")
@pytest.mark.parametrize("pulses", [60, 83, 100])
@each_axle
def test_each_axle_has_its_own_wheel(axle, pulses):
    wheels = (600, 861, 1000)
    changes = [100 if each == axle else 1000 if each == (axle + 1) % 3 else 0 for each in range(3)]
    assert Axles(wheels, pulses).turn(*changes).moved == 100 * (wheels[axle] * 355000 // (678 * pulses))


@pytest.mark.req("ODO-1")
def test_the_first_call_only_notes_the_counters_and_the_window_starts_with_samples_of_20_ms():
    axles = Axles(settle=0)
    assert axles.turn(9, 9, 9)[:2] == (0, 0)
    for sample in range(1, 10):
        filled = min(sample, 8)
        speed = 1_000_000 * filled * 100 // ((10001 * filled + 20000 * (8 - filled)) // 10)
        assert axles.turn(200, 200, 200, elapsed_us=10001)[:2] == (speed, 1_000_000)


@pytest.mark.req("ODO-1")
@pytest.mark.parametrize(("elapsed_us", "moved"), [(9999, 0), (10000, 50000), (40000, 50000), (40001, 0)])
def test_a_sample_of_an_impossible_length_is_dropped(elapsed_us, moved):
    axles = steady(10, 10, 10)
    measured = axles.turn(10, 10, 10, elapsed_us=elapsed_us)
    assert (measured.moved, measured.speed == 4000) == (moved, not moved)
    after = axles.turn(10, 10, 10)
    assert (after.moved, after.speed == 4000) == (50000, not moved)


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize(
    ("change", "moved"),
    [
        *[(239, 1195000), (241, 1205000), (799, 3995000), (800, 4000000), (801, 4000000), (32767, 4000000)],
        *[(-239, -1195000), (-241, -1205000), (-799, -3995000), (-800, -4000000), (-801, -4000000), (-32768, -4000000)],
    ],
)
def test_travel_has_a_sign_and_a_bound(change, moved):
    assert Axles().turn(change, change, change, samples=8)[:2] == (abs(moved) * 8 // 100, moved)


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize("direction", [1, -1])
def test_the_speed_is_that_of_the_last_eight_samples_however_far_the_train_has_run(direction):
    axles, chance, window, speed = Axles(), random.Random(5), [(0, SAMPLE_US)] * 8, 0
    for _ in range(2000):
        change, elapsed_us = direction * chance.randint(150, 240), chance.randint(10000, 40000)
        window = [*window[1:], (change * 5000, elapsed_us)]
        way_um, time_us = map(sum, zip(*window, strict=True))
        lead = abs(way_um) * 100 // (time_us // 10)
        speed = max(lead, speed - (50 if speed <= lead + 200 else 36))
        assert axles.turn(change, change, change, elapsed_us=elapsed_us).speed == speed


@pytest.mark.req("ODO-4", "CMP-5")
def test_odometry_outlasts_a_hold_which_shows_this_channels_own_speed():
    axles, decision = steady(10, 0, 10, condemned=2), array("i", [RUBBISH] * 14)
    axles.channel.hold(decision)
    assert list(decision) == [0, 3, 0, 9, 0, 4000, 0, 0, -1, -1, -1, -1, -1, 0]
    assert axles.turn(10, 0, 10) == (4000, 50000, 0, 0, 0, 2, 0)
