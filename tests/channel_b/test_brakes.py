"""`decide`, steps 7, 8, 10 and 11: movement, the brakes, the doors and the reason."""

import pytest

from tests.channel_b.encoder import p, page, short_p, step, word
from tests.channel_b.rig import (
    BLIND,
    CLOSED,
    CONFIRMED,
    CUT,
    DRIVE,
    GLIDE_CYCLES,
    HOME,
    LEFT,
    LEFT_DOORS,
    LINK_DOWN,
    MANUAL,
    NEXT,
    P20,
    PARKING,
    READY,
    RIGHT,
    RIGHT_DOORS,
    RUN,
    SERVICE,
    STANDSTILL,
    TA,
    TB,
    TBN,
    TEST,
    TN,
    TR,
    Rig,
    activated,
    running,
    standing,
)

FRESH = word(step(HOME, 60))
TOO_FAST = 18000


def outputs(decision):
    return decision.permits, decision.orders, decision.reason


@pytest.mark.req("SUP-1")
@pytest.mark.parametrize(("kmh", "limit_mm_s"), [(20, 5555), (45, 12500), (85, 23611)])
def test_the_limit_cuts_traction_and_2_km_h_more_brakes_until_under_it(kmh, limit_mm_s):
    rig = running(kmh=kmh)
    for excess, orders, reason in (
        (-1, 0, "none"),
        (0, CUT, "at_limit"),
        (555, CUT, "at_limit"),
        (556, CUT | SERVICE, "overspeed"),
        (0, CUT | SERVICE, "overspeed"),
        (-1, 0, "none"),
        (0, CUT, "at_limit"),
    ):
        assert outputs(rig.run(speed=limit_mm_s + excess)) == (RUN, orders, reason)


@pytest.mark.req("SUP-1")
def test_a_stop_brakes_a_driven_train_at_any_speed_and_keeps_it_braked():
    rig = running(speed=61)
    assert outputs(rig.hear(step(HOME, "0p"))) == (RUN, CUT | SERVICE, "stop_0p")
    assert rig.run(20, speed=0).orders == CUT | SERVICE
    assert rig.close(P20).run().orders == 0


@pytest.mark.req("SUP-1")
def test_a_stop_does_not_brake_a_train_that_stands_or_creeps_undriven():
    rig = activated().close(DRIVE)
    assert rig.hear(step(HOME, "0p")).orders == CUT
    rig.run()
    assert rig.run(speed=100).orders == CUT


@pytest.mark.req("SUP-1", "SUP-11")
def test_a_restart_counts_as_driven_so_the_service_brake_stays_on_until_there_is_a_limit():
    assert standing().last.orders == CUT | SERVICE


@pytest.mark.req("SUP-2")
def test_no_confirmation_in_3_s_brings_the_emergency_brake_until_standstill():
    rig = running()
    rig.run(149, heard=FRESH, speed=TOO_FAST)
    rig.run(speed=5000)
    assert rig.run(100, heard=FRESH, speed=TOO_FAST).permits == RUN
    rig.close(CONFIRMED).run(20, heard=FRESH)  # a confirmation stops the count but does not clear it
    assert rig.open(CONFIRMED).cycles_until_reason("brake_unconfirmed", heard=FRESH) == 50
    assert rig.run(2).status & READY
    assert outputs(rig.run(GLIDE_CYCLES - 1, speed=0)) == (0, CUT | SERVICE, "brake_unconfirmed")
    assert outputs(rig.run()) == (RUN, 0, "none")


@pytest.mark.req("SUP-2")
def test_a_brake_still_unconfirmed_at_standstill_stays_a_fault_until_a_restart():
    rig = Rig()
    for _ in range(2):
        assert rig.cycles_until_reason("brake_unconfirmed") == 150
        assert outputs(rig.close(CONFIRMED).run(5)) == (0, CUT | SERVICE | PARKING, "brake_unconfirmed")
        rig.open(CONFIRMED).hold()


def braking(rig, speed=5000):
    """Open the doors at this speed. The brake is confirmed from the next cycle."""
    rig.open(CLOSED | CONFIRMED).run(speed=speed)
    return rig.close(CONFIRMED)


def cycles_until_ineffective(rig, **arguments):
    return rig.cycles_until_reason("brake_ineffective", 130, **arguments)


