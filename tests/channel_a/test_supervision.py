import pytest

from tests.channel_a.encoder import page, short_p, short_step, step, thrice
from tests.channel_a.rig import (
    BLIND,
    CUT,
    GLIDE,
    LEFT,
    MANUAL,
    PARKING,
    READY,
    RIGHT,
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
    measure,
    ready_train,
    running_train,
)

FREE = (RUN, 0, 0, "none")
OVERSPEED = (RUN, CUT | SERVICE, 0, "overspeed")


def emergency(reason, parked=False):
    return 0, CUT | SERVICE | PARKING * parked, 0, reason


@pytest.mark.req("SUP-1")
@pytest.mark.parametrize(("kmh", "limit"), [(20, 5555), (85, 23611)])
def test_the_step_cuts_traction_and_2_kmh_more_brakes_until_under_it(kmh, limit):
    train = running_train(limit - 1, kmh=kmh)
    assert train.run()[:4] == FREE
    for speed in limit, limit + 555:
        assert train.run(speed=speed)[:4] == (RUN, CUT, 0, "at_limit")
    for speed in limit + 556, limit:
        assert train.run(speed=speed)[:4] == OVERSPEED
    assert train.run(speed=limit - 1)[:4] == FREE


@pytest.mark.req("SUP-1", "SUP-3")
def test_a_limit_of_0_brakes_a_driven_train_at_any_speed_and_holds_it():
    train = running_train(61)
    assert train.run(heard=thrice(step(7, "0p")))[:4] == (RUN, CUT | SERVICE, 0, "stop_0p")
    assert train.run(20, speed=0).orders == CUT | SERVICE


def test_a_limit_of_0_only_cuts_traction_of_a_train_that_stands_or_creeps_undriven():
    train = activated_train()
    train.run(drive=True)
    assert train.run(heard=thrice(step(7, "0p"))).orders == CUT
    assert train.run().orders == CUT
    assert train.run(speed=555).orders == CUT
    assert train.run(speed=556).orders == CUT | SERVICE


@pytest.mark.req("SUP-2")
def test_an_unconfirmed_brake_brings_the_emergency_brake_until_standstill():
    train = running_train(5000)
    assert train.run(149, speed=20000)[:4] == OVERSPEED
    train.run(speed=5000)
    assert train.run(100, speed=20000)[:4] == OVERSPEED
    train.run(10, confirmed=True)
    assert train.run(49, confirmed=False)[:4] == OVERSPEED
    assert train.run()[:4] == emergency("brake_unconfirmed")
    assert train.run(GLIDE - 1, speed=0)[:4] == emergency("brake_unconfirmed")
    assert train.run()[:4] == FREE


@pytest.mark.req("SUP-2")
def test_a_brake_that_was_confirmed_too_late_stays_latched_while_it_is_wanted():
    train = Train()
    assert train.run(149).permits == RUN
    assert train.run().reason == "brake_unconfirmed"
    train.run(3)
    assert train.run(3, confirmed=True)[:4] == emergency("brake_unconfirmed", parked=True)


def cycles_to_ineffective(train, **changes):
    """At an unchanging speed, with the brake wanted and confirmed."""
    reasons = [train.run(closed=False, confirmed=True, **changes).reason for _ in range(130)]
    return reasons.index("brake_ineffective") + 1 if "brake_ineffective" in reasons else None


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("slope", "speed", "cycles"),
    [(0, 301, 25), (1, 301, 16), (2, 301, 13), (0, 300, 125), (2, 300, 125), (0, 61, 125)],
)
def test_a_confirmed_brake_that_does_not_slow_the_train_is_ineffective(slope, speed, cycles):
    train = running_train(speed, slope=slope)
    assert cycles_to_ineffective(train) == cycles
    wait = {301: 37, 300: 36, 61: 10}[speed]
    assert train.run(wait - 1, speed=0, closed=True)[:4] == emergency("brake_ineffective")
    assert train.run()[:4] == FREE


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("slope", "due"), [(0, 10), (1, 16), (2, 20)])
@pytest.mark.parametrize(("short", "permits"), [(249, RUN), (250, 0), (900, 0)])
def test_the_brake_may_fall_249_short_and_earns_no_credit(slope, due, short, permits):
    train = running_train(9000, slope=slope)
    train.run(closed=False, confirmed=True, speed=8000)
    assert train.run(speed=8000 - due + short).permits == permits


