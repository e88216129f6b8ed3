"""The start values and bounds that the specification gives. Many show in no record, so the state itself is read."""

from operator import attrgetter

import pytest

from tests.channel_a.encoder import p, step, thrice
from tests.channel_a.rig import APART, BLIND, RETURNING, SPIN, Train, activated_train, in_silence

RESTART_STATE = {
    "_agreed": {"still_cycles": 0, "blind": False, "apart": False, "spin": False},
    "_selector": {"mode": 0, "astray_cycles": 0},
    "_vigilance": {"press_valid": False, "held_cycles": 0, "idle_cycles": 0},
    "_track": {
        "step_kmh": 0,
        "door_sides": 0,
        "next_kmh": -1,
        "free_blocks": -1,
        "limit_kmh": 0,
        "informed": False,
        "returning": False,
    },
    "_track.place": {
        "left_mm": 0,
        "sized": False,
        "lost_mm": 800000,
        "lost_cycles": 310,
        "slip_um": 50000000,
        "confirmed": False,
        "stranger": -1,
        "strangers": 0,
    },
    "_track.freshness": {"gap_mm": 30000, "gap_cycles": 245, "excused_cycles": 10, "doubt": False, "waited_cycles": 0},
    "_track.pending": {"address": -1},
    "_track.bar": {"announced": False, "halted": False},
    "_movement": {
        "driven": True,
        "powered": False,
        "stall": 0,
        "stalling": False,
        "noticed": False,
        "roll_um": 0,
        "back_um": 0,
    },
    "_brakes": {"overspeed": False, "odometry": False, "waiting_cycles": 0, "shortfall_mm_s": 0, "last_speed_mm_s": 0},
    "_self_test": {"test_cycles": 0, "age_cycles": 0, "run_mismatch": 0, "button_was_down": True},
    "_doors": {"used_sides": 0, "spent_sides": 3},
}
POWER_UP_STATE = {
    "_track.place": {"home": -1, "active": False, "reversed": False, "slope": 0},
    "_track.pending": {"since_mm": 0, "heard_mm": 0, "length_mm": 0, "slope": 0},
    "_odometry.lead": {"ceiling_mm_s": 0, "apart": False, "spin": False},
    "_odometry.speed": {"mm_s": 0, "turning_mm_s": 0, "locked_samples": 0, "blind": False},
}


def read(train, wanted):
    return {
        part: {name: getattr(attrgetter(part)(train.channel), name) for name in names} for part, names in wanted.items()
    }


def test_the_state_at_power_up():
    assert read(Train(), RESTART_STATE) == RESTART_STATE
    assert read(Train(), POWER_UP_STATE) == POWER_UP_STATE


@pytest.mark.req("CMP-5")
def test_a_hold_returns_to_the_restart_state():
    train = activated_train(length_m=30, doors=3, ahead="0n", free=2)
    train.run(manual=3)
    train.run(drive=True, speed=2000, p20=True)
    train.run(3, speed=20000, heard=thrice(p(8, 100)), condemned=3, flags=RETURNING | BLIND | APART | SPIN)
    train.hold()
    assert read(train, RESTART_STATE) == RESTART_STATE


def test_the_distances_stop_at_their_bounds():
    train = in_silence(length_m=30)
    train.hear(thrice(p(8)))
    train.travel(2000000)
    bounds = {
        "_track.place": {"left_mm": 0, "lost_mm": 1575000},
        "_track.freshness": {"gap_mm": 30000},
        "_track.pending": {"since_mm": 30001},
    }
    assert read(train, bounds) == bounds


@pytest.mark.parametrize("words", [[step(8, 60)], [p(8), step(8, 60)]])
def test_a_block_without_a_length_starts_at_its_end(words):
    train = in_silence(length_m=30)
    train.travel(10)
    for word in words:
        train.hear(thrice(word))
    fresh = {"_track.place": {"left_mm": 0, "sized": False, "lost_mm": 0, "lost_cycles": 0, "slip_um": 0}}
    assert read(train, fresh) == fresh
