"""SOP's steps 2 and 4: the bar of 0n, heard or announced, and turning round."""

import pytest

from tests.channel_b.encoder import p, page, short_p, short_step, step
from tests.channel_b.rig import (
    ACTIVE,
    CONFIRMED,
    FAR,
    HOME,
    NEXT,
    NO_LOOP,
    P20,
    TA,
    TBN,
    TN,
    TR,
    activated,
    barred,
    lapsed,
    memory,
    remembered,
    restored,
    standing,
)

pytestmark = pytest.mark.req("SUP-7")
BACK = 60  # on a route back


@pytest.mark.parametrize("address", [0, FAR])
def test_a_strange_0n_bars_an_uninformed_train_until_the_same_loop_lifts_it(address):
    rig = lapsed().close(P20)
    assert barred(rig.hear(step(address, "0n"), 2))
    for message, copies in (
        (step(5, "0n"), 3),
        (step(5, 60), 3),
        (step(address, "0n"), 3),
        (step(address, 60), 2),
        (page(address, 1, 0), 3),
    ):
        assert rig.hear(message, copies).limit == 0
        assert remembered(rig) == memory(HOME, True, barred_by=address)
    assert rig.close(CONFIRMED).run(300).reason == "stop_0n"
    assert rig.hear(step(address, "0p", ahead="0n")).limit == 0
    assert rig.hear(step(address, "0p", ahead="0p")).limit == 20


@pytest.mark.parametrize("make", [step, short_step])
@pytest.mark.parametrize("copies", [2, 3])
@pytest.mark.parametrize("kmh", ["0p", 35])
def test_a_stranger_that_announces_a_0n_bars(kmh, copies, make):
    rig = lapsed()
    assert barred(rig.hear(make(FAR, kmh, ahead="0n"), copies))
    assert remembered(rig) == memory(HOME, True, barred_by=FAR)
    assert not barred(rig.hear(make(FAR, kmh)))


@pytest.mark.parametrize(("first", "second"), [(FAR, FAR + 1), (255, 0)])
@pytest.mark.parametrize("copies", [2, 3])
@pytest.mark.parametrize(("kmh", "ahead", "warns"), [("0n", None, True), (35, "0n", True), (35, None, False)])
def test_a_strangers_bar_follows_the_train_over_a_joint(kmh, ahead, warns, copies, first, second):
    rig = lapsed()
    rig.hear(step(first, "0n"))
    rig.hear(step(second, kmh, ahead=ahead), copies)
    assert remembered(rig) == memory(HOME, True, barred_by=first if copies == 2 else second if warns else -1)


@pytest.mark.parametrize(
    ("copies", "addresses"), [(2, [FAR + 1]), (3, [FAR + 2]), (3, [FAR - 1]), (3, [200, FAR + 1]), (3, [200, 201])]
)
def test_a_bar_passes_only_from_the_last_stranger_to_the_next_address(copies, addresses):
    rig = lapsed()
    rig.hear(step(FAR, "0n"), copies)
    for address in addresses:
        rig.hear(step(address, 60))
    assert remembered(rig) == memory(HOME, True, barred_by=FAR)


def test_strangers_that_locate_the_train_do_not_lift_its_bar():
    rig = lapsed(kmh="0n")
    rig.hold()
    rig.select(TN).run(speed=100)
    for block in range(3):
        rig.hear(step(FAR + block, 60))
    assert remembered(rig) == memory(FAR + 2, barred_by=HOME)


@pytest.mark.parametrize(("copies", "barred_by"), [(2, HOME), (3, -1)])
def test_three_copies_from_a_loop_that_can_be_under_the_train_lift_any_bar(copies, barred_by):
    rig = activated("0n")
    rig.hear(step(NEXT, "0p"), copies)
    assert remembered(rig) == memory(NEXT, barred_by=barred_by)


def test_a_step_that_is_waited_on_warns_but_does_not_clear():
    rig = activated()
    rig.run(20)
    rig.hear(step(NEXT, "0n"))
    rig.hear(step(NEXT, 60))
    assert remembered(rig) == memory(HOME, True, barred_by=NEXT)


