"""Switching on, isolation, the release of the brake, and the verdict."""

import pytest

from channel_b.shp import IDENTITY
from tests.channel_b.shp.cab import (
    AT_SPEED,
    BUTTON,
    CLOSED,
    CREEP,
    DESIGN_KMH,
    DRIVE,
    HIGH,
    HORN,
    ISOLATION,
    MAGNET,
    MAGNET_LAMP,
    READY,
    RESTART,
    SELF_TEST,
    SOUND,
    STANDSTILL,
    SWITCHED_ON,
    VIGILANCE,
    VIGILANCE_LAMP,
    WAITING,
    Cab,
    prompt_due_in,
    ready,
    shown,
)

ALARM = MAGNET_LAMP | HORN


def held(cab):
    cab.hold()
    return cab


def isolated(cab):
    cab.close(ISOLATION).run()
    return cab.open(ISOLATION)


def braked():
    """A creeping train that was braked for a magnet, whose lamp has been answered since."""
    cab = ready()
    cab.run(226, speed=CREEP, dips=1)
    assert shown(cab.tap()) == (0, MAGNET)
    return cab


@pytest.mark.req("CMP-1")
def test_identity():
    assert IDENTITY == 2


@pytest.mark.req("SHP-7")
def test_switching_on_brakes_until_the_train_stands_and_the_driver_has_answered():
    cab = Cab()
    assert cab.run() == (0, 3, 0, SWITCHED_ON, 2, 0, DESIGN_KMH, SOUND, ALARM)
    assert cab.changes(300) == {1: (ALARM, SWITCHED_ON), 9: (ALARM | WAITING, SWITCHED_ON)}
    assert shown(cab.press()) == (WAITING, SWITCHED_ON)
    assert cab.open(BUTTON).changes(100) == {1: (WAITING, SWITCHED_ON), 3: (0, SELF_TEST), 93: (0, 0)}


@pytest.mark.req("SHP-7")
def test_hold_shows_nothing_of_shp():
    cab = ready()
    cab.magnet()
    assert cab.hold() == (0, 3, 0, RESTART, 0, 0, 0, 0, 0)


@pytest.mark.req("SHP-4", "SHP-7")
@pytest.mark.parametrize("restart", [held, isolated])
def test_a_restart_forgets_the_prompt_and_a_button_that_is_down_answers_nothing(restart):
    cab = prompt_due_in(0)
    cab.close(BUTTON).run(30)
    assert restart(cab).changes(80) == {1: (ALARM, SWITCHED_ON), 75: (ALARM | VIGILANCE_LAMP, SWITCHED_ON)}
    assert shown(cab.let_go()) == (ALARM, SWITCHED_ON)


@pytest.mark.req("SHP-7")
@pytest.mark.parametrize(("up_for", "prompts"), [(2, ALARM), (3, 0)])
def test_after_a_restart_the_button_must_first_be_up_for_three_cycles(up_for, prompts):
    cab = ready()
    cab.close(BUTTON).run(2)
    held(cab).open(BUTTON).run(up_for)
    assert cab.press().prompts == prompts


@pytest.mark.req("SHP-6")
def test_a_press_and_release_at_standstill_frees_the_train():
    cab = braked()
    assert cab.changes(20, speed=0) == {1: (0, MAGNET), 10: (WAITING, MAGNET)}
    assert shown(cab.press()) == (WAITING, MAGNET)
    assert cab.let_go() == (1, 0, 0, 0, 2, 0, DESIGN_KMH, READY | SOUND | STANDSTILL, 0)


@pytest.mark.req("SHP-6")
@pytest.mark.parametrize(("at_rest_for", "outcome"), [(6, (WAITING, MAGNET)), (7, (0, 0))])
def test_the_press_must_begin_at_standstill(at_rest_for, outcome):
    cab = braked()
    cab.run(at_rest_for, speed=0)
    assert shown(cab.tap()) == outcome


@pytest.mark.req("SHP-6")
def test_the_press_must_end_at_standstill_and_serves_no_later_one():
    cab = braked()
    cab.run(10, speed=0)
    cab.press()
    cab.run(speed=CREEP)
    assert shown(cab.let_go()) == (0, MAGNET)
    cab.press()
    cab.run(10, speed=0)
    assert shown(cab.let_go()) == (WAITING, MAGNET)


