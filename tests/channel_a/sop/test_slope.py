"""The slope, by which SOP demands more of the service brake."""

import pytest

from tests.channel_a.encoder import page, short_p, step, thrice
from tests.channel_a.rig import STANDSTILL, activated_train, cycles_to_ineffective, running_train


@pytest.mark.req("SUP-2", "TEL-9")
@pytest.mark.parametrize(
    ("message", "cycles"),
    [(page(8, 0, value), cycles) for value, cycles in ((319, 25), (320, 16), (639, 16), (640, 13), (959, 13))]
    + [(page(8, 0, 960), 25), (page(8, 0, 1023), 25), (short_p(8, 300), 25)],
)
def test_the_slope_comes_from_the_p_of_the_block_entered(message, cycles):
    train = running_train(400, slope=1)
    train.hear(thrice(message))
    assert cycles_to_ineffective(train, heard=thrice(step(8, 60))) == cycles


@pytest.mark.parametrize(("block", "stops", "cycles"), [(7, True, 13), (8, False, 13), (8, True, 25)])
def test_the_slope_is_forgotten_only_by_a_train_that_stands_and_is_not_activated(block, stops, cycles):
    train = running_train(400, slope=2)
    train.run(heard=thrice(step(block, 60)))
    if stops:
        assert train.run(56, speed=0).status & STANDSTILL
    train.run(speed=400)
    assert cycles_to_ineffective(train) == cycles


def test_the_slope_outlasts_a_hold():
    train = activated_train(slope=2)
    train.hold()
    train.run(100)
    train.run(speed=400)
    assert cycles_to_ineffective(train) == 13