@pytest.mark.parametrize("make", [step, short_step])
@pytest.mark.parametrize("ahead", ["0p", 35, None])
def test_two_copies_announce_a_0n_and_three_take_that_back(make, ahead):
    rig = activated()
    assert not barred(rig.hear(make(HOME, 35, ahead="0n"), 2))
    rig.hear(make(HOME, 35, ahead=ahead), 2)
    assert remembered(rig) == memory(HOME, True, barred_by=NO_LOOP)
    rig.hear(make(HOME, 35, ahead=ahead))
    assert remembered(rig) == memory(HOME, True)


def test_silence_after_an_announced_0n_bars_after_10_m():
    rig = activated()
    rig.hear(step(NEXT, 60, ahead="0n"))
    assert [barred(rig.travel(way_mm)) for way_mm in (9999, 1)] == [False, True]
    assert not barred(rig.hear(step(NEXT, 60)))


@pytest.mark.parametrize("address", [HOME, NEXT])
def test_silence_after_an_announced_0n_bars_after_245_cycles(address):
    rig = activated()
    rig.hear(step(address, 60, ahead="0n"))
    assert rig.cycles_until(barred) == 245


def test_an_informed_train_runs_on_towards_an_announced_0n():
    rig = activated(ahead="0n", length_m=1)
    assert [barred(rig.travel(way_mm)) for way_mm in (29999, 1)] == [False, True]


@pytest.mark.parametrize(
    ("speed", "left_mm", "limit"), [(0, 1000, 20), (0, 999, 0), (49, 1147, 20), (49, 1146, 0), (0, 0, 0)]
)
def test_p20_ends_3_s_and_a_metre_before_an_announced_0n(speed, left_mm, limit):
    rig = activated("0p", ahead="0n", length_m=10).close(P20)
    rig.travel(10000 - left_mm)
    assert rig.run(speed=speed).limit == limit
    assert rig.hear(step(HOME, "0p", ahead="0p")).limit == 20


@pytest.mark.parametrize(("way_mm", "limit"), [(9999, 0), (10000, 20), (10001, 20)])
def test_p20_goes_on_in_a_block_whose_end_is_unknown(way_mm, limit):
    rig = activated().close(P20)
    rig.hear(p(NEXT, 10))
    rig.travel(way_mm)
    assert rig.hear(step(NEXT, "0p", ahead="0n")).limit == limit


def test_a_restart_turns_an_announced_0n_into_a_bar_and_forgets_the_end_of_the_block():
    rig = activated(ahead="0n", length_m=1)
    rig.hold()
    assert barred(rig.run())
    assert not barred(rig.hear(step(HOME, "0p", ahead="0n")))


@pytest.mark.req("SUP-8")
def test_an_activation_holds_for_one_direction_and_the_way_forwards_is_barred_until_its_loop_is_heard():
    rig = activated(length_m=100)
    assert not barred(rig.select(TBN).run())
    assert remembered(rig) == memory(turned=True, barred_by=HOME)
    rig.hear(p(BACK))
    assert rig.hear(step(BACK, 30, ahead="0n")).limit == 30
    assert remembered(rig) == memory(BACK, True, True, HOME)
    rig.hear(p(BACK + 1))
    assert barred(rig.select(TA).run())
    assert barred(rig.hear(step(BACK + 1, 30)))
    assert remembered(rig) == memory(HOME, barred_by=HOME)
    assert not barred(rig.hear(step(HOME + 33, 30)))
    assert remembered(rig) == memory(HOME + 33)


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize(
    ("home", "barred_by", "kept", "back"),
    [(-1, -1, -1, -1), (-1, FAR, FAR, FAR), (-1, NO_LOOP, NO_LOOP, -1), (0, FAR, 0, 0), (255, NO_LOOP, 255, 255)],
)
def test_turning_round_and_back_keeps_the_home_or_else_the_bar(home, barred_by, kept, back):
    rig = restored(memory(home, barred_by=barred_by))
    rig.select(TBN).run()
    assert remembered(rig) == memory(turned=True, barred_by=kept)
    rig.select(TR).run(10)
    assert remembered(rig) == memory(back, barred_by=kept)


