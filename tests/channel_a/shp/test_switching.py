"""Switching on and off, restarts, and releasing the brake."""

import pytest

import channel_a.shp
from channel_a.shp.cab import Button
from channel_a.shp.sensor import Dips
from tests.channel_a.shp.stand import (
    AT_SPEED,
    AWAITS_RELEASE,
    CLOSED,
    HIGH,
    HORN,
    MAGNET,
    MAGNET_LAMP,
    SOUND,
    STANDSTILL,
    SWITCHED_ON,
    VIGILANCE_LAMP,
    Stand,
    ready_stand,
    shown,
)

SOUNDING = MAGNET_LAMP | HORN


@pytest.fixture(params=["power-up", "hold", "isolation"])
def restarted(request):
    """A stand whose next cycle is the first after a restart."""
    if request.param == "power-up":
        return Stand()
    stand = ready_stand()
    stand.run(20, speed=1000, high=False)
    stand.run(2, down=True)
    if request.param == "hold":
        stand.hold()
    else:
        stand.run(isolated=True)
    stand.now.update(speed=0, down=False, isolated=False, high=True)
    return stand


def braked_stand():
    stand = ready_stand()
    stand.magnet()
    assert stand.run(225, speed=200).reason == MAGNET
    return stand


@pytest.mark.req("SHP-7")
def test_the_package_and_its_records():
    assert (channel_a.shp.IDENTITY, channel_a.shp.__all__) == (1, ["IDENTITY", "Channel"])
    stand = Stand()
    stand.channel.restore(0x10FFFFF)
    assert list(stand.measure()) == [0, 0, 0, 0, CLOSED | HIGH, 0, 0]
    assert stand.hold() == (0, 3, 0, 9, 0, 0, 0, 0, 0)


@pytest.mark.req("SHP-7", "SYS-2")
def test_the_parts_have_all_their_attributes_when_they_are_made():
    assert vars(Button()) == {"down": True, "settling_cycles": 0, "down_cycles": 0}
    assert vars(Dips()) == {"counted": 0, "noted": False}


@pytest.mark.req("SHP-7")
def test_a_restart_brakes_until_the_train_stands_and_the_driver_has_answered(restarted):
    assert restarted.run(speed=100) == (0, 3, 0, SWITCHED_ON, 2, 100, 160, SOUND, SOUNDING)
    assert shown(restarted.stop()) == (SOUNDING | AWAITS_RELEASE, SWITCHED_ON)
    assert shown(restarted.press()) == shown(restarted.run(2, down=False)) == (AWAITS_RELEASE, SWITCHED_ON)
    assert shown(restarted.run()) == (0, 0)
    assert restarted.run(90) == (1, 0, 0, 0, 2, 0, 160, 1 | SOUND | STANDSTILL, 0)


@pytest.mark.req("SHP-4", "SHP-7")
def test_a_button_held_through_a_restart_answers_nothing(restarted):
    assert restarted.run(74, down=True).prompts & ~AWAITS_RELEASE == SOUNDING
    assert restarted.run().prompts & ~AWAITS_RELEASE == SOUNDING | VIGILANCE_LAMP
    restarted.stop()
    assert shown(restarted.let_go()) == (SOUNDING | AWAITS_RELEASE, SWITCHED_ON)


@pytest.mark.req("SHP-4", "SHP-7")
@pytest.mark.parametrize(("up_cycles", "prompts"), [(2, SOUNDING), (3, 0)])
def test_the_button_must_first_be_seen_up(restarted, up_cycles, prompts):
    restarted.run(up_cycles)
    assert restarted.run(2, down=True).prompts == SOUNDING
    assert restarted.run().prompts == prompts


@pytest.mark.req("SHP-4", "SHP-7")
def test_a_restart_starts_quiet(restarted):
    assert restarted.channel._quiet_cycles == 5


@pytest.mark.req("SHP-4", "SHP-9")
def test_a_magnet_passed_while_isolated_leaves_it_quiet():
    stand = ready_stand()
    stand.magnet()
    stand.run(isolated=True)
    stand.magnet()
    assert stand.channel._quiet_cycles == 5


@pytest.mark.req("SHP-7", "SHP-8")
def test_a_restart_forgets_the_way_with_the_line_low(restarted):
    restarted.run(99, speed=5000, high=False)
    assert restarted.run(speed=4999).status & SOUND
    assert restarted.run(speed=50).status == 0