@pytest.mark.req("SUP-2")
def test_good_braking_makes_up_for_a_shortfall():
    train = running_train(9000)
    train.run(20, closed=False, confirmed=True)
    train.run(speed=9000 - 110)
    assert cycles_to_ineffective(train) == 15


@pytest.mark.parametrize(
    ("pause", "cycles"),
    [({"confirmed": False}, 5), ({"closed": True}, 25), ({"flags": BLIND}, 25), ({"speed": 60}, 5)],
)
def test_what_clears_the_shortfall_and_what_only_pauses_it(pause, cycles):
    train = running_train(400)
    train.run(20, closed=False, confirmed=True)
    train.run(**pause)
    train.run(speed=400, confirmed=False, closed=False, flags=0)
    assert cycles_to_ineffective(train) == cycles


def test_each_braking_starts_without_a_shortfall():
    assert running_train(9000).run(closed=False, confirmed=True, speed=9000 - 10 + 249).permits == RUN


def test_standstill_clears_the_shortfall():
    train = running_train(400)
    train.run(30, switch=0)
    train.run(20, confirmed=True)
    train.run(GLIDE, speed=0)
    train.run(speed=400, confirmed=False)
    assert cycles_to_ineffective(train) == 25


def test_a_train_that_has_all_but_stopped_need_not_slow_further():
    train = running_train(61)
    train.run(124, closed=False, confirmed=True)
    train.run(speed=60, confirmed=False)
    assert train.run(5, confirmed=True).permits == RUN


def test_the_brake_is_not_judged_before_the_self_test_has_passed():
    assert cycles_to_ineffective(Train(speed=5000)) is None


@pytest.mark.req("SUP-2", "TEL-9")
@pytest.mark.parametrize(
    ("message", "cycles"),
    [(page(8, 0, value), cycles) for value, cycles in ((319, 25), (320, 16), (639, 16), (640, 13), (959, 13))]
    + [(page(8, 0, 960), 25), (page(8, 0, 1023), 25), (short_p(8, 300), 25)],
)
def test_the_slope_comes_from_the_p_of_the_block_entered(message, cycles):
    train = running_train(400, slope=1)
    train.hear(thrice(message))
    assert cycles_to_ineffective(train, heard=thrice(step(8, 60))) == cycles


@pytest.mark.parametrize(("block", "stops", "cycles"), [(7, True, 13), (8, False, 13), (8, True, 25)])
def test_the_slope_is_forgotten_only_by_a_train_that_stands_and_is_not_activated(block, stops, cycles):
    train = running_train(400, slope=2)
    train.run(heard=thrice(step(block, 60)))
    if stops:
        assert train.run(56, speed=0).status & STANDSTILL
    train.run(speed=400)
    assert cycles_to_ineffective(train) == cycles


def test_the_slope_outlasts_a_hold():
    train = activated_train(slope=2)
    train.hold()
    train.run(100)
    train.run(speed=400)
    assert cycles_to_ineffective(train) == 13


@pytest.mark.req("ODO-4")
def test_a_train_that_either_channel_finds_blind_is_braked():
    train = running_train(5000)
    assert train.run(flags=BLIND).orders == CUT | SERVICE
    assert train.run(flags=0, theirs={"memory": BLIND}).orders == CUT | SERVICE
    assert train.run()[:4] == FREE


@pytest.mark.req("TIU-1", "SUP-8")
@pytest.mark.parametrize(
    ("down", "up", "reason"),
    [({"link_down": True}, {"link_down": False}, "train_link"), ({"relayed": -1}, {"relayed": 0}, "far_cab_link")],
)
def test_a_lost_link_brakes_to_standstill(down, up, reason):
    train = running_train(5000, switch=TBN)
    assert train.run(**down)[:4] == emergency(reason)
    assert train.run(GLIDE - 1, speed=0, **up)[:4] == emergency(reason)
    assert train.run()[:4] == FREE
    assert train.run(**down)[:4] == emergency(reason, parked=True)