@pytest.mark.req("SUP-2", "TEL-9")
@pytest.mark.parametrize(
    ("announce", "due"),
    [
        (page(NEXT, 0, 319), 10),
        (page(NEXT, 0, 320), 16),
        (page(NEXT, 0, 639), 16),
        (page(NEXT, 0, 640), 20),
        (page(NEXT, 0, 959), 20),
        (page(NEXT, 0, 960), 10),
        (short_p(NEXT, 100), 10),
    ],
)
@pytest.mark.parametrize(("short", "permits"), [(249, RUN), (250, 0)])
def test_a_confirmed_brake_may_fall_250_mm_s_behind_what_is_due_on_the_slope(announce, due, short, permits):
    rig = activated(length_m=320)
    rig.hear(announce)
    rig.hear(step(NEXT, 60))
    braking(rig).run(speed=4000)  # slowing more than is due earns nothing
    for _ in range(5):
        rig.run(speed=rig.speed - due)
    assert rig.run(speed=rig.speed - due + short).permits == permits


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "cycles"), [(301, 25), (300, 125), (61, 125)])
def test_less_is_due_of_a_train_that_creeps(speed, cycles):
    assert cycles_until_ineffective(braking(running(), speed)) == cycles


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "reason"), [(60, "doors_open"), (61, "brake_ineffective")])
def test_a_train_that_has_all_but_stopped_need_not_slow_further(speed, reason):
    rig = braking(running(), 61)
    rig.run(124)
    rig.run(speed=60)
    assert rig.run(speed=speed).reason == reason


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [({"contacts": TR}, 5), ({"contacts": TR | CLOSED | CONFIRMED}, 25), ({"flags": BLIND}, 25)],
)
def test_a_shortfall_waits_for_confirmation_and_is_forgotten_without_service_or_sight(pause, cycles):
    rig = braking(running())
    rig.run(20)
    rig.run(3, **pause)
    assert cycles_until_ineffective(rig, contacts=TR | CONFIRMED, flags=0) == cycles


@pytest.mark.req("SUP-2")
def test_a_shortfall_is_forgotten_at_standstill():
    rig = braking(running(61), 61)
    rig.run(100)
    rig.hear(step(HOME, "0p"))
    rig.run(10, speed=60)
    assert rig.last.status & STANDSTILL
    assert cycles_until_ineffective(rig, speed=61) == 125


@pytest.mark.req("SUP-2", "SUP-11")
def test_slowing_is_not_watched_until_the_self_test_has_passed():
    rig = braking(running())
    rig.hold()
    assert cycles_until_ineffective(rig) is None


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("address", "stands", "cycles"), [(HOME, 20, 13), (NEXT, 0, 13), (NEXT, 10, 25)])
def test_the_slope_is_forgotten_when_the_train_stands_without_an_activation(address, stands, cycles):
    rig = activated(length_m=640)
    rig.run(speed=100)
    rig.hear(step(address, 60))
    for _ in range(stands):
        rig.run(speed=0)
    assert cycles_until_ineffective(braking(rig)) == cycles


@pytest.mark.req("SUP-2", "CMP-5")
def test_the_slope_is_that_of_the_block_entered_and_outlasts_a_hold():
    rig = activated(length_m=640)
    rig.hear(p(NEXT, 320))
    rig.hold()
    rig.run(100)
    assert cycles_until_ineffective(braking(rig)) == 13


@pytest.mark.req("SUP-2")
def test_an_ineffective_brake_is_not_trusted_to_hold_a_standing_train():
    rig = running().close(CONFIRMED)
    rig.hear(step(HOME, "0p"))
    assert rig.run(50).reason == "brake_ineffective"
    assert rig.close(LINK_DOWN).run().reason == "train_link"
    rig.open(LINK_DOWN).run(GLIDE_CYCLES, speed=0)
    assert outputs(rig.run(10)) == (0, CUT | SERVICE | PARKING, "brake_ineffective")
    assert outputs(rig.hear(step(HOME, 60))) == (RUN, 0, "none")


@pytest.mark.req("SUP-2")
def test_an_ineffective_brake_stays_a_fault_until_standstill_though_no_longer_wanted():
    rig = running().close(CONFIRMED)
    assert rig.run(51, heard=FRESH, speed=TOO_FAST).reason == "brake_ineffective"
    assert rig.run(GLIDE_CYCLES - 1, speed=0).reason == "brake_ineffective"
    assert rig.run().reason == "none"


