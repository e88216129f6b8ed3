"""Rolling away, and running backwards."""

import pytest

from tests.channel_a.rig import FREE, STANDSTILL, TBN, TR, Train, activated_train, emergency, ready_train, running_train


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("sign", [1, -1])
def test_half_a_metre_undriven_is_a_rollaway_until_the_driver_takes_over(sign):
    train = activated_train()
    for _ in range(2):
        train.run(moved=sign * 499998)
        assert train.run(moved=sign)[:4] == FREE
        assert train.run()[:4] == emergency("rollaway", parked=True)
        train.run(speed=100, drive=True, moved=sign * 400000)
        assert train.run(20, speed=0, drive=False, moved=0).reason == "rollaway"
        assert train.run(drive=True)[:4] == FREE
        train.now.drive = False


@pytest.mark.req("SUP-5")
def test_asking_for_traction_that_is_cut_does_not_excuse_a_rollaway():
    assert ready_train().run(drive=True, moved=500000).reason == "rollaway"


def test_pulling_clears_the_rolled_distance():
    train = activated_train()
    train.run(moved=499999)
    train.run(drive=True, moved=0)
    assert train.run(drive=False, moved=499999)[:4] == FREE
    assert train.run(moved=1).reason == "rollaway"


def test_a_train_that_is_moving_at_power_up_has_not_rolled_away():
    assert Train(speed=100).run(5, moved=500000).reason == "restart"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("switch", "ahead"), [(TR, 1), (TBN, -1)])
def test_half_a_metre_backwards_from_the_furthest_point_is_reversing(switch, ahead):
    train = running_train(100, switch=switch)
    train.run(75)
    assert train.run(5, moved=ahead * 400000)[:4] == FREE
    train.run(moved=-ahead * 499999)
    train.run(moved=ahead * 10)
    assert train.run(moved=-ahead * 10)[:4] == FREE
    assert train.run(moved=-ahead)[:4] == emergency("reverse")
    assert train.run(20, moved=0, speed=0).reason == "reverse"
    assert train.run(drive=True, moved=-ahead * 499999)[:4] == FREE


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("switch", "ahead"), [(TR, 1), (TBN, -1)])
@pytest.mark.parametrize(
    ("coasted", "speed", "paid_off"), [(0, 1000, False), (0, 1001, True), (74, 1000, False), (75, 1000, True)]
)
def test_a_wheel_that_may_spin_does_not_pay_off_a_rollback(switch, ahead, coasted, speed, paid_off):
    train = activated_train(switch=switch)
    train.run(drive=True, speed=100, moved=-ahead * 499999)
    if coasted:
        train.run(coasted - 1, drive=False, moved=0)
    assert train.run(speed=speed, moved=ahead * 1000)[:4] == FREE
    assert train.run(moved=-ahead)[:4] == (FREE if paid_off else emergency("reverse"))


@pytest.mark.req("SUP-5")
def test_the_way_back_counts_from_0_at_power_up():
    train = Train(speed=100)
    assert train.run(moved=-499999).reason == "restart"
    assert train.run(moved=-1).reason == "reverse"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("still_cycles", "expected"), [(9, FREE), (10, emergency("rollaway"))])
def test_the_wait_for_standstill_does_not_hide_a_rollaway(still_cycles, expected):
    train = running_train(5000)
    assert not train.run(still_cycles, speed=0).status & STANDSTILL
    assert train.run(speed=100, moved=500000)[:4] == expected