def test_the_far_cab_link_matters_only_in_tbn():
    assert running_train(5000).run(relayed=-1)[:4] == FREE


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("sign", [1, -1])
def test_half_a_metre_undriven_is_a_rollaway_until_the_driver_takes_over(sign):
    train = activated_train()
    for _ in range(2):
        train.run(moved=sign * 499998)
        assert train.run(moved=sign)[:4] == FREE
        assert train.run()[:4] == emergency("rollaway", parked=True)
        train.run(speed=100, drive=True, moved=sign * 400000)
        assert train.run(20, speed=0, drive=False, moved=0).reason == "rollaway"
        assert train.run(drive=True)[:4] == FREE
        train.now.drive = False


@pytest.mark.req("SUP-5")
def test_asking_for_traction_that_is_cut_does_not_excuse_a_rollaway():
    assert ready_train().run(drive=True, moved=500000).reason == "rollaway"


def test_pulling_clears_the_rolled_distance():
    train = activated_train()
    train.run(moved=499999)
    train.run(drive=True, moved=0)
    assert train.run(drive=False, moved=499999)[:4] == FREE
    assert train.run(moved=1).reason == "rollaway"


def test_a_train_that_is_moving_at_power_up_has_not_rolled_away():
    assert Train(speed=100).run(5, moved=500000).reason == "restart"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("switch", "ahead"), [(TR, 1), (TBN, -1)])
def test_half_a_metre_backwards_from_the_furthest_point_is_reversing(switch, ahead):
    train = running_train(100, switch=switch)
    train.run(75)
    assert train.run(5, moved=ahead * 400000)[:4] == FREE
    train.run(moved=-ahead * 499999)
    train.run(moved=ahead * 10)
    assert train.run(moved=-ahead * 10)[:4] == FREE
    assert train.run(moved=-ahead)[:4] == emergency("reverse")
    assert train.run(20, moved=0, speed=0).reason == "reverse"
    assert train.run(drive=True, moved=-ahead * 499999)[:4] == FREE


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("switch", "ahead"), [(TR, 1), (TBN, -1)])
@pytest.mark.parametrize(
    ("coasted", "speed", "paid_off"), [(0, 1000, False), (0, 1001, True), (74, 1000, False), (75, 1000, True)]
)
def test_a_wheel_that_may_spin_does_not_pay_off_a_rollback(switch, ahead, coasted, speed, paid_off):
    train = activated_train(switch=switch)
    train.run(drive=True, speed=100, moved=-ahead * 499999)
    if coasted:
        train.run(coasted - 1, drive=False, moved=0)
    assert train.run(speed=speed, moved=ahead * 1000)[:4] == FREE
    assert train.run(moved=-ahead)[:4] == (FREE if paid_off else emergency("reverse"))


@pytest.mark.req("SUP-5")
def test_the_way_back_counts_from_0_at_power_up():
    train = Train(speed=100)
    assert train.run(moved=-499999).reason == "restart"
    assert train.run(moved=-1).reason == "reverse"


def pulls_to_condemnation(train):
    for cycle in range(1, 200):
        train.run(drive=True, speed=0, confirmed=False)
        if measure(train.channel).condemned == 7:
            return cycle
    return None


@pytest.mark.req("ODO-4")
def test_190_cycles_of_traction_without_any_speed_condemn_all_tachometers():
    train = activated_train()
    assert pulls_to_condemnation(train) == 190
    assert train.run()[:4] == emergency("odometry")
    assert [tachometer.score for tachometer in tachometers(train)] == [500, 500, 500]


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [({"speed": 1}, 190), ({"confirmed": True}, 190), ({"drive": False}, 91), ({"drive": False, "cycles": 2}, 91)]
    + [({"drive": False, "cycles": 3}, 92), ({"drive": False, "cycles": 210}, 190)],
)
def test_speed_or_a_confirmed_brake_clears_the_stall_and_coasting_wears_it_off(pause, cycles):
    train = activated_train()
    train.run(100, drive=True)
    train.run(**pause)
    assert pulls_to_condemnation(train) == cycles