@pytest.mark.req("TIU-1")
def test_a_lost_train_link_stops_the_train():
    rig = running()
    assert outputs(rig.close(LINK_DOWN).run()) == (0, CUT | SERVICE, "train_link")
    assert rig.open(LINK_DOWN).run(GLIDE_CYCLES - 1, speed=0).reason == "train_link"
    assert rig.run().reason == "none"
    assert outputs(rig.close(LINK_DOWN).run(2)) == (0, CUT | SERVICE | PARKING, "train_link")


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize("side", ["mine", "theirs"])
def test_a_lost_far_cab_stops_a_turnback_only(side):
    down = {side: {"relayed": -1}}
    assert running().run(**down).reason == "none"
    rig = running(position=TBN)
    assert outputs(rig.run(**down)) == (0, CUT | SERVICE, "far_cab_link")
    assert rig.run(GLIDE_CYCLES - 1, speed=0).reason == "far_cab_link"
    assert rig.run().reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize("sign", [1, -1])
def test_rolling_half_a_metre_brings_the_emergency_brake_until_the_driver_asks_for_traction(sign):
    rig = activated()
    for _ in range(2):
        assert rig.run(moved=sign * 499_999, speed=100).reason == "none"
        assert outputs(rig.run(moved=sign)) == (0, CUT | SERVICE, "rollaway")
        assert rig.close(DRIVE).run(moved=sign * 400_000).reason == "rollaway"
        assert rig.open(DRIVE).run(20, moved=0, speed=0).reason == "rollaway"
        assert rig.close(DRIVE).run().reason == "none"
        rig.open(DRIVE)


@pytest.mark.req("SUP-5")
def test_pulling_forgets_the_roll_and_standstill_arms_it_again():
    rig = activated()
    rig.run(moved=400_000)
    rig.close(DRIVE).run()
    rig.open(DRIVE)
    assert rig.run(moved=499_999).reason == "none"
    assert rig.run(moved=1).reason == "rollaway"
    assert running().run(10, moved=100_000).reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("rested", "reason"), [(9, "none"), (10, "rollaway")])
def test_the_wait_for_the_glide_does_not_hide_rolling_away(rested, reason):
    rig = running()
    assert not rig.run(rested, speed=0).status & STANDSTILL
    assert rig.run(moved=500_000, speed=100).reason == reason


@pytest.mark.req("SUP-5")
def test_asking_for_traction_against_a_cut_is_not_pulling():
    assert standing().close(DRIVE).run(moved=500_000).reason == "rollaway"
    assert Rig(TR | CLOSED).run(5, moved=200_000, speed=10000).reason == "restart"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("position", "ahead"), [(TR, 1), (TBN, -1)])
def test_half_a_metre_backwards_brings_the_emergency_brake(position, ahead):
    rig = running(position=position)
    for way_um in (900_000, -499_999, 100_000, -100_000):
        assert rig.run(moved=ahead * way_um).reason == "none"
    assert outputs(rig.run(moved=-ahead)) == (0, CUT | SERVICE, "reverse")
    assert rig.run(GLIDE_CYCLES + 10, moved=0, speed=0).reason == "reverse"
    assert rig.close(DRIVE).run().reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("position", "ahead"), [(TR, 1), (TBN, -1)])
@pytest.mark.parametrize(
    ("speed", "coasted", "reason"),
    [(1000, 0, "reverse"), (1001, 0, "none"), (1000, 73, "reverse"), (1000, 74, "none")],
)
def test_a_slow_powered_wheel_does_not_pay_off_the_way_backwards(speed, coasted, reason, position, ahead):
    rig = running(speed, position=position)
    rig.close(DRIVE).run(moved=-ahead * 499_999)
    rig.open(DRIVE)
    for _ in range(coasted):
        rig.run(moved=0)
    assert rig.run(moved=ahead).reason == "none"
    assert rig.run(moved=-ahead).reason == reason


@pytest.mark.req("SUP-5")
def test_a_slow_powered_wheel_still_counts_towards_rolling_away():
    rig = activated()
    rig.close(DRIVE).run()
    assert rig.open(DRIVE).run(moved=499_999).reason == "none"
    assert rig.run(moved=1).reason == "rollaway"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("train", "reason"), [(activated, "rollaway"), (running, "reverse")])
