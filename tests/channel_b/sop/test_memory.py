"""The memory word: `hold`, `restore`, and the merging of two."""

import pytest

from tests.channel_b.axles import Dials
from tests.channel_b.encoder import p, step, word
from tests.channel_b.rig import (
    ACTIVE,
    FAR,
    GRANTED,
    HOME,
    NEXT,
    NO_LOOP,
    P20,
    PLACED,
    TBN,
    TR,
    Rig,
    activated,
    barred,
    memory,
    placed,
    remembered,
    restored,
    uninformed,
)

pytestmark = pytest.mark.req("CMP-5", "SUP-11")
ALL_FLAGS = 15 << 20


def test_a_hold_keeps_the_memory_word_and_nothing_else():
    rig = activated("0n", length_m=30)
    rig.hear(p(NEXT))
    rig.hold()
    assert uninformed(rig.select(0).run())
    assert remembered(rig) == memory(HOME, True, barred_by=HOME)
    assert rig.select(TR).hear(step(NEXT, 30)).status & ACTIVE == 0

    rig = activated(length_m=100)
    rig.hold()
    decision = rig.hear(step(HOME, 60, ahead=20))
    assert (decision.limit, decision.distance) == (60, 0)


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("home", "barred_by"), [(-1, -1), (0, 255), (255, 0), (HOME, NO_LOOP), (HOME, -1)])
def test_a_bar_and_the_whereabouts_outlast_the_power_and_an_activation_does_not(home, barred_by, turned):
    rig = restored(memory(home, True, turned, barred_by) | ALL_FLAGS)
    assert remembered(rig) == memory(home, False, turned, barred_by)
    decision = rig.select(0).run()
    assert (decision.block, barred(decision)) == (home, barred_by != -1 and not turned)


@pytest.mark.req("ODO-3")
@pytest.mark.parametrize(
    ("one", "other", "merged"),
    [
        (memory(HOME, barred_by=3), memory(HOME, barred_by=NO_LOOP), memory(HOME, barred_by=NO_LOOP)),
        (memory(HOME, turned=True), memory(HOME, turned=True, barred_by=0), memory(HOME, turned=True, barred_by=0)),
        (memory(HOME, turned=True), memory(NEXT, turned=True), memory(NEXT, turned=True)),
        (memory(HOME, turned=True), memory(HOME), memory(turned=True)),
        (memory(), memory(100, barred_by=FAR), memory(100, barred_by=FAR)),
        (memory(0), memory(40), memory(40)),
        (memory(0), memory(41), memory()),
        (memory(HOME), memory(HOME + 40), memory(HOME + 40)),
        (memory(HOME), memory(HOME + 215), memory()),
        (memory(HOME), memory(HOME + 216), memory(HOME + 216)),
    ],
)
def test_two_memories_are_merged_alike_by_both_channels(one, other, merged):
    for mine, theirs in ((one, other), (other, one)):
        rig = restored(mine).select(0)
        rig.run(theirs={"memory": theirs | ALL_FLAGS})
        assert remembered(rig) == merged


@pytest.mark.req("ODO-3")
@pytest.mark.parametrize(
    ("theirs", "merged"),
    [
        (memory(HOME, True) | ALL_FLAGS, memory(HOME, True)),
        (memory(HOME, True, barred_by=0), memory(HOME, True, barred_by=0)),
        (memory(HOME), memory(HOME)),
        (memory(NEXT, True), memory(NEXT)),
        (memory(HOME - 1, True), memory(HOME)),
    ],
)
def test_an_activation_outlasts_a_hold_if_both_remember_it_in_the_first_decision(theirs, merged):
    rig = activated()
    rig.hold()
    rig.run(theirs={"memory": theirs})
    assert remembered(rig) == merged
    rig.run(theirs={"memory": memory(200, barred_by=200)})
    assert remembered(rig) == merged


@pytest.mark.req("SUP-7")
def test_a_board_that_lost_its_memory_learns_of_the_place_and_the_bar():
    rig = Rig(TR)
    assert remembered(rig) == memory()
    rig.run(theirs={"memory": memory(HOME, True, barred_by=HOME)})
    assert remembered(rig) == memory(HOME, barred_by=HOME)


