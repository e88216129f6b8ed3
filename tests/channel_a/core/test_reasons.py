"""Which reason is shown when several hold."""

import pytest

from tests.channel_a.rig import BLIND, GLIDE, TBN, activated_train, running_train


def test_reasons_come_in_order_of_gravity():
    train = running_train(5000, switch=TBN)
    train.run(drive=False, speed=0, cycles=GLIDE)
    reasons = [
        train.run(moved=500000, speed=20000).reason,
        train.run(51, moved=0, confirmed=True).reason,
        train.run(150, confirmed=False).reason,
        train.run(relayed=-1).reason,
        train.run(link_down=True).reason,
        train.run(15, read_back=7).reason,
        train.run(condemned=3).reason,
    ]
    assert (
        reasons == "rollaway brake_ineffective brake_unconfirmed far_cab_link train_link relay_fault odometry".split()
    )


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("other", "reason"), [({}, "none"), ({"closed": False}, "doors_open"), ({"link_down": True}, "train_link")]
)
def test_blind_odometry_is_the_gravest_reason(other, reason):
    assert activated_train().run(**other).reason == reason
    assert activated_train().run(flags=BLIND, **other).reason == "odometry"
