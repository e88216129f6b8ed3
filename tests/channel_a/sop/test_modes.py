import pytest

from tests.channel_a.encoder import p, step, thrice
from tests.channel_a.rig import (
    ACTIVE,
    BARRED,
    CUT,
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
    Train,
    activated_train,
    in_silence,
    ready_train,
    running_train,
)

pytestmark = pytest.mark.req("SUP-8")
NUMBERS = {0: 0, TN: 1, TR: 2, TA: 3, TB: 4, TBN: 5}


@pytest.mark.parametrize("old", NUMBERS)
@pytest.mark.parametrize("new", [TN, TR, TA, TB, TBN])
def test_changes_of_mode(old, new):
    train = Train(speed=100)
    assert train.run(switch=old).mode == NUMBERS[old]
    always = old in (0, TN) or new == TN or {old, new} == {TR, TA}
    assert train.run(switch=new).mode == NUMBERS[new if always else old]
    assert train.run(10, speed=0).mode == NUMBERS[new]


@pytest.mark.parametrize("switch", [0, TR | TA, TN | TBN, TB])
def test_a_switch_that_is_not_followed_for_25_cycles_brakes_the_train(switch):
    train = running_train(5000)
    for _ in range(2):
        assert train.run(24, switch=switch).orders == 0
        for _ in range(3):
            assert train.run()[:5] == (RUN, CUT | SERVICE, 0, "mode_refused", 2)
        assert train.run(switch=TR).orders == 0


@pytest.mark.parametrize("switch", [TB, TBN])
def test_a_mode_that_is_entered_at_standstill_may_be_kept_on_the_move(switch):
    assert activated_train(switch=switch).run(30, speed=100, p20=True).orders == 0


def test_without_a_mode_the_train_stays_braked():
    assert ready_train(switch=0).run()[:7] == (RUN, CUT | SERVICE, 0, "mode_refused", 0, 0, 0)


@pytest.mark.req("SUP-6", "SUP-7")
@pytest.mark.parametrize(
    ("switch", "kmh", "without_p20", "with_p20", "reason"),
    [
        (TR, 60, 60, 60, "none"),
        (TR, "0p", 0, 20, "stop_0p"),
        (TR, "0n", 0, 0, "stop_0n"),
        (TA, 60, 60, 60, "none"),
        (TA, "0p", 0, 0, "stop_0p"),
        (TB, 60, 0, 20, "vigilance"),
        (TB, "0n", 0, 0, "stop_0n"),
        (TBN, 40, 35, 35, "none"),
        (TBN, 30, 30, 30, "none"),
        (TBN, "0p", 0, 0, "stop_0p"),
        (TN, 60, 0, 0, "none"),
    ],
)
def test_the_limit_of_each_mode(switch, kmh, without_p20, with_p20, reason):
    train = activated_train(kmh, switch=switch)
    decision = train.run()
    assert (decision.limit, decision.reason) == (without_p20, reason)
    decision = train.run(p20=True)
    assert (decision.limit, bool(decision.status & P20)) == (with_p20, switch in (TR, TB, TBN))


@pytest.mark.req("SUP-6")
def test_the_design_speed_caps_the_limit_but_not_the_step_shown():
    decision = activated_train(85, design_speed=72).run()
    assert (decision.limit, decision.step) == (72, 85)


def test_tn_orders_nothing_but_keeps_following_the_track():
    train = activated_train("0n", doors=3)
    decision = train.run(switch=TN, manual=3, closed=False, link_down=True)
    assert decision[:9] == (0, 0, 0, "none", 1, 0, 0, RECEPTION | STANDSTILL | BARRED | ACTIVE, 7)


def test_tn_clears_the_latches_and_calls_for_a_new_test():
    train = ready_train()
    assert train.run(15, read_back=7, moved=500000).reason == "relay_fault"
    train.run(switch=TN, read_back=None, moved=0)
    assert train.run(90, switch=TR).reason == "self_test"
    assert train.run()[:4] == (RUN, CUT, 0, "not_activated")


def test_the_first_cycle_after_tn_follows_a_traction_cut():
    train = activated_train()
    train.run(switch=TN)
    assert train.run(switch=TR, drive=True, moved=500000).reason == "rollaway"


@pytest.mark.req("SUP-7")
def test_a_button_that_is_down_from_the_start_allows_nothing():
    train = Train(p20=True)
    for _ in "power-up", "hold":
        assert train.run(5).limit == 0
        train.run(p20=False)
        assert train.run(p20=True)[6:8] == (20, P20)
        train.hold()


@pytest.mark.req("SUP-7")
def test_a_press_counts_for_two_minutes():
    train = ready_train()
    train.run(5, p20=True)
    train.run(p20=False)
    assert train.run(6000, p20=True).limit == 20
    assert [train.run().limit for _ in range(3)] == [0, 0, 0]
    train.run(p20=False)
    assert train.run(p20=True).limit == 20


@pytest.mark.req("SUP-7")
def test_a_press_lapses_after_six_seconds_in_which_it_was_not_needed():
    train = activated_train()
    for _ in range(2):
        assert train.run(300, p20=True).status & P20
        assert not train.run().status & P20
        train.run(p20=False)


@pytest.mark.req("SUP-7")
def test_idle_time_is_judged_by_the_previous_cycle_and_adds_up():
    train = activated_train()
    train.run(299, p20=True)
    assert train.run(50, heard=thrice(step(7, "0p"))).status & P20
    assert train.run(heard=thrice(step(7, 20))).status & P20
    assert not train.run().status & P20


@pytest.mark.req("SUP-7")
def test_in_tb_a_press_is_always_needed():
    assert activated_train(switch=TB).run(400, p20=True).limit == 20


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize(
    ("kmh", "way_mm", "limit"), [(30, 29999, 20), (30, 30000, 0), (20, 0, 20), ("0p", 0, 0), ("0n", 0, 0)]
)
def test_p20_gets_a_reversing_train_out_of_a_gap(kmh, way_mm, limit):
    train = in_silence(kmh, switch=TBN)
    train.travel(way_mm)
    assert train.run(320).limit == 0
    assert train.run(p20=True).limit == limit


@pytest.mark.req("SUP-7")
def test_p20_does_not_move_a_reversing_train_that_is_not_active():
    train = in_silence(30, switch=TBN)
    train.hear(thrice(step(8, 30)))
    assert train.run(p20=True).limit == 0
    train.hear(thrice(p(9)))
    assert train.hear(thrice(step(9, 30))).limit == 30
