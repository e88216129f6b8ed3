"""From a dip of the sensor's line to the brake, and a sensor that has failed."""

import pytest

from channel_a.shp.cab import Alarm
from channel_a.shp.sensor import Line
from tests.channel_a.shp.stand import (
    AT_SPEED,
    AWAITS_RELEASE,
    HIGH,
    HORN,
    MAGNET,
    MAGNET_LAMP,
    SENSOR,
    SOUND,
    Stand,
    ready_stand,
    shown,
)


def events(stand, cycles, elapsed=0):
    words = []
    for _ in range(cycles):
        mine = stand.measure(elapsed)
        stand.decide(mine, mine)
        words.append(mine[2])
    return words


@pytest.mark.req("SHP-8")
@pytest.mark.parametrize("elapsed", [0, 20000])
@pytest.mark.parametrize("start", [0, 1, 32767, 65534, 65535])
def test_each_dip_after_the_first_sample_is_one_event(start, elapsed):
    stand = Stand(dips=start)
    assert events(stand, 2, elapsed) == [0, 0]
    stand.dips = (start + 3) % 65536
    assert events(stand, 5, elapsed) == [1, 1, 1, 0, 0]


@pytest.mark.req("SHP-8")
def test_a_hold_forgets_the_queue_and_the_dips_not_yet_counted():
    stand = Stand()
    stand.run()
    stand.dips = 5
    assert stand.measure()[2] == 1
    stand.hold()
    stand.dips = 7
    assert events(stand, 2) == [0, 0]
    stand.dips = 8
    assert events(stand, 2) == [1, 0]


@pytest.mark.req("SHP-8")
def test_two_boards_light_the_lamp_in_the_cycle_in_which_the_later_sees_the_magnet():
    early, late = ready_stand(), ready_stand()
    early.dips = 1
    for late.dips, prompts in (0, 0), (0, 0), (0, 0), (1, MAGNET_LAMP):
        first, second = early.measure(), late.measure()
        assert early.decide(first, second).prompts == late.decide(second, first).prompts == prompts
    assert early.measure()[2] == late.measure()[2] == 0


@pytest.mark.req("SHP-1", "SHP-2")
@pytest.mark.parametrize("speed", [0, AT_SPEED])
def test_lamp_horn_and_brake(speed):
    stand = ready_stand()
    stand.run(speed=speed)
    assert shown(stand.magnet()) == (MAGNET_LAMP, 0)
    assert shown(stand.run(124)) == (MAGNET_LAMP, 0)
    assert shown(stand.run()) == (MAGNET_LAMP | HORN, 0)
    decision = stand.run(99)
    assert (decision.permits, decision.prompts) == (1, MAGNET_LAMP | HORN)
    assert shown(stand.run()) == (MAGNET_LAMP | HORN | (0 if speed else AWAITS_RELEASE), MAGNET)


@pytest.mark.req("SHP-2")
@pytest.mark.parametrize(("wait", "cause"), [(222, 0), (223, MAGNET)])
def test_the_last_press_that_is_in_time(wait, cause):
    stand = ready_stand()
    stand.run(speed=AT_SPEED)
    stand.magnet()
    stand.run(wait)
    assert shown(stand.press()) == (0, cause)


@pytest.mark.req("SHP-2")
def test_a_second_magnet_gains_no_time():
    stand = ready_stand()
    stand.run(speed=AT_SPEED)
    stand.magnet()
    stand.run(223)
    assert shown(stand.magnet()) == (MAGNET_LAMP | HORN, 0)
    assert shown(stand.run()) == (MAGNET_LAMP | HORN, MAGNET)


@pytest.mark.req("SHP-2", "SHP-4")
def test_a_magnet_in_the_cycle_of_a_press_starts_afresh():
    stand = ready_stand()
    stand.magnet()
    stand.run(130)
    assert stand.run(2, down=True).prompts == MAGNET_LAMP | HORN
    assert stand.magnet().prompts == MAGNET_LAMP
    assert stand.run(124, down=False).prompts == MAGNET_LAMP
    assert stand.run().prompts == MAGNET_LAMP | HORN