@pytest.mark.parametrize(("way_mm", "kept"), [(24999, True), (25000, False)])
def test_a_train_is_placed_within_25_m_of_where_its_home_was_confirmed(way_mm, kept):
    rig = activated()
    assert placed(rig)
    rig.travel(way_mm)
    assert placed(rig) == kept
    rig.run(10)
    assert placed(rig) == kept


def test_a_train_is_placed_only_once_it_is_at_standstill():
    rig = Rig()
    rig.hear(step(HOME, 60))
    rig.run(8)
    assert not placed(rig)
    rig.run()
    assert placed(rig)


@pytest.mark.parametrize(("speed", "kept"), [(60, True), (61, False)])
def test_a_measured_speed_above_60_ends_the_place_at_once_even_in_a_hold(speed, kept):
    dials = Dials(settle=0)
    dials.channel.restore(memory(HOME) | PLACED)
    dials.read(0, 0, 0, samples=9)
    dials.channel.hold([0] * 14)
    assert dials.read(speed, speed, speed)[::6] == (speed, memory(HOME) | PLACED * kept)
    assert dials.read(0, 0, 0, samples=20).memory == memory(HOME) | PLACED * kept


@pytest.mark.parametrize("power_cut", [False, True])
@pytest.mark.parametrize(("way_mm", "reach"), [(999, 1), (1000, 2)])
def test_a_placed_train_restarts_as_if_it_had_run_24_m(way_mm, reach, power_cut):
    rig = activated()
    rig.hold()
    if power_cut:
        rig = restored(rig.measure()[6])
    rig.travel(way_mm)
    assert placed(rig) == (reach == 1)
    assert rig.hear(step(HOME + reach + 1, 60)).block == HOME
    assert rig.hear(step(HOME + reach, 60)).block == HOME + reach


@pytest.mark.req("ODO-3")
@pytest.mark.parametrize(
    ("other", "kept"),
    [
        (memory(HOME) | PLACED, True),
        (memory(HOME, True, barred_by=3) | PLACED, True),
        (memory(HOME), False),
        (memory(NEXT) | PLACED, False),
        (memory(HOME, turned=True) | PLACED, False),
    ],
)
def test_a_train_stays_placed_if_both_channels_have_it_in_the_same_block_and_direction(other, kept):
    one = memory(HOME) | PLACED
    for mine, theirs in ((one, other), (other, one)):
        rig = restored(mine).select(0)
        rig.run(theirs={"memory": theirs})
        assert placed(rig) == kept
        assert rig.hear(step(HOME + 20, 60)).block == (HOME if kept else HOME + 20)


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize(("start", "to"), [(TR, TBN), (TBN, TR)])
def test_turning_round_ends_the_place(start, to):
    rig = activated(position=start)
    rig.select(to).run()
    assert not placed(rig)


@pytest.mark.req("ODO-3")
def test_a_step_in_the_first_decision_does_not_keep_a_place_that_only_one_channel_has():
    rig = restored(memory(HOME) | PLACED)
    rig.run(heard=word(step(HOME, 60)), theirs={"memory": memory(HOME)})
    assert not placed(rig)


def test_a_dropped_sample_does_not_end_the_place():
    dials, agreed = Dials(), [0, 0, 0, 0, 0, 0, memory() | PLACED]
    dials.read(61, 61, 61)
    dials.channel.decide(agreed, agreed, [0] * 14)
    assert dials.peek().memory & PLACED


@pytest.mark.req("SUP-8")
def test_a_hold_forgets_the_step_that_lets_p20_move_a_turnback():
    rig = activated(position=TBN)
    rig.hold()
    assert rig.run(100).status & ACTIVE
    assert (rig.close(P20).run().limit, rig.last.status & GRANTED) == (0, GRANTED)


def test_a_hold_shows_nothing_of_the_track():
    assert activated(ahead=40, free=2, length_m=100).hold()[8:] == (-1, -1, -1, -1, -1, 0)