@pytest.mark.req("ODO-4", "DOOR-1")
def test_a_second_of_traction_without_any_speed_is_no_standstill():
    train = activated_train()
    train.run(49, drive=True)
    train.run(drive=False)
    assert train.run(drive=True).status & STANDSTILL
    assert train.run(drive=False).status & STANDSTILL  # after a stall of 99
    assert train.run(drive=True).status & STANDSTILL
    assert not train.run(9 + 1, drive=False).status & STANDSTILL  # after a stall of 100
    assert train.run().status & STANDSTILL


def test_a_cleared_stall_starts_from_0():
    train = activated_train()
    train.run(drive=True, confirmed=True)
    train.run(50, confirmed=False)
    train.run(drive=False)
    assert train.run(9).status & STANDSTILL == 0
    assert train.run().status & STANDSTILL
    pulls_to_condemnation(train)
    assert train.channel._movement.stall == 0


def test_a_hold_forgets_the_stall():
    train = activated_train()
    train.run(100, drive=True)
    train.hold()
    assert train.run(10).status & STANDSTILL


def tachometers(train):
    odometry = train.channel._odometry
    return odometry.one, odometry.two, odometry.three


@pytest.mark.req("ODO-4")
def test_the_test_button_acquits_failed_odometry_and_the_latch_holds_until_standstill():
    train = activated_train()
    pulls_to_condemnation(train)
    train.run(drive=False, test_button=True)
    assert measure(train.channel).condemned == 0
    assert [tachometer.score for tachometer in tachometers(train)] == [0, 0, 0]
    decision = train.run(9)
    assert (decision[:4], decision.status & READY) == (emergency("odometry"), READY)
    assert train.run()[:4] == FREE


@pytest.mark.parametrize(
    ("condemned", "speed", "held", "left"), [(3, 0, False, 0), (3, 1, False, 3), (3, 0, True, 3), (1, 0, False, 1)]
)
def test_an_acquittal_takes_failed_odometry_no_speed_and_a_fresh_press(condemned, speed, held, left):
    train = activated_train()
    train.run(test_button=held)
    train.run(test_button=True, speed=speed, condemned=condemned)
    assert measure(train.channel).condemned == left


def test_a_button_that_is_down_at_power_up_acquits_nothing():
    train = Train(test_button=True, condemned=3)
    train.run()
    assert measure(train.channel).condemned == 3


def test_reasons_come_in_order_of_gravity():
    train = running_train(5000, switch=TBN)
    train.run(drive=False, speed=0, cycles=GLIDE)
    reasons = [
        train.run(moved=500000, speed=20000).reason,
        train.run(51, moved=0, confirmed=True).reason,
        train.run(150, confirmed=False).reason,
        train.run(relayed=-1).reason,
        train.run(link_down=True).reason,
        train.run(15, read_back=7).reason,
        train.run(condemned=3).reason,
    ]
    assert (
        reasons == "rollaway brake_ineffective brake_unconfirmed far_cab_link train_link relay_fault odometry".split()
    )


@pytest.mark.req("DOOR-2")
def test_open_doors_hold_a_standing_train_and_brake_a_moving_one():
    train = activated_train()
    assert train.run(closed=False)[:4] == (RUN, CUT | PARKING, 0, "doors_open")
    assert train.run(speed=61)[:4] == (RUN, CUT | SERVICE, 0, "doors_open")
    assert train.run(closed=True)[:4] == FREE


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize("encode", [step, short_step])
@pytest.mark.parametrize(("doors", "sides"), [(0, 0), (1, LEFT), (2, RIGHT), (3, LEFT | RIGHT)])
def test_the_platform_side_is_released_at_standstill(encode, doors, sides):
    train = activated_train()
    decision = train.run(heard=thrice(encode(7, 35, doors=doors)))
    assert (decision.permits, decision.status & MANUAL) == (RUN | sides, 0)
    assert train.run(speed=61).permits == RUN


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("switch", "sides"), [(TR, LEFT), (TA, LEFT), (TB, 0), (TBN, 0)])
def test_the_loop_releases_doors_only_in_tr_and_ta_but_the_manual_release_always(switch, sides):
    train = activated_train(switch=switch, doors=1)
    assert train.run().permits == RUN | sides
    for manual, side in (1, LEFT), (2, RIGHT):
        decision = train.run(manual=manual)
        assert (decision.permits, decision.status & MANUAL) == (RUN | sides | side, MANUAL)


