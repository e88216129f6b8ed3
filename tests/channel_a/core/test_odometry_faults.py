"""What the logic does about tachometers that show nothing, and how they are acquitted."""

import pytest

from tests.channel_a.rig import (
    BLIND,
    CUT,
    FREE,
    READY,
    SERVICE,
    STANDSTILL,
    Train,
    activated_train,
    emergency,
    measure,
    running_train,
)


@pytest.mark.req("ODO-4")
def test_a_train_that_either_channel_finds_blind_is_braked():
    train = running_train(5000)
    assert train.run(flags=BLIND).orders == CUT | SERVICE
    assert train.run(flags=0, theirs={"memory": BLIND}).orders == CUT | SERVICE
    assert train.run()[:4] == FREE


def pulls_to_condemnation(train):
    for cycle in range(1, 200):
        train.run(drive=True, speed=0, confirmed=False)
        if measure(train.channel).condemned == 7:
            return cycle
    return None


@pytest.mark.req("ODO-4")
def test_190_cycles_of_traction_without_any_speed_condemn_all_tachometers():
    train = activated_train()
    assert pulls_to_condemnation(train) == 190
    assert train.run()[:4] == emergency("odometry")
    assert [tachometer.score for tachometer in tachometers(train)] == [500, 500, 500]


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [({"speed": 1}, 190), ({"confirmed": True}, 190), ({"drive": False}, 91), ({"drive": False, "cycles": 2}, 91)]
    + [({"drive": False, "cycles": 3}, 92), ({"drive": False, "cycles": 210}, 190)],
)
def test_speed_or_a_confirmed_brake_clears_the_stall_and_coasting_wears_it_off(pause, cycles):
    train = activated_train()
    train.run(100, drive=True)
    train.run(**pause)
    assert pulls_to_condemnation(train) == cycles


@pytest.mark.req("ODO-4", "DOOR-1")
def test_a_second_of_traction_without_any_speed_is_no_standstill():
    train = activated_train()
    train.run(49, drive=True)
    train.run(drive=False)
    assert train.run(drive=True).status & STANDSTILL
    assert train.run(drive=False).status & STANDSTILL  # after a stall of 99
    assert train.run(drive=True).status & STANDSTILL
    assert not train.run(9 + 1, drive=False).status & STANDSTILL  # after a stall of 100
    assert train.run().status & STANDSTILL


def test_a_cleared_stall_starts_from_0():
    train = activated_train()
    train.run(drive=True, confirmed=True)
    train.run(50, confirmed=False)
    train.run(drive=False)
    assert train.run(9).status & STANDSTILL == 0
    assert train.run().status & STANDSTILL
    pulls_to_condemnation(train)
    assert train.channel._movement.stall == 0


def test_a_hold_forgets_the_stall():
    train = activated_train()
    train.run(100, drive=True)
    train.hold()
    assert train.run(10).status & STANDSTILL


def tachometers(train):
    odometry = train.channel._odometry
    return odometry.one, odometry.two, odometry.three


@pytest.mark.req("ODO-4")
def test_the_test_button_acquits_failed_odometry_and_the_latch_holds_until_standstill():
    train = activated_train()
    pulls_to_condemnation(train)
    train.run(drive=False, test_button=True)
    assert measure(train.channel).condemned == 0
    assert [tachometer.score for tachometer in tachometers(train)] == [0, 0, 0]
    decision = train.run(9)
    assert (decision[:4], decision.status & READY) == (emergency("odometry"), READY)
    assert train.run()[:4] == FREE


@pytest.mark.parametrize(
    ("condemned", "speed", "held", "left"), [(3, 0, False, 0), (3, 1, False, 3), (3, 0, True, 3), (1, 0, False, 1)]
)
def test_an_acquittal_takes_failed_odometry_no_speed_and_a_fresh_press(condemned, speed, held, left):
    train = activated_train()
    train.run(test_button=held)
    train.run(test_button=True, speed=speed, condemned=condemned)
    assert measure(train.channel).condemned == left


def test_a_button_that_is_down_at_power_up_acquits_nothing():
    train = Train(test_button=True, condemned=3)
    train.run()
    assert measure(train.channel).condemned == 3
