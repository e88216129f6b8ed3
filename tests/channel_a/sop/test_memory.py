"""What outlasts a restart, a loss of power and a change of direction."""

import pytest

from tests.channel_a.encoder import p, step, thrice, twice
from tests.channel_a.rig import (
    BARRED,
    P20,
    SPIN,
    TBN,
    TN,
    TR,
    Train,
    activated_train,
    in_silence,
    measure,
    memory_word,
    placed_train,
    ready_train,
)

pytestmark = pytest.mark.req("SUP-7", "SUP-8")


def restored(*memory, **settings):
    train = Train(**settings)
    train.channel.restore(memory_word(*memory))
    return train


@pytest.mark.parametrize("memory", [(-1, 0, 0, -1), (255, 1, 1, 256), (0, 1, 0, 0), (170, 0, 1, 85)])
def test_the_place_and_the_bar_outlast_the_power_and_an_activation_does_not(memory):
    channel = Train().channel
    channel.restore(memory_word(*memory) | 15 << 20)
    home, _, backwards, bar = memory
    assert measure(channel).memory == memory_word(home, 0, backwards, bar)


def test_a_restored_bar_holds_against_p20():
    train = restored(7, 0, 0, 7)
    train.run(100)
    assert train.run(p20=True).reason == "stop_0n"


@pytest.mark.parametrize(
    ("one", "other", "merged"),
    [
        ((7, 0, 0, 7), (7, 0, 0, -1), (7, 0, 0, 7)),
        ((7, 0, 0, 7), (7, 0, 0, 256), (7, 0, 0, 256)),
        ((7, 0, 0, 9), (8, 0, 0, 8), (8, 0, 0, 9)),
        ((7, 0, 1, -1), (8, 0, 1, -1), (8, 0, 1, -1)),
        ((7, 0, 1, -1), (7, 0, 0, -1), (-1, 0, 1, -1)),
        ((-1, 0, 0, -1), (100, 0, 0, -1), (100, 0, 0, -1)),
        ((0, 0, 0, -1), (40, 0, 0, -1), (40, 0, 0, -1)),
        ((0, 0, 0, -1), (41, 0, 0, -1), (-1, 0, 0, -1)),
        ((39, 0, 0, -1), (255, 0, 0, -1), (255, 0, 0, -1)),
        ((40, 0, 0, -1), (255, 0, 0, -1), (-1, 0, 0, -1)),
    ],
)
def test_two_memories_are_merged_alike_by_both_channels(one, other, merged):
    for mine, theirs in (one, other), (other, one):
        train = restored(*mine, switch=0)
        train.run(theirs={"memory": memory_word(*theirs) | SPIN})
        assert train.memory() == merged


@pytest.mark.parametrize(
    ("theirs", "merged"),
    [((7, 1, 0, 0), (7, 1, 0, 0)), ((7, 0, 0), (7, 0, 0, -1)), ((6, 1, 0), (7, 0, 0, -1)), ((7, 1, 1), (-1, 0, 1, -1))],
)
def test_an_activation_stands_only_if_both_remember_the_same_place(theirs, merged):
    train = in_silence()
    train.hold()
    train.run(switch=0, theirs={"memory": memory_word(*theirs)})
    assert train.memory() == merged


def test_memories_are_merged_in_the_first_decision_only():
    train = Train()
    train.run(theirs={"memory": memory_word(bar=3)})
    train.run(theirs={"memory": memory_word(bar=8)})
    assert train.memory() == (-1, 0, 0, 3)


def test_a_second_hold_keeps_the_bar_of_an_announcement():
    train = in_silence(ahead="0n")
    train.hold()
    train.hold()
    assert train.memory() == (7, 1, 0, 256)


@pytest.mark.req("ACT-2")
def test_an_activation_holds_for_one_direction_and_the_way_forwards_must_be_heard_again():
    train = in_silence(length_m=30)
    train.hear(thrice(p(8)))
    train.hear(thrice(step(8, 60)), switch=TBN)
    assert train.memory() == (8, 0, 1, 7)
    train.hear(thrice(p(9)))
    train.hear(thrice(step(9, 60)))
    train.hold()
    train.run(switch=0)
    assert train.memory() == (9, 1, 1, 7)
    assert train.run(switch=TN).status & BARRED
    assert train.memory() == (7, 0, 0, 7)
    assert not train.hear(thrice(step(7, 60)), switch=TR).status & BARRED


@pytest.mark.parametrize(
    ("home", "bar", "kept", "back"), [(7, 9, 7, 7), (0, 256, 0, 0), (-1, 9, 9, 9), (-1, 256, 256, -1), (-1, -1, -1, -1)]
)
def test_the_bar_keeps_the_place_during_a_turnback(home, bar, kept, back):
    train = restored(home, 0, 0, bar)
    assert not train.run(switch=TBN).status & BARRED
    assert train.memory() == (-1, 0, 1, kept)
    train.run(switch=TN)
    assert train.memory() == (back, 0, 0, kept)


def test_turning_round_forgets_an_announcement_and_the_way_run():
    train = in_silence(ahead="0n", length_m=300)
    train.run(switch=TBN)
    assert train.memory() == (-1, 0, 1, 7)
    assert train.hear(thrice(step(40, 60)), switch=TR).block == 40


def test_a_reversed_train_takes_its_first_p_without_p20_even_before_it_has_a_mode():
    train = ready_train(switch=TBN)
    train.hold()
    train.hear(thrice(p(3)), switch=0)
    train.hear(thrice(step(3, 60)))
    assert train.memory() == (3, 1, 1, -1)


def test_a_hold_forgets_the_strangers():
    train = placed_train()
    for address in 100, 101:
        train.hear(thrice(step(address, 60)), speed=100)
    train.hold()
    assert train.hear(thrice(step(102, 60))).block == 7


def test_two_copies_do_not_revive_a_step_after_a_hold():
    train = in_silence()
    train.hold()
    assert train.hear(twice(step(7, 60))).step == -1


def test_turning_round_keeps_the_track_limit_of_the_previous_cycle_for_p20():
    train = activated_train(switch=TBN)
    train.run(300, p20=True)
    assert not train.run(switch=TR).status & P20
