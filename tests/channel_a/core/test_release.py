"""When the latches `rollaway`, `reverse` and `ineffective` let go."""

import pytest

from tests.channel_a.encoder import step, thrice
from tests.channel_a.rig import GLIDE, RUN, STANDSTILL, TN, TR, activated_train, running_train

STOP, PROCEED = thrice(step(7, "0p")), thrice(step(7, 20))


def reversed_under_traction():
    train = running_train(100)
    assert train.run(drive=True, moved=-500000).reason == "reverse"
    train.now.moved = 0
    return train


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("leave", [{"heard": PROCEED}, {"p20": True}])
@pytest.mark.parametrize(("speed", "reason"), [(0, "rollaway"), (100, "reverse")])
def test_a_limit_of_0_keeps_a_strayed_train_braked(speed, reason, leave):
    train = running_train(speed) if speed else activated_train()
    assert train.run(moved=-500000).reason == reason
    train.run(20, moved=0, speed=0, heard=STOP)
    assert train.run(20, drive=True).reason == reason
    assert train.run(**leave).permits == RUN


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("speed", [0, 100])
def test_every_reversal_holds_until_the_driver_has_let_go_of_traction(speed):
    train = activated_train()
    for _ in range(2):
        train.run(2, drive=True, speed=100)
        assert train.run(moved=-500000).reason == "reverse"
        assert train.run(20, moved=0, speed=0).reason == "reverse"
        assert train.run(drive=False, speed=speed).reason == "reverse"
        if speed:
            assert train.run(9, drive=True, speed=0).reason == "reverse"
        assert train.run(drive=True).permits == RUN


@pytest.mark.req("SUP-5")
def test_letting_go_counts_only_once_the_latch_is_set():
    train = running_train(100)
    assert train.run(drive=False, moved=-500000).reason == "reverse"
    assert train.run(20, drive=True, moved=0, speed=0).reason == "reverse"


@pytest.mark.req("SUP-5")
def test_a_rollaway_clears_without_letting_go_and_leaves_the_reversal():
    train = activated_train()
    assert train.run(moved=-500000).reason == "rollaway"
    assert train.run(drive=True, moved=0).reason == "reverse"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("restart", [lambda train: train.hold(), lambda train: train.run(switch=TN)])
def test_a_restart_forgets_that_the_driver_let_go(restart):
    train = reversed_under_traction()
    train.run(drive=False)
    restart(train)
    assert train.run(switch=TR, drive=True, moved=-500000).reason == "reverse"
    decision = train.run(20, moved=0, speed=0)
    assert (decision.reason, decision.limit) == ("reverse", 60)


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("wanted", "ended"), [({"heard": STOP}, {"heard": PROCEED}), ({"switch": 0}, {"switch": TR})])
def test_an_ineffective_brake_is_not_trusted_to_hold_a_standing_train(wanted, ended):
    train = running_train(5000)
    assert train.run(80, confirmed=True, **wanted).reason == "brake_ineffective"
    decision = train.run(GLIDE, speed=0)
    assert (decision.reason, decision.permits, decision.status & STANDSTILL) == ("brake_ineffective", 0, STANDSTILL)
    assert train.run(**ended).permits == RUN
