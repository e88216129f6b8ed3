import pytest

from tests.channel_a.encoder import SOP2W_CODES, SOP3_CODES, p, page, short_p, short_step, step, thrice, twice
from tests.channel_a.rig import (
    ACTIVE,
    BARRED,
    LEFT,
    RUN,
    TBN,
    TR,
    activated_train,
    in_silence,
    placed_train,
    ready_train,
)


def in_kmh(name):
    return {"0n": 0, "0p": 0, None: -1}.get(name, name)


@pytest.mark.req("TEL-3", "TEL-9", "SUP-9", "CAB-1")
@pytest.mark.parametrize(("encode", "codes", "free"), [(step, SOP3_CODES, 0), (short_step, SOP2W_CODES, -1)])
@pytest.mark.parametrize("address", [0, 170, 255])
def test_every_code_of_both_formats(encode, codes, free, address):
    train = activated_train(address=address)
    for name in codes:
        decision = train.hear(thrice(encode(address, 85, ahead=name)))
        assert (decision.block, decision.step, decision.next, decision.free) == (address, 85, in_kmh(name), free)
        if name is not None:
            decision = train.hear(thrice(encode(address, name)))
            assert (decision.limit, bool(decision.status & BARRED)) == (in_kmh(name), name == "0n")


@pytest.mark.req("CAB-1")
@pytest.mark.parametrize("free", [1, 10, 15])
def test_free_blocks_are_shown_and_orders_are_ignored(free):
    word = thrice(step(7, 60, ahead=55, free=free, order=7))
    assert activated_train(length_m=120).hear(word)[8:] == (7, 60, 55, 120, free, word)


@pytest.mark.req("CAB-1")
@pytest.mark.parametrize(("ahead", "distance"), [("0p", 99), (55, 99), (60, -1), (65, -1), (None, -1)])
def test_the_distance_is_shown_only_before_a_lower_step(ahead, distance):
    assert activated_train(length_m=100, ahead=ahead).travel(1).distance == distance


@pytest.mark.req("TEL-9")
@pytest.mark.parametrize(("message", "metres"), [(p(9, 319, 2), 319), (short_p(9, 300), 300), (short_p(9, 20), 20)])
def test_the_block_length_comes_from_the_p_less_the_way_since(message, metres):
    for way_mm, left_m in (0, metres), (1, metres - 1), (3000, metres - 3), (29000, max(metres - 29, 0)):
        train = ready_train()
        train.hear(thrice(message), p20=True)
        train.travel(way_mm)
        assert train.hear(thrice(step(9, 60, ahead=20))).distance == left_m


def after_entering_by(message, switch):
    """The train and its decision on the first step of block 8, which this P announces at the end of block 7."""
    train = in_silence(length_m=30, switch=switch)
    train.hear(thrice(message))
    return train, train.hear(thrice(short_step(8, 58, ahead=20)))


@pytest.mark.req("TEL-9", "SUP-9", "ACT-1")
@pytest.mark.parametrize("switch", [TR, TBN])
@pytest.mark.parametrize("field", [0, 31])
def test_sop2w_lengths_0_and_31_are_unknown_and_do_not_hold_off_the_next_block(field, switch):
    train, decision = after_entering_by(short_p(8, field * 10), switch)
    assert (decision.block, decision.step, decision.distance) == (8, 58, 0)
    train.hear(thrice(short_p(9)))
    assert train.hear(thrice(short_step(9, 35))).block == 9


@pytest.mark.req("TEL-9", "SUP-9")
def test_every_other_sop2w_length_is_known():
    for metres in range(10, 310, 10):
        assert after_entering_by(short_p(8, metres), TR)[1].distance == metres


@pytest.mark.req("TEL-9", "SUP-9")
@pytest.mark.parametrize(
    ("value", "metres"), [(31, 31), (319, 319), (320, 0), (351, 31), (959, 319), (960, 0), (961, 0)]
)
def test_a_sop3_length_shares_its_field_with_the_slope(value, metres):
    assert after_entering_by(page(8, 0, value), TR)[1].distance == metres


@pytest.mark.req("ACT-3")
def test_a_train_switched_on_within_a_block_is_not_activated():
    decision = ready_train().run(5, heard=thrice(step(0, 60)))
    assert (decision.limit, decision.reason, *decision[8:13]) == (0, "not_activated", 0, -1, -1, -1, -1)


