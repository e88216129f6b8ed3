"""The tachometers' PIO program and its driver, without the MicroPython image."""

import math
from random import Random

import pytest

from firmware import records as r
from firmware.crc import words
from hil.emulator.waveforms import Tachometer
from tests.pico.pio_rig import PioRig

ORDER = (1, 3, 2, 6, 4, 5)
EDGES_A_KMH = 1 / 3.6 * 0.02 / (math.pi * 0.6) * 600  # in a cycle: smallest wheel, most pulses


def signed(count):
    return (count + 0x8000) % 0x10000 - 0x8000


def turn_wheels(speeds, lost_phase=False):
    """Turns the wheels by these edges a cycle, and yields the true angles and the input record after each."""
    rig = PioRig()
    driver, inputs = rig.tachometers.Tachometers(), words(r.IN_CONTACTS + 1)
    sensors, angles = [Tachometer(index) for index in range(3)], [0.5] * 3
    for steps in [(0, 0, 0), *speeds]:
        start_us = rig.now_us
        angles = [angle + step for angle, step in zip(angles, steps, strict=True)]
        for sensor, angle in zip(sensors, angles, strict=True):
            rig.schedule(sensor.turn(start_us, angle, lost_phase))
        rig.run_until(start_us + 20_008)
        driver.sample(inputs)
        yield angles, inputs


@pytest.mark.req("ODO-1", "ODO-5", "SYS-4")
@pytest.mark.parametrize("top_kmh", [120, 350])
@pytest.mark.long
def test_no_edge_is_lost_in_either_direction_or_at_a_reversal(top_kmh):
    top, random = top_kmh * EDGES_A_KMH, Random(1)
    speeds = [(top, -top, random.uniform(-top, top)) for _ in range(25)]
    speeds += [[random.uniform(-3, 3) for _ in range(3)] for _ in range(60)]
    origin = None
    for angles, inputs in turn_wheels(speeds):
        counts = inputs[r.IN_EDGES : r.IN_EDGES + 3].tolist()
        origin = origin or counts
        assert [signed(now - first) for now, first in zip(counts, origin, strict=True)] == list(map(math.floor, angles))
        assert inputs[r.IN_PHASES : r.IN_PHASES + 3].tolist() == [ORDER[math.floor(angle) % 6] for angle in angles]


def test_the_counter_keeps_up_with_1200_kmh_and_wraps():
    (_, first), *_, (angles, last) = [(a, i.tolist()) for a, i in turn_wheels([(1200 * EDGES_A_KMH, -7, 0)] * 2)]
    assert last[r.IN_EDGES] - first[r.IN_EDGES] == math.floor(angles[0])
    assert last[r.IN_EDGES + 1] == 0x10000 - 14


@pytest.mark.req("ODO-4")
def test_a_lost_phase_shows_as_illegal_phases():
    seen = {inputs[r.IN_PHASES] for _, inputs in turn_wheels([(1, 0, 0)] * 6, lost_phase=True)}
    assert seen == {0, 2, 4, 6}
