"""The links to the train computer and to the far cab."""

import pytest

from tests.channel_a.rig import FREE, GLIDE, TBN, emergency, running_train


@pytest.mark.req("TIU-1", "SUP-8")
@pytest.mark.parametrize(
    ("down", "up", "reason"),
    [({"link_down": True}, {"link_down": False}, "train_link"), ({"relayed": -1}, {"relayed": 0}, "far_cab_link")],
)
def test_a_lost_link_brakes_to_standstill(down, up, reason):
    train = running_train(5000, switch=TBN)
    assert train.run(**down)[:4] == emergency(reason)
    assert train.run(GLIDE - 1, speed=0, **up)[:4] == emergency(reason)
    assert train.run()[:4] == FREE
    assert train.run(**down)[:4] == emergency(reason, parked=True)


def test_the_far_cab_link_matters_only_in_tbn():
    assert running_train(5000).run(relayed=-1)[:4] == FREE
