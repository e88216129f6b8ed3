"""`decide`, step 8: the order of the reasons."""

import pytest

from tests.channel_b.rig import CLOSED, CONFIRMED, DRIVE, LINK_DOWN, TBN, TEST, TOO_FAST, activated


@pytest.mark.req("CAB-1")
def test_each_fault_outranks_those_after_it():
    rig = activated(position=TBN).select(0).open(CLOSED).close(DRIVE)
    assert rig.run(24).reason == "doors_open"
    assert rig.run().reason == "mode_refused"
    assert rig.close(TEST).run().reason == "self_test"
    assert rig.run(speed=100).reason == "restart"

    rig = activated(position=TBN)
    assert rig.run(moved=500_000, speed=TOO_FAST).reason == "rollaway"
    assert rig.close(CONFIRMED).run(51, moved=0).reason == "brake_ineffective"
    assert rig.open(CONFIRMED).run(150).reason == "brake_unconfirmed"
    assert rig.run(relayed=-1).reason == "far_cab_link"
    assert rig.close(LINK_DOWN).run().reason == "train_link"
    assert rig.run(15, inverted_relays=1).reason == "relay_fault"
    assert rig.run(condemned=3).reason == "odometry"
