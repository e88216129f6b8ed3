"""SOP's steps 1 to 3 and 5: the agreed telegram, the mode, P20 and the limit."""

import pytest

from tests.channel_b.cases import either_way
from tests.channel_b.encoder import step, word
from tests.channel_b.rig import (
    ACTIVE,
    CLOSED,
    CUT,
    DRIVE,
    FRESH,
    GRANTED,
    HOME,
    LEFT,
    LINK_DOWN,
    MODES,
    P20,
    RECEPTION,
    RUN,
    SERVICE,
    STANDSTILL,
    TA,
    TB,
    TBN,
    TN,
    TR,
    Rig,
    activated,
    lapsed,
    running,
    standing,
)

POSITIONS = (TN, TR, TA, TB, TBN)


@pytest.mark.req("ODO-3", "TEL-7", "SUP-8")
@either_way
@pytest.mark.parametrize(("position", "source"), [(TR, "heard"), (TBN, "relayed")])
@pytest.mark.parametrize(
    ("first", "second", "agreed"),
    [
        (word(6), word(6), word(6)),
        (word(6), word(6, 2), word(6, 2)),
        (word(6), word(7), 0),
        (word(6), word(6 | 1 << 25), 0),
        (word(0), 0, 0),
        (word((1 << 26) - 1), -1, 0),
    ],
)
def test_a_telegram_counts_if_both_heard_it(one, other, position, source, first, second, agreed):
    rig = Rig(position)
    decision = rig.run(heard=word(99), relayed=word(99), **{one: {source: first}, other: {source: second}})
    assert decision.telegram == agreed


@pytest.mark.req("CMP-7", "SUP-7")
def test_p20_starts_agreed_as_up():
    rig = Rig(TB | P20)
    rig.run(theirs={"contacts": TB})
    assert rig.run().status & GRANTED


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize("to", POSITIONS)
@pytest.mark.parametrize("start", [None, *POSITIONS])
def test_the_mode_follows_the_switch_by_the_table(start, to):
    on_the_move = start in (None, TN) or to in (TN, start) or {start, to} == {TR, TA}
    rig = Rig(start or 0)
    assert rig.run(speed=100).mode == MODES[start]
    assert rig.select(to).run().mode == MODES[to if on_the_move else start]
    assert rig.run(10, speed=0).mode == MODES[to]


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize("position", [0, TR | TA, TN | TBN, TB])
def test_a_switch_at_odds_with_the_mode_for_25_cycles_brakes(position):
    rig = running()
    for _ in range(2):
        assert rig.select(position).cycles_until_reason("mode_refused") == 25
        assert rig.run(2)[:5] == (RUN, CUT | SERVICE, 0, "mode_refused", MODES[TR])
        assert rig.select(TR).run().orders == 0


@pytest.mark.req("SUP-8")
def test_without_a_mode_the_train_stays_braked():
    assert Rig(CLOSED).run(100)[:7] == (RUN, CUT | SERVICE, 0, "mode_refused", 0, 0, 0)


@pytest.mark.req("SUP-8")
def test_without_a_mode_an_informed_train_has_no_limit_to_use():
    rig = activated().select(0)
    rig.hold()
    decision = rig.hear(step(HOME, 60))
    assert (decision.step, decision.limit) == (60, 0)


@pytest.mark.req("SUP-8")
def test_in_tn_the_channel_only_watches_and_afterwards_tests_itself():
    rig = activated(doors=1, ahead=40, free=2, length_m=100)
    assert rig.close(LINK_DOWN).run().reason == "train_link"
    decision = rig.select(TN).close(LEFT | P20).run(condemned=1)
    assert decision == (0, 0, 0, "none", 1, 0, 0, RECEPTION | STANDSTILL | 128 | ACTIVE, HOME, 60, 40, 100, 2, 0)
    assert rig.select(TR).open(LINK_DOWN).run(speed=100).reason == "restart"


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize(("position", "limit"), [(TN, 0), (TR, 20), (TA, 0), (TB, 20), (TBN, 0)])
def test_p20_is_granted_in_tr_tb_and_tbn(position, limit):
    rig = Rig(position)
    assert rig.run().limit == 0
    decision = rig.close(P20).run()
    assert (decision.limit, bool(decision.status & GRANTED)) == (limit, position in (TR, TB, TBN))