@pytest.mark.req("ACT-1", "ACT-2", "TEL-7")
@pytest.mark.parametrize(
    ("word", "p20", "activated"),
    [(thrice(p(9)), True, True), (thrice(p(9)), False, False), (twice(p(9)), True, False), (thrice(p(8)), True, False)]
    + [(thrice(page(9, number, 0)), True, False) for number in range(1, 8)],
)
def test_the_first_activation_takes_p20_and_three_copies_of_the_same_loops_p(word, p20, activated):
    train = ready_train()
    assert not train.hear(word, p20=p20).status & ACTIVE
    assert train.hear(thrice(step(9, 60)), p20=False).limit == 60 * activated


def test_block_0_does_not_succeed_an_unknown_block():
    train = ready_train()
    train.hear(thrice(p(0)))
    assert train.hear(thrice(step(0, 60))).limit == 0


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize(("way_mm", "limit"), [(30000, 60), (30001, 0)])
def test_the_step_must_follow_its_p_within_30_m(way_mm, limit):
    train = ready_train()
    train.hear(thrice(p(9)), p20=True)
    train.travel(way_mm)
    assert train.hear(thrice(step(9, 60)), p20=False).limit == limit


@pytest.mark.req("ACT-2")
def test_the_way_from_a_p_counts_from_when_it_was_last_heard():
    train = ready_train()
    train.hear(thrice(p(9, 100)), p20=True)
    train.travel(20000)
    train.travel(2000, thrice(p(9, 100)))
    train.travel(3000, thrice(p(9, 100)))
    train.travel(30000)
    assert train.hear(thrice(step(9, 60, ahead=20))).distance == 100 - 5 - 30


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize(("way_mm", "limit"), [(30000, 60), (30001, 0), (40000, 0)])
def test_a_block_that_sends_p_for_over_30_m_has_not_noticed_the_train(way_mm, limit):
    train = in_silence()
    train.travel(1000, thrice(p(8)))
    train.travel(15000, thrice(p(8)))
    assert train.travel(way_mm - 15000, thrice(p(8))).limit == limit
    assert train.hear(thrice(step(8, 60))).limit == limit


def test_another_p_starts_the_way_along_it_afresh():
    train = ready_train()
    train.hear(thrice(p(8, 200)), p20=True)
    train.travel(30001, thrice(p(8, 200)))
    train.travel(5000, thrice(p(9, 100)))
    assert train.hear(thrice(step(9, 60, ahead=20))).distance == 100


@pytest.mark.req("ACT-1", "ACT-3")
@pytest.mark.parametrize(("home", "successor"), [(7, 8), (254, 255), (255, 0), (0, 1)])
def test_the_old_step_applies_from_p_until_the_new_step(home, successor):
    train = in_silence(address=home)
    train.travel(2000)
    assert train.hear(thrice(p(successor, 100)))[6::2][:2] == (60, home)
    train.travel(3000)
    decision = train.hear(thrice(step(successor, 80, ahead=20)))
    assert (decision.limit, decision.block, decision.distance) == (80, successor, 95)


@pytest.mark.req("ACT-1", "ACT-3")
@pytest.mark.parametrize(("address", "activated"), [(7, True), (8, True), (9, False), (6, False)])
@pytest.mark.parametrize("p20", [False, True])
def test_a_train_that_knows_its_block_takes_a_near_p_without_p20_and_no_other_with_it(address, activated, p20):
    train = placed_train()
    train.hear(thrice(p(address)), p20=p20)
    assert train.hear(thrice(step(address, 60)), p20=False).limit == 60 * activated


def test_a_block_entered_from_within_has_no_known_end():
    train = placed_train()
    train.hear(thrice(p(7, 100)))
    assert train.hear(thrice(step(7, 60, ahead=20))).distance == 0


@pytest.mark.req("ACT-3")
@pytest.mark.parametrize("address", [6, 7])
def test_an_informed_train_takes_no_p_but_from_ahead(address):
    train = in_silence()
    train.run(moved=-1)
    train.hear(thrice(p(8)), moved=0)
    train.hear(thrice(p(address)))
    assert train.hear(thrice(step(8, 40))).limit == 40


