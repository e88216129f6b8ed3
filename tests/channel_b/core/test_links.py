"""`decide`, step 5: the link to the train computer."""

import pytest

from tests.channel_b.rig import CUT, GLIDE_CYCLES, LINK_DOWN, PARKING, SERVICE, outputs, running


@pytest.mark.req("TIU-1")
def test_a_lost_train_link_stops_the_train():
    rig = running()
    assert outputs(rig.close(LINK_DOWN).run()) == (0, CUT | SERVICE, "train_link")
    assert rig.open(LINK_DOWN).run(GLIDE_CYCLES - 1, speed=0).reason == "train_link"
    assert rig.run().reason == "none"
    assert outputs(rig.close(LINK_DOWN).run(2)) == (0, CUT | SERVICE | PARKING, "train_link")