@pytest.mark.req("DOOR-1")
def test_stale_information_releases_no_doors():
    assert activated_train(doors=3).run(245, heard=0).permits == RUN


@pytest.mark.req("DOOR-1")
def test_doors_lock_when_they_are_closed_and_traction_is_asked_for():
    train = activated_train(doors=1)
    train.run(closed=False)
    assert train.run(drive=True, manual=2).permits == RUN | LEFT | RIGHT
    assert train.run(closed=True).permits == RUN | RIGHT  # traction was still cut
    decision = train.run()
    assert (decision.permits, decision.status & MANUAL) == (RUN, 0)


@pytest.mark.req("DOOR-1")
def test_of_the_faults_at_standstill_only_a_relay_fault_locks_the_doors():
    train = activated_train(doors=1)
    assert train.run(link_down=True).permits == LEFT
    assert train.run(15, read_back=7, manual=3).permits == 0


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("speed", "sides"), [(60, LEFT), (61, 0)])
def test_a_train_that_has_moved_needs_the_loops_word_again(speed, sides):
    train = activated_train(doors=1)
    train.run(heard=0, speed=speed)
    assert train.run(10, speed=0).permits == RUN | sides


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("manual", "side"), [(1, LEFT), (2, RIGHT)])
@pytest.mark.parametrize(("speed", "spent"), [(1000, False), (1001, True)])
def test_a_manual_release_serves_one_stop(manual, side, speed, spent):
    train = activated_train()
    for _ in range(2):
        assert train.run(2, manual=manual).permits == RUN | side
        train.run(2, speed=speed, manual=3)
        assert train.run(GLIDE, speed=0).permits == RUN | (LEFT | RIGHT) ^ side * spent
        train.run(manual=0)


@pytest.mark.req("DOOR-1")
def test_a_spent_release_is_not_shown_and_does_not_hold_back_the_loops_side():
    train = activated_train(doors=1)
    train.run(manual=1)
    train.run(speed=1001)
    decision = train.run(GLIDE, speed=0)
    assert (decision.permits, decision.status & MANUAL) == (RUN | LEFT, 0)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize("unused", [{"drive": True}, {"test_button": True}])
def test_a_manual_release_that_unlocked_nothing_is_not_spent(unused):
    train = activated_train()
    train.run(manual=1)
    train.run(manual=0)
    assert not train.run(manual=1, **unused).permits & LEFT
    train.run(speed=1001, drive=False)
    assert train.run(GLIDE + 90, speed=0).permits == RUN | LEFT


@pytest.mark.parametrize("restart", [lambda train: train.hold(), lambda train: train.run(switch=TN)])
def test_after_a_restart_a_manual_release_must_first_be_seen_up(restart):
    train = activated_train()
    train.run(manual=3)
    restart(train)
    train.run(switch=TR)
    assert train.run(100).permits == RUN
    train.run(manual=1)
    assert train.run(manual=3).permits == RUN | RIGHT


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("other", "reason"), [({}, "none"), ({"closed": False}, "doors_open"), ({"link_down": True}, "train_link")]
)
def test_blind_odometry_is_the_gravest_reason(other, reason):
    assert activated_train().run(**other).reason == reason
    assert activated_train().run(flags=BLIND, **other).reason == "odometry"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("still_cycles", "expected"), [(9, FREE), (10, emergency("rollaway"))])
def test_the_wait_for_standstill_does_not_hide_a_rollaway(still_cycles, expected):
    train = running_train(5000)
    assert not train.run(still_cycles, speed=0).status & STANDSTILL
    assert train.run(speed=100, moved=500000)[:4] == expected