@pytest.mark.req("SHP-4")
@pytest.mark.parametrize(("wait", "prompts"), [(1, MAGNET_LAMP), (2, MAGNET_LAMP), (3, 0), (4, 0)])
def test_a_press_answers_no_magnet_of_the_five_cycles_before_it(wait, prompts):
    stand = ready_stand()
    stand.magnet()
    stand.run(wait)
    assert stand.press().prompts == stand.let_go().prompts == prompts
    assert stand.tap().prompts == 0


@pytest.mark.req("SHP-2", "SHP-4")
@pytest.mark.parametrize(("wait", "after"), [(2, (MAGNET_LAMP | HORN, MAGNET)), (3, (0, 0))])
def test_a_press_too_soon_after_a_second_magnet_answers_neither_and_gains_no_time(wait, after):
    stand = ready_stand()
    stand.run(speed=AT_SPEED)
    stand.magnet()
    stand.run(99)
    stand.magnet()
    stand.run(wait)
    stand.tap()
    assert stand.run(118 - wait).permits == 1
    assert shown(stand.run()) == after


@pytest.mark.req("SHP-2")
def test_an_alarm_grows_no_older_than_its_brake():
    alarm = Alarm(MAGNET_LAMP, 1, 2)
    assert (alarm.lit, alarm.age, alarm.expired) == (False, 0, False)
    seen = [(alarm.watch(True), alarm.age, alarm.expired) for _ in range(4)]
    assert seen == [(1, 0, False), (5, 1, False), (5, 2, True), (5, 2, True)]


@pytest.mark.req("SHP-8")
@pytest.mark.parametrize(("last_speed", "status", "cause"), [(4999, SOUND, 0), (5000, 0, SENSOR)])
def test_ten_metres_with_the_line_low_are_a_failure(last_speed, status, cause):
    stand = ready_stand()
    stand.run(99, speed=5049, high=False)
    decision = stand.run(speed=last_speed)
    assert (decision.status & SOUND, shown(decision)) == (status, (0, cause))


@pytest.mark.req("SHP-8")
def test_the_way_starts_again_when_the_line_is_high():
    stand = ready_stand()
    stand.run(99, speed=5000, high=False)
    stand.run(high=True)
    stand.run(99, high=False)
    assert stand.run(speed=4999).status & SOUND
    assert not stand.run(speed=50).status & SOUND


@pytest.mark.req("SHP-8")
def test_one_board_alone_does_not_raise_the_line():
    stand = ready_stand()
    stand.run(99, speed=5000, high=False)
    theirs = stand.measure()
    mine = theirs[:]
    mine[4] |= HIGH
    assert shown(stand.decide(mine, theirs)) == (0, SENSOR)


@pytest.mark.req("SHP-8")
def test_a_train_may_stand_over_a_magnet():
    decision = ready_stand().run(300, high=False)
    assert (decision.permits, decision.status & SOUND) == (1, SOUND)


@pytest.mark.req("SHP-6", "SHP-8")
def test_a_failed_sensor_holds_the_brake_until_its_line_is_high_and_the_driver_answers():
    stand = ready_stand()
    stand.run(100, speed=5000, high=False)
    assert shown(stand.stop()) == shown(stand.tap()) == (0, SENSOR)
    assert shown(stand.run(high=True)) == (AWAITS_RELEASE, SENSOR)
    assert shown(stand.tap()) == (0, 0)


@pytest.mark.req("SHP-8")
def test_the_way_with_the_line_low_is_bounded():
    line = Line()
    assert [line.is_sound(False, 300000) for _ in range(3)] == [True, False, False]
    assert line.low_mm == 10000


@pytest.mark.req("SHP-6", "SHP-8")
@pytest.mark.parametrize(("high_cycles", "cause"), [(125, SENSOR), (126, MAGNET)])
def test_the_sensor_is_named_before_the_magnet_but_the_first_cause_stays(high_cycles, cause):
    stand = ready_stand()
    stand.magnet()
    stand.run(high_cycles, speed=5000)
    assert stand.run(110, high=False).reason == cause