@pytest.mark.req("SHP-4", "SHP-6")
@pytest.mark.parametrize(("down_for", "outcome"), [(74, (0, 0)), (75, (WAITING, MAGNET)), (200, (WAITING, MAGNET))])
def test_only_a_press_of_under_1_5_s_releases(down_for, outcome):
    cab = braked()
    cab.run(10, speed=0)
    cab.close(BUTTON).run(down_for)
    assert shown(cab.let_go()) == outcome
    assert shown(cab.tap()) == (0, 0)


@pytest.mark.req("SHP-6")
@pytest.mark.parametrize(("speed", "outcome"), [(60, (0, 0)), (61, (WAITING, MAGNET))])
def test_the_train_must_stand_throughout_the_press(speed, outcome):
    cab = braked()
    cab.run(10, speed=0)
    cab.press()
    cab.run(speed=speed)
    assert cab.run(10, speed=0).status & STANDSTILL
    assert shown(cab.let_go()) == outcome
    assert shown(cab.tap()) == (0, 0)


@pytest.mark.req("SHP-6")
def test_a_train_that_moves_in_the_very_cycle_of_letting_go_stays_braked():
    cab = braked()
    cab.run(10, speed=0)
    cab.press()
    cab.open(BUTTON).run(2)
    assert shown(cab.run(speed=CREEP)) == (0, MAGNET)


@pytest.mark.req("SHP-3", "SHP-6")
def test_a_long_press_answers_the_vigilance_prompt_but_does_not_release():
    cab = prompt_due_in(0)
    cab.run(250, speed=0)
    cab.close(BUTTON).run(75)
    assert shown(cab.let_go()) == (WAITING, VIGILANCE)


@pytest.mark.req("SHP-3", "SHP-6")
def test_one_press_answers_the_vigilance_prompt_and_releases():
    cab = prompt_due_in(0)
    cab.run(250, speed=0)
    assert shown(cab.tap()) == (0, 0)


@pytest.mark.req("SHP-5", "SHP-6")
def test_a_lit_magnet_lamp_keeps_the_brake():
    cab = prompt_due_in(0)
    cab.run(250, speed=0)
    cab.magnet()
    cab.run(5)  # from now on a press could answer it
    assert shown(cab.tap()) == (MAGNET_LAMP | WAITING, VIGILANCE)
    assert shown(cab.tap()) == (0, 0)


@pytest.mark.req("SHP-4", "SHP-6")
def test_a_vigilance_prompt_that_came_during_the_press_keeps_the_brake():
    cab = prompt_due_in(1)
    cab.run(226, speed=0, dips=1)
    cab.press()
    cab.run(speed=AT_SPEED)
    cab.run(180, speed=0)
    assert shown(cab.let_go()) == (VIGILANCE_LAMP | HORN | WAITING, MAGNET)


@pytest.mark.req("SHP-9")
def test_isolation_shows_and_supervises_nothing():
    cab = ready()
    cab.magnet()
    assert cab.close(ISOLATION).run(speed=50000) == (0, 0, 0, 0, 1, 50000, 0, 0, 0)
    assert cab.open(ISOLATION).run(speed=5000) == (0, 3, 0, SWITCHED_ON, 2, 5000, DESIGN_KMH, SOUND, ALARM)


@pytest.mark.req("SHP-9")
def test_contacts_count_only_when_both_boards_have_them():
    cab = ready()
    cab.magnet()
    cab.run(5)  # from now on a press could answer it
    for _ in range(5):
        mine, theirs = cab.measure(), cab.measure()
        mine[4] ^= BUTTON | ISOLATION | HIGH
        mine[0] = 40000
        theirs[0] = 40000
        assert cab.decide(mine, theirs).prompts == MAGNET_LAMP


@pytest.mark.req("SHP-9")
@pytest.mark.parametrize(("speed", "orders"), [(24999, 0), (25000, 1), (25555, 1), (25556, 3)])
def test_the_limit_is_the_design_speed(speed, orders):
    decision = ready(design_speed_kmh=90).close(DRIVE).run(30, speed=speed, moved=speed * 20)
    assert (decision.permits, decision.orders, decision.limit) == (1, orders, 90)


@pytest.mark.req("SHP-9")
def test_the_track_offers_no_doors():
    assert ready().open(CLOSED).run().permits == 1