def test_straying_is_acknowledged_only_under_a_limit_above_0(train, reason):
    rig = train()
    assert rig.run(moved=-500_000).reason == reason
    rig.close(CONFIRMED).run(GLIDE_CYCLES, moved=0, speed=0)
    rig.hear(step(HOME, "0p"))
    assert rig.close(DRIVE).run(5).reason == reason
    assert rig.close(P20).run().reason == "none"


@pytest.mark.req("SUP-5")
def test_each_reversal_takes_a_fresh_request_for_traction():
    rig = running(100)
    for _ in range(2):
        assert rig.close(DRIVE).run(moved=-500_000, speed=100).reason == "reverse"
        assert rig.run(20, moved=0, speed=0).reason == "reverse"
        assert rig.open(DRIVE).run().reason == "reverse"
        assert rig.close(DRIVE).run().reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("open_cycles", "reason"), [(0, "reverse"), (1, "none")])
def test_a_reversal_is_noticed_from_the_next_cycle_on_even_while_moving(open_cycles, reason):
    rig = running(100)
    rig.run(moved=-500_000)
    for _ in range(open_cycles):
        rig.run(moved=0)
    assert rig.close(DRIVE).run(9, moved=0, speed=0).reason == "reverse"
    assert rig.run().reason == reason


@pytest.mark.req("SUP-5")
def test_a_held_request_for_traction_acknowledges_rolling_away_but_not_reversing():
    rig = activated()
    assert rig.run(moved=-500_000, speed=100).reason == "rollaway"
    assert rig.close(DRIVE).run(9, moved=0, speed=0).reason == "rollaway"
    assert rig.run().reason == "reverse"


@pytest.mark.req("SUP-5", "CMP-5")
@pytest.mark.parametrize("restart", [Rig.hold, lambda rig: rig.select(TN).run()])
def test_a_restart_forgets_the_way_backwards(restart):
    rig = running()
    rig.run(moved=-400_000)
    restart(rig)
    assert rig.select(TR).run(moved=-499_999).reason == "restart"
    assert rig.run(moved=-1).reason == "reverse"


@pytest.mark.req("DOOR-2")
def test_open_doors_hold_a_standing_train_and_brake_a_moving_one():
    assert outputs(activated().open(CLOSED).run()) == (RUN, CUT | PARKING, "doors_open")
    assert outputs(running().open(CLOSED).run()) == (RUN, CUT | SERVICE, "doors_open")


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("position", "doors"), [(TR, LEFT_DOORS), (TA, LEFT_DOORS), (TB, 0), (TBN, 0)])
def test_the_platform_side_is_released_to_an_informed_train_in_passenger_service(position, doors):
    rig = activated(position=position, doors=1)
    assert (rig.last.permits, rig.last.status & MANUAL) == (RUN | doors, 0)
    assert rig.run(245).permits == RUN


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(
    ("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS), (LEFT | RIGHT, LEFT_DOORS | RIGHT_DOORS)]
)
def test_the_manual_release_works_at_standstill_and_shows(button, doors):
    rig = activated(doors=1).close(button)
    assert (rig.run().permits, rig.last.status & MANUAL) == (RUN | LEFT_DOORS | doors, MANUAL)
    assert rig.close(LINK_DOWN).run(245).permits == doors
    assert (rig.run(speed=61).permits, rig.last.status & MANUAL) == (0, 0)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("speed", "doors"), [(1000, LEFT_DOORS | RIGHT_DOORS), (1001, RIGHT_DOORS)])
def test_a_manual_release_serves_one_stop(speed, doors):
    rig = activated()
    rig.close(LEFT).run()
    rig.run(speed=100)
    rig.close(RIGHT).run(2, speed=speed)
    assert rig.run(GLIDE_CYCLES, speed=0).permits == RUN | doors


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS)])
def test_a_spent_release_works_again_once_let_go(button, doors):
    rig = activated().close(button)
    rig.run()
    rig.run(speed=2000)
    assert (rig.run(GLIDE_CYCLES, speed=0).permits, rig.last.status & MANUAL) == (RUN, 0)
    rig.open(button).run(speed=2000)
    rig.close(button).run(speed=2000)
    assert rig.run(GLIDE_CYCLES + 91, heard=FRESH, speed=0).permits == RUN | doors


