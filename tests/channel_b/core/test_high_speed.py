"""Odometry up to 350 km/h and the clamp beyond it, with the smallest and the largest edges."""

import random

import pytest

from tests.channel_b.axles import Axles, Dials
from tests.channel_b.cases import each_axle, either_direction

pytestmark = pytest.mark.req("SYS-4", "ODO-5")
either_wheel = pytest.mark.parametrize(("wheel_mm", "pulses", "edge_um"), [(600, 100, 3141), (1000, 60, 8726)])


@either_wheel
@either_direction
def test_350_km_h_are_measured_in_the_longest_sample(wheel_mm, pulses, edge_um, sign):
    edges = 3_888_889 // edge_um + 1
    measured = Axles((wheel_mm,) * 3, pulses).turn(*[sign * edges] * 3, samples=30, elapsed_us=40000)
    assert (measured.speed, measured.moved, measured.condemned) == (edges * edge_um // 40, sign * edges * edge_um, 0)
    assert measured.speed >= 350 * 2500 // 9


@either_wheel
@either_direction
def test_travel_is_clamped_at_4_m(wheel_mm, pulses, edge_um, sign):
    axles, most = Axles((wheel_mm,) * 3, pulses), 4_000_000 // edge_um
    moved = [axles.turn(*[sign * edges] * 3).moved for edges in (most, most + 1, 32767)]
    assert moved == [sign * most * edge_um, sign * 4_000_000, sign * 4_000_000]
    assert axles.turn(*[sign * 32767] * 3, samples=20, elapsed_us=10000).speed == 400_000


@either_direction
@pytest.mark.parametrize(("edges", "moved"), [(1, 3_999_999), (2, 4_000_000)])
def test_the_clamp_is_exact(sign, edges, moved):
    for edge_um, expected in ((3_999_999, moved), (4_000_001, 4_000_000)):
        axles = Axles((678 * edge_um,) * 3, 355_000)  # no train's wheels: one edge reaches the threshold
        assert axles.turn(*[sign * edges] * 3).moved == sign * expected


@either_wheel
@either_direction
def test_the_reading_is_exact_however_fast_and_far_the_train_runs(wheel_mm, pulses, edge_um, sign):
    axles, chance, window, speed = Axles((wheel_mm,) * 3, pulses), random.Random(7), [(0, 12500)] * 8, 0
    for _ in range(3000):  # time and position both wrap
        edges, elapsed_us = chance.randint(3_500_000, 4_400_000) // edge_um, chance.randint(10000, 40000)
        window = [*window[1:], (min(edges * edge_um, 4_000_000), elapsed_us)]
        way_um, time_us = map(sum, zip(*window, strict=True))
        lead = way_um * 100 // (time_us // 10)
        speed = max(lead, speed - (50 if speed <= lead + 200 else 36))
        assert axles.turn(*[sign * edges] * 3, elapsed_us=elapsed_us).speed == speed
        assert {each.reading_mm_s for each in axles.channel.odometry._tachometers} == {sign * lead}


@pytest.mark.req("ODO-4")
@each_axle
@either_direction
@pytest.mark.parametrize(("lag", "condemned"), [(1, False), (1749, False), (1750, False), (1751, True)])
def test_a_fast_wheel_may_lag_by_500_mm_s_and_a_sixteenth(axle, sign, lag, condemned):
    readings = [sign * (20000 - lag * (each == axle)) for each in range(3)]
    assert Dials().verdict(*readings) == ((500, 1 << axle) if condemned else None)