@pytest.mark.req("SUP-7")
def test_a_button_that_is_down_from_the_start_allows_nothing():
    rig = Rig(TR | P20)
    for _ in range(2):
        assert rig.cycles_until(lambda decision: decision.limit, most=5) is None
        rig.open(P20).run()
        assert rig.close(P20).run().limit == 20
        rig.hold()


@pytest.mark.req("SUP-7")
def test_a_press_counts_for_two_minutes():
    rig = standing().close(P20)
    assert rig.run(6000).limit == 20
    assert [rig.run().limit for _ in range(3)] == [0, 0, 0]


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize(("position", "lapse"), [(TR, 301), (TB, None)])
def test_a_press_that_is_not_needed_lapses_after_six_seconds(position, lapse):
    rig, heard = activated(20, position), word(step(HOME, 20))
    for _ in range(2):
        assert rig.close(P20).cycles_until(lambda decision: not decision.status & GRANTED, heard=heard) == lapse
        rig.open(P20).run(heard=heard)


@pytest.mark.req("SUP-7")
def test_the_need_for_p20_is_judged_by_the_previous_cycle():
    rig = activated().close(P20)
    rig.run(300, heard=FRESH)
    assert rig.hear(step(HOME, "0p")).limit == 0
    assert rig.run(3).limit == 0


@pytest.mark.req("SUP-6", "SUP-7", "SUP-10")
@pytest.mark.parametrize(
    ("position", "kmh", "design", "alone", "with_p20", "reason"),
    [
        (TR, 85, 100, 85, 85, "none"),
        (TR, 85, 70, 70, 70, "none"),
        (TR, "0p", 20, 0, 20, "stop_0p"),
        (TR, "0n", 90, 0, 0, "stop_0n"),
        (TA, 85, 70, 70, 70, "none"),
        (TA, "0p", 90, 0, 0, "stop_0p"),
        (TB, 85, 90, 0, 20, "vigilance"),
        (TB, "0n", 90, 0, 0, "stop_0n"),
        (TBN, 30, 90, 30, 30, "none"),
        (TBN, 85, 90, 35, 35, "none"),
        (TBN, 85, 25, 25, 25, "none"),
        (TBN, "0p", 90, 0, 0, "stop_0p"),
    ],
)
def test_the_lowest_limit_applies(position, kmh, design, alone, with_p20, reason):
    rig = activated(kmh, position, design_speed_kmh=design)
    assert (rig.last.limit, rig.last.reason) == (alone, reason)
    assert rig.close(P20 | DRIVE).run().limit == with_p20


@pytest.mark.req("SUP-7", "SUP-8")
@pytest.mark.parametrize(("way_mm", "limit"), [(0, 20), (29999, 20), (30000, 0)])
def test_p20_gets_a_turnback_out_of_a_gap(way_mm, limit):
    rig = lapsed(position=TBN)
    assert rig.travel(way_mm).limit == 0
    assert rig.close(P20).run().limit == limit


@pytest.mark.req("SUP-7", "SUP-8")
@pytest.mark.parametrize(
    ("address", "kmh", "limit"), [(HOME, 20, 20), (HOME, "0p", 0), (HOME, "0n", 0), (HOME + 1, 60, 0)]
)
def test_p20_in_a_turnback_takes_an_activation_and_a_step_above_0(address, kmh, limit):
    rig = lapsed(position=TBN).close(P20)
    assert rig.hear(step(address, kmh), 2).limit == limit
