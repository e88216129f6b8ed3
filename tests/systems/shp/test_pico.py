"""SHP's Pico driver: its PIO program without the MicroPython image, and the whole image on two emulated boards."""

import pytest

from firmware import records as r
from firmware.crc import words
from firmware.pico import pins
from firmware.systems.shp import words as w
from hil.bench.run import run
from hil.bench.session import Session
from hil.core.receiver import BackendOptions
from hil.core.system import find_system
from tests.pico.pio_rig import PioRig
from tests.support import scenario


class Board:
    def __init__(self):
        self.rig = PioRig(find_system("shp"))
        self.inputs, self.decision = words(10), words(9)
        self.driver = self.rig.track.Driver(self.decision)

    def cycle(self, *changes):
        """Each is a time in µs from now, and the line's level."""
        start_us = self.rig.now_us
        self.rig.schedule((start_us + after_us, pins.TRACK, level) for after_us, level in changes)
        self.rig.run_until(start_us + 20_000)
        self.driver.sample(self.inputs, 0)
        return self.inputs[w.IN_DIPS], bool(self.inputs[r.IN_CONTACTS] & w.LINE_HIGH)


@pytest.mark.req("SHP-8")
@pytest.mark.parametrize(("low_us", "dips"), [(250, 0), (350, 1), (5000, 1)])
def test_a_dip_between_two_samples_counts_and_a_spike_does_not(low_us, dips):
    board = Board()
    assert board.cycle((100, 1)) == (0, True)
    assert board.cycle((8000, 0), (8000 + low_us, 1)) == (dips, True)


@pytest.mark.req("SHP-8")
def test_a_line_that_stays_low_is_one_dip_and_one_that_is_low_from_the_start_is_none():
    board = Board()
    assert [board.cycle(), board.cycle((100, 1), (5000, 0)), board.cycle()] == [(0, False), (1, False), (1, False)]
    assert board.cycle((100, 1), (2000, 0), (4000, 1), (6000, 0), (8000, 1)) == (3, True)


@pytest.mark.req("SHP-2", "SHP-3")
@pytest.mark.parametrize(
    ("prompts", "lamp", "horn"),
    [
        (0, {0}, {0}),
        (w.MAGNET_LAMP, {1}, {0}),
        (w.MAGNET_LAMP | w.HORN | w.AWAITS_RELEASE, {1}, {1}),
        (w.VIGILANCE_LAMP | w.MAGNET_LAMP, {0, 1}, {0}),
        (w.AWAITS_RELEASE, {0, 1}, {0}),
    ],
)
def test_the_lamp_is_steady_for_a_magnet_and_flashes_for_the_rest(prompts, lamp, horn):
    board, seen = Board(), []
    board.decision[w.PROMPTS] = prompts
    for _ in range(32):
        board.cycle()
        seen.append((board.rig.outputs[pins.LINK_TX], board.rig.outputs[pins.LINK_RX]))
    assert [set(levels) for levels in zip(*seen, strict=True)] == [lamp, horn]


@pytest.mark.slow
@pytest.mark.req("SHP-2", "SHP-7", "SHP-8")
def test_the_service_image_starts_takes_a_magnet_and_is_acknowledged(image):
    events = [{"at_s": 0.1, "magnet": 1000}, {"at_s": 0.3, "acknowledge": True}]
    expect = [
        {"from_s": 0.2, "to_s": 0.3, "always": {"aspect": "shp"}},
        {"at_end": {"warning": False}},
        {"always": {"emergency_brake": False, "trip": ""}},
    ]
    case = scenario(system="shp", duration_s=0.5, event=events, expect=expect)
    result = run(Session(case, "rp2040", BackendOptions(image=image)))
    assert result.passed, result.verdicts
