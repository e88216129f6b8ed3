"""`decide`, step 8: the links to the train computer and to the far cab."""

import pytest

from tests.channel_b.cases import either_side
from tests.channel_b.rig import CUT, GLIDE_CYCLES, LINK_DOWN, PARKING, SERVICE, TBN, outputs, running


@pytest.mark.req("TIU-1")
def test_a_lost_train_link_stops_the_train():
    rig = running()
    assert outputs(rig.close(LINK_DOWN).run()) == (0, CUT | SERVICE, "train_link")
    assert rig.open(LINK_DOWN).run(GLIDE_CYCLES - 1, speed=0).reason == "train_link"
    assert rig.run().reason == "none"
    assert outputs(rig.close(LINK_DOWN).run(2)) == (0, CUT | SERVICE | PARKING, "train_link")


@pytest.mark.req("SUP-8")
@either_side
def test_a_lost_far_cab_stops_a_turnback_only(side):
    down = {side: {"relayed": -1}}
    assert running().run(**down).reason == "none"
    rig = running(position=TBN)
    assert outputs(rig.run(**down)) == (0, CUT | SERVICE, "far_cab_link")
    assert rig.run(GLIDE_CYCLES - 1, speed=0).reason == "far_cab_link"
    assert rig.run().reason == "none"
