"""What bars a train, and what lifts the bar."""

import pytest

from tests.channel_a.encoder import p, short_p, short_step, step, thrice, twice
from tests.channel_a.rig import BARRED, TBN, TR, in_silence, placed_train, ready_train

pytestmark = pytest.mark.req("SUP-7", "SUP-10")


def bar(train):
    return train.memory()[3]


def test_a_0n_outlasts_the_signal_and_a_restart():
    train = in_silence("0n")
    train.run(300)
    train.hold()
    train.run(100)
    assert train.run(p20=True).reason == "stop_0n"
    assert train.hear(thrice(step(7, "0p"))).limit == 20


@pytest.mark.parametrize("address", [0, 40])
def test_a_strangers_0n_binds_until_that_loop_relents(address):
    train = placed_train()
    train.hear(twice(step(address, "0n")), p20=True)
    for word in thrice(step(90, "0n")), thrice(step(90, 60)), twice(step(address, 60)), thrice(step(address, "0n")):
        assert train.hear(word).limit == 0
        assert train.memory() == (7, 0, 0, address)
    assert train.hear(thrice(step(address, "0p"))).limit == 20


@pytest.mark.parametrize("address", [7, 8])
def test_three_copies_from_a_loop_that_can_be_under_the_train_lift_any_bar(address):
    train = placed_train()
    train.hear(thrice(step(40, "0n")))
    train.hear(twice(step(address, 60)))
    assert bar(train) == 40
    train.hear(thrice(step(address, 60)))
    assert bar(train) == -1


def test_a_barred_train_gets_no_limit_from_an_old_step():
    train = in_silence()
    train.hear(twice(step(7, "0n")))
    assert train.hear(thrice(p(8))).step == 0


def test_a_step_that_is_waited_on_warns_but_does_not_clear():
    train = in_silence()
    train.run(20)
    train.hear(thrice(step(8, "0n")))
    train.hear(thrice(step(8, 60)))
    assert train.memory() == (7, 1, 0, 8)


@pytest.mark.parametrize("encode", [step, short_step])
@pytest.mark.parametrize("ahead", ["0p", 20, None])
def test_two_copies_announce_a_0n_and_three_take_it_back(encode, ahead):
    train = in_silence()
    decision = train.hear(twice(encode(7, 35, ahead="0n")))
    assert (decision.limit, decision.status & BARRED, bar(train)) == (35, 0, 256)
    train.hear(twice(encode(7, 35, ahead=ahead)))
    assert bar(train) == 256
    train.hear(thrice(encode(7, 35, ahead=ahead)))
    assert bar(train) == -1


@pytest.mark.parametrize("encode", [step, short_step])
@pytest.mark.parametrize("copies", [twice, thrice])
@pytest.mark.parametrize("ahead", ["0p", 20, None])
def test_a_stranger_that_announces_a_0n_bars_until_it_relents(encode, copies, ahead):
    train = placed_train()
    train.hear(copies(encode(40, 35, ahead="0n")), p20=True)
    for word in encode(40, 35, ahead="0n"), encode(90, 35, ahead="0n"):
        assert (train.hear(thrice(word)).limit, bar(train)) == (0, 40)
    assert (train.hear(thrice(encode(40, 35, ahead=ahead))).limit, bar(train)) == (20, -1)


@pytest.mark.parametrize(("first", "second"), [(40, 41), (255, 0)])
@pytest.mark.parametrize(("kmh", "ahead", "barred"), [("0n", None, True), (60, "0n", True), (60, 60, False)])
def test_a_strangers_bar_follows_the_train_over_a_joint(first, second, kmh, ahead, barred):
    train = placed_train()
    train.hear(thrice(step(first, 60, ahead="0n")))
    train.hear(twice(step(second, kmh, ahead=ahead)))
    assert bar(train) == first
    train.hear(thrice(step(second, kmh, ahead=ahead)))
    assert bar(train) == (second if barred else -1)


@pytest.mark.parametrize("addresses", [(39,), (42,), (90, 41), (90, 91)])
def test_only_the_next_block_takes_over_and_only_the_last_strangers_bar(addresses):
    train = placed_train()
    train.hear(thrice(step(40, "0n")))
    for address in addresses:
        train.hear(thrice(step(address, 60)))
    assert bar(train) == 40


def test_a_bar_set_by_two_copies_is_not_taken_over():
    train = placed_train()
    train.hear(twice(step(40, "0n")))
    train.hear(thrice(step(41, 60)))
    assert bar(train) == 40


def test_a_reversed_trains_bar_is_not_taken_over():
    train = placed_train(50)
    train.run(switch=TBN)
    for address in 7, 50, 51:
        train.hear(thrice(step(address, 60)))
    assert train.memory() == (7, 0, 1, 50)


@pytest.mark.parametrize(("way_mm", "cycles", "barred"), [(9999, 243, False), (10000, 1, True), (0, 244, True)])
def test_silence_after_an_announcement_may_be_the_0n(way_mm, cycles, barred):
    train = ready_train()
    train.hear(thrice(step(7, 60, ahead="0n")), p20=True)
    train.travel(way_mm)
    assert train.run(cycles).limit == (0 if barred else 20)
    assert train.hear(thrice(step(7, 60, ahead="0n"))).limit == 20