@pytest.mark.req("SUP-4")
def test_a_p_does_not_revive_a_stale_step():
    train = in_silence()
    train.travel(30000)
    assert train.hear(thrice(p(8))).limit == 0
    assert train.hear(thrice(step(8, 40))).limit == 40


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize("copies", [twice, thrice])
@pytest.mark.parametrize(("kmh", "barred_by", "reason"), [(60, -1, "not_activated"), ("0n", 8, "stop_0n")])
def test_a_train_that_follows_into_an_occupied_block_is_stopped(copies, kmh, barred_by, reason):
    train = in_silence(length_m=40)
    decision = train.hear(copies(step(8, kmh)))
    assert (decision.limit, decision.reason, train.memory()) == (0, reason, (8, 0, 0, barred_by))
    assert train.hear(thrice(step(8, 60))).limit == 0
    train.hear(thrice(p(9, 100)))
    assert train.hear(thrice(step(9, 50))).limit == 50


@pytest.mark.req("ACT-2")
def test_the_block_that_stopped_the_train_activates_it_by_a_p_of_its_own():
    train = in_silence()
    train.hear(thrice(step(8, 60)))
    train.hear(thrice(p(8)), p20=True)
    assert train.hear(thrice(step(8, 60))).limit == 60


@pytest.mark.req("ACT-3")
@pytest.mark.parametrize(("way_mm", "block"), [(59999, 7), (60000, 8)])
def test_the_next_loop_is_believed_only_in_the_last_40_m(way_mm, block):
    for words in [thrice(step(8, 80))], [thrice(p(8)), thrice(step(8, 80))]:
        train = activated_train(length_m=100)
        train.travel(way_mm)
        assert [train.hear(word) for word in words][-1].block == block


@pytest.mark.req("ACT-3")
@pytest.mark.parametrize("address", [6, 9])
@pytest.mark.parametrize("kmh", [85, "0n"])
def test_crosstalk_changes_nothing_even_with_p20(address, kmh):
    train = in_silence()
    train.hear(thrice(p(address)), p20=True)
    assert train.hear(thrice(step(address, kmh))).limit == 60
    assert train.memory() == (7, 1, 0, -1)


@pytest.mark.req("ACT-2")
def test_the_own_step_cancels_a_p_heard_too_early():
    train = in_silence()
    train.hear(thrice(p(8)))
    train.hear(thrice(step(7, 60)))
    assert train.hear(thrice(step(8, 60))).reason == "not_activated"


def test_the_own_p_heard_again_does_not_move_the_end_of_the_block():
    train = in_silence(length_m=100)
    train.travel(30000)
    train.hear(thrice(p(7, 100)), p20=True)
    assert train.hear(thrice(step(7, 60, ahead=20))).distance == 70


@pytest.mark.req("SUP-8")
def test_in_tbn_only_a_train_without_a_place_takes_any_p():
    train = in_silence(switch=TBN)
    train.travel(30000)
    train.hear(thrice(p(20)))
    assert train.hear(thrice(step(20, 60))).block == 7


@pytest.mark.req("TEL-7", "SUP-3")
@pytest.mark.parametrize("address", [7, 8])
def test_two_copies_only_restrict(address):
    train = in_silence(doors=3, ahead=70, free=4)
    train.hear(thrice(p(8)))
    decision = train.hear(twice(step(address, 80, doors=1, ahead=20, free=1)))
    assert (decision.permits, *decision[8:13]) == (RUN | LEFT, 7, 60, 70, -1, 4)
    decision = train.hear(twice(step(address, 40, doors=2)))
    assert (decision.permits, decision.limit, train.memory()) == (RUN, 40, (7, 1, 0, -1))
    train.hear(twice(step(address, "0n")))
    train.hear(twice(step(address, 60)))
    assert train.memory() == (7, 1, 0, address)


def test_silence_is_not_a_step_from_block_0():
    assert in_silence(address=0).run().limit == 60


def test_a_word_is_read_anew_when_only_its_copies_change():
    train = in_silence(40)
    assert train.run(heard=twice(step(7, 60))).limit == 40
    assert train.run(heard=thrice(step(7, 60))).limit == 60


@pytest.mark.req("ACT-2")
def test_silence_since_power_up_is_no_p_of_block_0():
    train = ready_train()
    train.run(p20=True)
    decision = train.hear(thrice(step(0, 60)))
    assert (decision.block, decision.status & ACTIVE) == (0, 0)
