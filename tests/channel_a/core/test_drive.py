"""A drive contact that is stuck, and what the contact means for the doors."""

import pytest

from tests.channel_a.encoder import step, thrice
from tests.channel_a.rig import LEFT, RIGHT, RUN, TN, TR, activated_train

pytestmark = pytest.mark.req("SUP-5", "DOOR-1")


def held_by_the_brake(cycles):
    train = activated_train(doors=1)
    train.run(cycles, drive=True, confirmed=True)
    return train


def test_a_contact_that_does_not_release_the_brake_counts_as_open_until_it_has_opened():
    train = held_by_the_brake(99)
    assert train.relays == RUN
    assert train.run().permits == RUN | LEFT
    assert train.run(5, confirmed=False).permits == RUN | LEFT
    train.run(drive=False)
    assert train.run(drive=True).permits == RUN


@pytest.mark.parametrize("pause", [{"drive": False}, {"confirmed": False}, {"speed": 61}, {"closed": False}])
def test_the_cycles_must_come_in_a_row(pause):
    train = held_by_the_brake(90)
    train.run(**pause)
    assert train.run(90, drive=True, confirmed=True, speed=0, closed=True).permits == RUN


def test_a_brake_that_lets_go_for_one_cycle_starts_the_100_cycles_afresh():
    train = held_by_the_brake(90)
    train.run(confirmed=False)
    assert train.run(99, confirmed=True).permits == RUN
    assert train.run().permits == RUN | LEFT


@pytest.mark.parametrize(("cycles", "reason"), [(98, "none"), (100, "rollaway")])
def test_a_stuck_contact_neither_hides_nor_clears_a_rollaway(cycles, reason):
    train = held_by_the_brake(cycles)
    assert train.run(moved=500000, confirmed=False).reason == reason
    assert train.run(5, moved=0).reason == reason


@pytest.mark.parametrize("restart", [lambda train: train.hold(), lambda train: train.run(switch=TN)])
def test_a_restart_forgets_a_stuck_contact(restart):
    train = held_by_the_brake(100)
    restart(train)
    assert train.run(120, switch=TR).permits == RUN


def test_while_traction_is_cut_the_contact_locks_the_loops_side_but_not_a_manual_one():
    train = activated_train("0p", doors=1)
    assert train.run(200, drive=True, confirmed=True, manual=2).permits == RUN | RIGHT
    assert train.run(heard=thrice(step(7, 60, doors=1))).permits == RUN | RIGHT
    assert train.run().permits == RUN


def test_a_pulling_train_is_locked_even_if_its_doors_open():
    assert activated_train(doors=1).run(drive=True, closed=False, manual=2).permits == RUN