def test_an_informed_train_rides_through_a_gap_before_an_announced_0n():
    train = in_silence(ahead="0n")
    assert train.travel(29999).limit == 60
    assert train.travel(1).reason == "stop_0n"


@pytest.mark.parametrize(("speed", "left_mm"), [(0, 1000), (2000, 7000)])
def test_p20_does_not_carry_a_train_into_an_announced_0n(speed, left_mm):
    word = thrice(step(7, "0p", ahead="0n"))
    for closer_mm, limit in (0, 20), (1, 0):
        train = in_silence("0p", length_m=20, ahead="0n")
        train.travel(20000 - left_mm - speed // 50 + closer_mm, word)
        decision = train.hear(word, speed=speed, p20=True)
        assert (decision.limit, bool(decision.status & BARRED)) == (limit, limit == 0)
        assert train.hear(thrice(step(7, "0p"))).limit == 20


@pytest.mark.parametrize(
    ("kmh", "length_m", "run_mm", "barred"),
    [("0p", 2, 1999, True), ("0p", 2, 2000, False), ("0p", 0, 0, False), (20, 2, 1999, False)],
)
def test_the_approach_is_guarded_only_under_step_0_in_a_block_of_known_length(kmh, length_m, run_mm, barred):
    train = in_silence()
    train.hear(thrice(p(8, length_m)))
    train.travel(run_mm)
    assert bool(train.hear(thrice(step(8, kmh, ahead="0n"))).status & BARRED) == barred


def test_a_restart_forgets_the_length_of_the_block():
    train = in_silence(length_m=100)
    train.hold()
    assert not train.hear(thrice(step(7, "0p", ahead="0n"))).status & BARRED


def test_a_restart_turns_an_announcement_into_a_bar():
    train = in_silence(ahead="0n")
    train.hold()
    assert (train.run().status & BARRED, bar(train)) == (BARRED, 256)
    train.hear(thrice(step(7, 60)))
    assert bar(train) == -1


@pytest.mark.req("SUP-8")
def test_a_reversed_train_is_halted_by_its_own_loop_and_keeps_the_bar_of_the_way_forwards():
    train = placed_train(50)
    train.run(switch=TBN)
    train.hear(thrice(p(7)))
    for word, halted in (
        (thrice(step(7, 30, ahead="0n")), False),
        (twice(step(7, "0n")), True),
        (twice(step(7, 30)), True),
        (thrice(step(7, "0n")), True),
        (thrice(step(7, 30)), False),
    ):
        assert (bool(train.hear(word).status & BARRED), bar(train)) == (halted, 50)
    train.run(245)
    assert not train.hear(thrice(step(90, "0n"))).status & BARRED
    train.hear(thrice(step(50, 60)))
    assert bar(train) == 50


def test_a_restart_forgets_a_halt():
    train = in_silence("0n", switch=TBN)
    train.hold()
    assert not train.run().status & BARRED


@pytest.mark.parametrize(("block", "message"), [(7, p(7, 100)), (8, short_p(8, 310))])
def test_a_block_entered_from_within_or_of_unknown_length_has_no_approach_to_guard(block, message):
    train = placed_train()
    train.hear(thrice(message))
    decision = train.hear(thrice(step(block, "0p", ahead="0n")), p20=True)
    assert (decision.step, decision.limit) == (0, 20)


@pytest.mark.parametrize("switch", [TR, TBN])
@pytest.mark.parametrize("copies", [twice, thrice])
@pytest.mark.parametrize("address", [7, 8])
@pytest.mark.parametrize(("kmh", "ahead", "barred"), [("0p", "0n", True), ("0p", "0p", False), (20, "0n", False)])
def test_without_a_p_a_0p_before_a_0n_counts_as_0n(switch, copies, address, kmh, ahead, barred):
    train = placed_train(switch=switch)
    for _ in range(2):
        assert bool(train.hear(copies(step(address, kmh, ahead=ahead))).status & BARRED) == barred
    assert not train.hear(thrice(step(address, "0p"))).status & BARRED


@pytest.mark.parametrize(("address", "ahead", "barred"), [(7, "0n", True), (8, "0n", False), (8, "0p", True)])
def test_an_announcement_from_the_next_block_is_not_measured_to_the_end_of_this_one(address, ahead, barred):
    train = in_silence("0p", length_m=20, ahead="0n")
    train.travel(19500)
    assert train.hear(thrice(p(8, 100))).status & BARRED
    assert bool(train.hear(twice(step(address, "0p", ahead=ahead))).status & BARRED) == barred


@pytest.mark.parametrize(("located", "barred_by"), [(False, -1), (True, 50)])
def test_a_strangers_bar_does_not_pass_to_the_next_address_once_a_step_has_located_the_train(located, barred_by):
    train = placed_train()
    train.hear(thrice(step(50, "0n")))
    if located:
        train.hear(twice(step(7, 60)))
    train.hear(thrice(step(51, 60)))
    assert train.memory() == (7, 0, 0, barred_by)