@pytest.mark.req("SHP-6")
def test_a_press_on_the_move_puts_out_the_lamp_and_does_not_release():
    stand = braked_stand()
    assert shown(stand.tap()) == (0, MAGNET)
    assert shown(stand.stop()) == (AWAITS_RELEASE, MAGNET)
    assert stand.tap()[:4] == (1, 0, 0, 0)


@pytest.mark.req("SHP-6")
def test_a_press_that_began_on_the_move_does_not_release():
    stand = braked_stand()
    stand.press()
    stand.stop()
    assert shown(stand.let_go()) == (AWAITS_RELEASE, MAGNET)


@pytest.mark.req("SHP-6")
def test_a_press_that_ends_on_the_move_does_not_release():
    stand = braked_stand()
    stand.stop()
    stand.press()
    stand.run(speed=61)
    assert shown(stand.let_go()) == (0, MAGNET)


@pytest.mark.req("SHP-6")
def test_a_press_does_not_release_while_the_magnets_lamp_is_lit():
    stand = braked_stand()
    stand.stop()
    stand.press()
    stand.magnet()
    assert shown(stand.let_go()) == (MAGNET_LAMP | AWAITS_RELEASE, MAGNET)


@pytest.mark.req("SHP-4", "SHP-6")
@pytest.mark.parametrize(("cycles", "after"), [(74, (0, 0)), (75, (AWAITS_RELEASE, MAGNET))])
def test_only_a_short_press_releases(cycles, after):
    stand = braked_stand()
    stand.stop()
    stand.run(cycles, down=True)
    assert shown(stand.let_go()) == after
    assert shown(stand.tap()) == (0, 0)


@pytest.mark.req("SHP-6")
@pytest.mark.parametrize(("speed", "after"), [(60, (0, 0)), (61, (AWAITS_RELEASE, MAGNET))])
def test_the_train_must_stand_throughout_the_press(speed, after):
    stand = braked_stand()
    stand.stop()
    stand.press()
    stand.run(speed=speed)
    stand.stop()
    assert shown(stand.let_go()) == after
    assert shown(stand.tap()) == (0, 0)


@pytest.mark.req("SHP-6")
@pytest.mark.parametrize(("early", "after"), [(0, (0, 0)), (1, (AWAITS_RELEASE, MAGNET))])
def test_a_press_may_begin_in_the_first_cycle_of_standstill(early, after):
    stand = braked_stand()
    stand.stop()
    stand.run(speed=61)
    stand.run(7 - early, speed=0)
    assert bool(stand.press().status & STANDSTILL) != early
    assert shown(stand.let_go()) == after


@pytest.mark.req("SHP-6")
def test_a_train_that_moves_in_the_very_cycle_of_letting_go_is_not_released():
    stand = braked_stand()
    stand.stop()
    stand.press()
    stand.run(2, down=False)
    assert shown(stand.run(speed=61)) == (0, MAGNET)


@pytest.mark.req("SHP-9")
def test_the_isolation_switch_bridges_it_all():
    stand = ready_stand()
    stand.magnet()
    assert stand.run(isolated=True, speed=AT_SPEED, down=True, high=False) == (0, 0, 0, 0, 1, AT_SPEED, 0, 0, 0)
    assert stand.run(400) == (0, 0, 0, 0, 1, AT_SPEED, 0, 0, 0)


@pytest.mark.req("SHP-8", "SHP-9")
def test_magnets_are_counted_and_taken_while_isolated():
    stand = Stand()
    stand.run(isolated=True)
    stand.dips = 2
    for event in 1, 1, 0:
        mine = stand.measure()
        assert (mine[2], stand.decide(mine, mine).prompts) == (event, 0)


@pytest.mark.req("SHP-9")
@pytest.mark.parametrize(("speed", "orders", "reason"), [(24999, 0, 0), (25000, 1, 19), (25555, 1, 19), (25556, 3, 18)])
def test_only_the_design_speed_is_supervised(speed, orders, reason):
    assert ready_stand(design_speed_kmh=90).run(speed=speed) == (1, orders, 0, reason, 2, speed, 90, 1 | SOUND, 0)
