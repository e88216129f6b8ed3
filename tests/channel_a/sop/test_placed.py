"""A train that stood keeps its place through a restart."""

import pytest

from tests.channel_a.encoder import step, thrice
from tests.channel_a.rig import PLACED, TBN, Dials, Train, measure, memory_word, placed_train

pytestmark = pytest.mark.req("ACT-3")


def is_placed(train):
    return bool(measure(train.channel).memory & PLACED)


def test_a_train_is_placed_at_standstill_once_it_has_heard_its_block():
    train = Train()
    train.run(20)
    assert not is_placed(train)
    train.hear(thrice(step(7, 60)), speed=61)
    train.run(9, speed=60)
    assert not is_placed(train)
    train.run()
    assert is_placed(train)


@pytest.mark.parametrize(("way_mm", "placed"), [(24999, True), (25000, False)])
def test_25_m_from_its_loop_a_train_is_not_placed(way_mm, placed):
    train = placed_train()
    train.travel(way_mm)
    assert is_placed(train) == placed
    train.run(10)
    assert is_placed(train) == placed


@pytest.mark.parametrize(("speed", "placed"), [(60, PLACED), (61, 0)])
def test_a_channels_own_speed_ends_it_in_the_same_measurement(speed, placed):
    dials = Dials()
    dials.channel._track.place.placed = True
    assert dials.show(speed, speed, speed).memory & PLACED == placed


def test_it_outlasts_a_hold_but_not_turning_round():
    train = placed_train()
    train.hold()
    assert is_placed(train)
    train.run(switch=TBN)
    train.hear(thrice(step(7, 30)))
    assert not is_placed(train)


@pytest.mark.parametrize(
    ("way_mm", "blocks", "near"), [(999, 1, True), (999, -3, True), (999, 2, False), (999, -4, False), (1000, 2, True)]
)
def test_a_placed_train_restarts_with_a_reach_of_one_address_ahead_for_a_metre(way_mm, blocks, near):
    train = Train()
    train.channel.restore(memory_word(100) | PLACED)
    assert is_placed(train)
    train.travel(way_mm)
    assert (train.hear(thrice(step(100 + blocks, 60))).block != 100) == near


@pytest.mark.parametrize(
    ("mine", "theirs", "placed"),
    [
        (PLACED, memory_word(7) | PLACED, True),
        (PLACED, memory_word(7, active=1, bar=3) | PLACED, True),
        (PLACED, memory_word(7), False),
        (0, memory_word(7) | PLACED, False),
        (PLACED, memory_word(8) | PLACED, False),
        (PLACED, memory_word(7, backwards=1) | PLACED, False),
    ],
)
def test_both_channels_must_be_placed_alike(mine, theirs, placed):
    train = Train(switch=0)
    train.channel.restore(memory_word(7) | mine)
    train.run(theirs={"memory": theirs})
    assert is_placed(train) == placed
    assert train.hear(thrice(step(20, 60))).block == (7 if placed else 20)


@pytest.mark.parametrize("theirs", [PLACED, 0])
def test_a_step_in_the_first_decision_does_not_place_a_train_that_only_one_channel_had_placed(theirs):
    train = Train()
    train.channel.restore(memory_word(7) | PLACED)
    train.hear(thrice(step(7, 60)), theirs={"memory": memory_word(7) | theirs})
    assert is_placed(train) == bool(theirs)