@pytest.mark.req("DOOR-1")
def test_asking_for_traction_locks_the_doors_once_they_have_closed():
    rig = activated(doors=2).close(DRIVE)
    assert rig.open(CLOSED).run().permits == RUN  # still pulling
    assert rig.run().permits == RUN | RIGHT_DOORS
    assert rig.close(CLOSED).run().permits == RUN
    assert rig.open(CLOSED).run(speed=61).permits == RUN


@pytest.mark.req("CAB-1")
def test_each_fault_outranks_those_after_it():
    rig = activated(position=TBN).select(0).open(CLOSED).close(DRIVE)
    assert rig.run(24).reason == "doors_open"
    assert rig.run().reason == "mode_refused"
    assert rig.close(TEST).run().reason == "self_test"
    assert rig.run(speed=100).reason == "restart"

    rig = activated(position=TBN)
    assert rig.run(moved=500_000, speed=TOO_FAST).reason == "rollaway"
    assert rig.close(CONFIRMED).run(51, moved=0).reason == "brake_ineffective"
    assert rig.open(CONFIRMED).run(150).reason == "brake_unconfirmed"
    assert rig.run(relayed=-1).reason == "far_cab_link"
    assert rig.close(LINK_DOWN).run().reason == "train_link"
    assert rig.run(15, inverted_relays=1).reason == "relay_fault"
    assert rig.run(condemned=3).reason == "odometry"


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS)])
@pytest.mark.parametrize("restart", [Rig.hold, lambda rig: rig.select(TN).run()])
def test_a_release_that_is_pressed_from_the_start_opens_nothing(restart, button, doors):
    rig = Rig(TR | CLOSED | button)
    for _ in range(2):
        assert rig.select(TR).run(101).permits == RUN
        rig.open(button).run()
        assert rig.close(button).run().permits == RUN | doors
        restart(rig)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("kmh", "doors"), [(60, 0), ("0p", LEFT_DOORS)])
def test_only_pulling_overrides_a_manual_release(kmh, doors):
    rig = activated(kmh, doors=2)
    assert rig.close(LEFT | DRIVE).run().permits == RUN | doors
    assert rig.open(DRIVE).run().permits == RUN | LEFT_DOORS | RIGHT_DOORS


def drive_is_believed(decision):
    return not decision.permits & LEFT_DOORS


@pytest.mark.req("SUP-5", "DOOR-1")
def test_a_drive_contact_that_leaves_the_brake_on_for_100_cycles_counts_as_open_until_it_opens():
    rig = activated(doors=1)
    for _ in range(2):
        assert drive_is_believed(rig.close(DRIVE | CONFIRMED).run(99))
        assert not drive_is_believed(rig.run())
        assert not drive_is_believed(rig.open(CONFIRMED).run(200, heard=word(step(HOME, 60, doors=1))))
        rig.open(DRIVE).run()


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("cycles", "reason"), [(99, "none"), (100, "rollaway")])
def test_a_stuck_drive_contact_does_not_hide_rolling_away(cycles, reason):
    rig = activated()
    rig.close(DRIVE | CONFIRMED).run(cycles)
    assert rig.open(CONFIRMED).run(moved=500_000).reason == reason
    assert rig.run(5, moved=0).reason == reason


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [
        ({"contacts": TR | CLOSED | CONFIRMED}, 100),
        ({"contacts": TR | CLOSED | DRIVE}, 100),
        ({"contacts": TR | CONFIRMED | DRIVE}, 101),  # open doors cut traction
        ({"speed": 61}, 109),
    ],
)
def test_a_stuck_drive_contact_takes_standstill_a_confirmed_brake_and_no_cut_throughout(pause, cycles):
    rig, heard = activated(doors=1), word(step(HOME, 60, doors=1))
    rig.close(DRIVE | CONFIRMED).run(98)
    rig.run(**pause)
    assert drive_is_believed(rig.run(cycles - 1, heard=heard, speed=0, contacts=TR | CLOSED | CONFIRMED | DRIVE))
    assert not drive_is_believed(rig.run())


@pytest.mark.req("SUP-5", "CMP-5")
@pytest.mark.parametrize("restart", [Rig.hold, lambda rig: rig.select(TN).run()])
def test_a_restart_forgets_a_stuck_drive_contact(restart):
    rig = activated(doors=1)
    rig.close(DRIVE | CONFIRMED).run(100)
    restart(rig)
    decision = rig.select(TR).run(110, heard=word(step(HOME, 60, doors=1)))
    assert outputs(decision) == (RUN, 0, "none")
