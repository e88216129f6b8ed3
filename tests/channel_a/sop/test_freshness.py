"""How long a step holds, and what keeps it fresh."""

import pytest

from tests.channel_a.encoder import p, page, step, thrice, twice
from tests.channel_a.rig import (
    ACTIVE,
    LEFT,
    RECEPTION,
    RETURNING,
    RUN,
    Train,
    activated_train,
    hold,
    in_silence,
    measure,
    ready_train,
)

pytestmark = pytest.mark.req("SUP-4")


def cycles_left(train, **changes):
    """For how many more cycles the train has a limit."""
    return next(cycle for cycle in range(400) if not train.run(**changes).limit)


def test_information_lasts_under_30_m():
    train = in_silence()
    assert train.travel(29998).limit == 60
    assert train.run(speed=99).limit == 60
    assert train.run(speed=49).limit == 60
    assert train.run(speed=50)[6:13] == (0, 1 | ACTIVE, 7, -1, -1, -1, -1)
    assert train.hear(thrice(step(7, 40))).limit == 40


@pytest.mark.parametrize(("way_mm", "limit"), [(29999, 60), (30000, 0)])
def test_the_gap_is_bounded_at_any_speed(way_mm, limit):
    assert in_silence().travel(way_mm).limit == limit


@pytest.mark.parametrize("word", [0, thrice(page(7, 1, 60)), thrice(step(3, 60)), thrice(p(9)), thrice(p(6))])
def test_information_lasts_under_245_cycles_and_reception_under_45(word):
    train = activated_train()
    assert train.run(44, heard=word).status & RECEPTION
    assert not train.run().status & RECEPTION
    assert train.run(199).limit == 60
    assert train.run().reason == "no_information"


REFRESHING = [twice(step(7, 60)), twice(p(7)), thrice(p(7)), twice(p(8)), thrice(p(8))]


@pytest.mark.parametrize("word", REFRESHING)
def test_a_p_or_two_copies_refresh_a_step_but_not_beyond_310_cycles(word):
    train = in_silence()
    train.run(49)
    assert train.hear(word).status & RECEPTION
    assert cycles_left(train) == 244
    assert cycles_left(activated_train(), heard=word) == 309


@pytest.mark.parametrize("word", REFRESHING)
def test_nothing_less_than_a_whole_step_revives_a_stale_one(word):
    train = in_silence()
    train.run(244)
    assert train.run(2, heard=word).limit == 0


@pytest.mark.parametrize(("speed", "overdue_mm"), [(0, 30000), (10000, 43000), (10009, 43011)])
def test_an_old_step_holds_for_one_gap_and_1_3_s_whatever_is_heard(speed, overdue_mm):
    for short_mm, limit in (1, 60), (0, 0):
        train = in_silence()
        train.travel(20000, twice(p(8)))
        train.travel(overdue_mm - 20000 - speed // 50 - short_mm, twice(p(8)))
        assert train.hear(twice(p(8)), speed=speed).limit == limit


def test_the_carrier_is_returning_in_its_first_ten_calls_after_a_gap():
    channel = Train().channel
    assert measure(channel, count=12).memory == 0
    for _ in range(2):
        assert measure(channel, count=11).memory == 0
        flags = [measure(channel, count=12).memory for _ in range(5)]
        hold(channel)
        flags += [measure(channel, count=12).memory for _ in range(7)]
        assert flags == [RETURNING] * 10 + [0] * 2


@pytest.mark.parametrize(("returning", "excused"), [(1, 1), (9, 9), (10, 10), (11, 10), (30, 10)])
def test_a_returning_carrier_gets_ten_cycles_after_each_refresh(returning, excused):
    train = activated_train()
    for _ in range(2):
        train.hear(thrice(step(7, 60)))
        train.run(returning, theirs={"memory": RETURNING})
        assert cycles_left(train) == 244 - returning + excused


def test_the_way_under_a_returning_carrier_is_no_gap():
    train = in_silence()
    train.hear(thrice(p(8)))
    train.travel(29900)
    assert train.run(10, speed=20000, flags=RETURNING).limit == 60
    assert train.hear(thrice(step(8, 40)), speed=0, flags=0).limit == 40


def test_a_train_that_has_never_been_informed_has_no_patience():
    train = ready_train()
    train.hear(thrice(p(9)), p20=True)
    train.run(speed=30001 * 50, flags=RETURNING)
    assert train.hear(thrice(step(9, 60)), speed=0, p20=False).limit == 0


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize(("gap", "block"), [(11, 8), (12, 7)])
def test_a_gap_of_12_cycles_may_have_hidden_the_p(gap, block):
    train = in_silence()
    train.run(gap - 1)
    assert train.hear(thrice(step(8, 60))).block == block


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize("doubt", [lambda train: train.run(20), lambda train: train.hear(twice(p(8)))])
def test_a_hidden_p_is_waited_for_for_50_cycles_under_the_lower_step(doubt):
    train = in_silence(doors=3)
    doubt(train)
    decision = train.run(50, heard=thrice(step(8, 40, doors=1)))
    assert (decision.permits, decision.limit, decision.block) == (RUN | LEFT, 40, 7)
    assert decision.status & RECEPTION
    assert (train.run().reason, train.memory()) == ("not_activated", (8, 0, 0, -1))


@pytest.mark.req("ACT-2")
def test_a_p_that_comes_again_ends_the_wait_and_the_next_block_has_a_wait_of_its_own():
    train = in_silence()
    for block in 8, 9:
        train.run(20)
        assert train.run(50, heard=thrice(step(block, 80))).block == block - 1
        train.hear(thrice(p(block)))
        assert train.hear(thrice(step(block, 80)))[6::2][:2] == (80, block)


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize("word", [thrice(step(7, 60)), twice(p(7))])
def test_the_own_loop_leaves_no_doubt(word):
    train = activated_train()
    train.run(20, heard=0)
    train.hear(thrice(step(7, 60)))
    train.hear(word)
    assert train.hear(thrice(step(8, 60))).block == 8


def test_a_train_without_information_does_not_wait():
    train = in_silence()
    train.run(245)
    assert train.hear(thrice(step(8, 60))).block == 8