@pytest.mark.req("SUP-8")
def test_a_0n_halts_a_turnback_until_three_copies_of_another_step():
    rig = activated(position=TBN)
    steps = (("0n", 2), (30, 2), (30, 3), (30, 2), ("0n", 3))
    assert [barred(rig.hear(step(HOME, kmh), copies)) for kmh, copies in steps] == [True, True, False, False, True]
    assert remembered(rig) == memory(HOME, True, True)
    rig.hold()
    assert not barred(rig.run())


@pytest.mark.req("SUP-8")
def test_strangers_mean_nothing_to_the_bar_of_a_turnback():
    rig = lapsed(position=TBN)
    assert not barred(rig.hear(step(FAR, "0n")))
    assert remembered(rig) == memory(HOME, True, True)


def test_a_train_without_a_home_is_barred_where_it_stands():
    rig = standing()
    rig.hear(step(FAR, "0n"), 2)
    assert remembered(rig) == memory(FAR, barred_by=FAR)


@pytest.mark.parametrize("make", [step, short_step])
@pytest.mark.parametrize("copies", [2, 3])
@pytest.mark.parametrize("position", [TR, TBN])
@pytest.mark.parametrize(("kmh", "ahead", "bars"), [("0p", "0n", True), ("0p", "0p", False), (20, "0n", False)])
def test_a_0p_before_a_0n_counts_as_0n_without_its_p(kmh, ahead, bars, position, copies, make):
    rig = activated(position=position)
    assert barred(rig.hear(make(NEXT, kmh, ahead=ahead), copies)) == bars
    assert not barred(rig.hear(make(NEXT, "0p")))


@pytest.mark.parametrize("with_p", [False, True])
@pytest.mark.parametrize(("address", "ahead", "limit"), [(NEXT, "0n", 20), (NEXT, "0p", 0), (HOME, "0n", 0)])
def test_the_end_of_the_home_block_is_not_where_a_0n_announced_by_another_begins(address, ahead, limit, with_p):
    rig = activated(ahead="0n", length_m=10).close(P20)
    rig.travel(9500)
    rig.run(12)
    if with_p:
        rig.hear(p(NEXT))
    assert rig.hear(step(address, "0p", ahead=ahead), 2).limit == limit


@pytest.mark.req("CAB-1")
def test_a_0n_announced_by_another_block_leaves_the_distance_shown():
    rig = activated(ahead=20, length_m=30)
    rig.hear(p(NEXT))
    assert rig.hear(step(NEXT, 60, ahead="0n"), 2).distance == 30


@pytest.mark.parametrize(("speed", "seen"), [(9000, (False, "stop_0p")), (10000, (True, "stop_0n"))])
def test_the_approach_to_an_announced_0n_shows_as_a_bar(speed, seen):
    decision = activated("0p", length_m=30, ahead="0n").run(speed=speed)
    assert (barred(decision), decision.reason) == seen


@pytest.mark.parametrize(
    ("address", "free", "expected"),
    [(NEXT, p(NEXT, 1), True), (HOME, p(HOME, 1), False), (NEXT, short_p(NEXT, 310), False)],
)
def test_an_announced_0n_bars_no_approach_in_a_block_whose_end_is_unknown(address, free, expected):
    rig = standing()
    rig.hear(step(HOME, 60))
    rig.hear(free)
    assert rig.hear(step(address, "0p", ahead="0n")).status & ACTIVE
    assert barred(rig.run(speed=1)) == expected


@pytest.mark.parametrize("located", [False, True])
def test_a_strangers_bar_passes_to_the_next_loop_only_until_the_train_is_located(located):
    rig = standing()
    rig.hear(step(HOME, 60))
    assert barred(rig.hear(step(FAR, "0n")))
    if located:
        rig.hear(step(HOME, 60), copies=2)
    assert barred(rig.hear(step(FAR + 1, 60))) == located
