"""From the sensor's dips to events, and a sensor that has failed."""

import pytest

from tests.channel_b.shp.cab import (
    CLOSED,
    CREEP,
    HIGH,
    HORN,
    ISOLATION,
    MAGNET,
    MAGNET_LAMP,
    SENSOR,
    SOUND,
    WAITING,
    Cab,
    ready,
    shown,
)

pytestmark = pytest.mark.req("SHP-8")


def events(cab, cycles):
    offered = []
    for _ in range(cycles):
        mine = cab.measure()
        offered.append(mine[2])
        cab.decide(mine, mine)
    return offered


@pytest.mark.parametrize("elapsed_us", [0, 20000])
def test_the_measurement_holds_the_event_whether_or_not_odometry_drops_the_sample(elapsed_us):
    cab = Cab(dips=700)
    cab.channel.restore(0x1FFFFF)
    assert list(cab.measure(elapsed_us)) == [0, 0, 0, 0, CLOSED | HIGH, 0, 0]
    cab.dips = 701
    assert list(cab.measure(elapsed_us)) == [0, 0, 1, 0, CLOSED | HIGH, 0, 0]


@pytest.mark.parametrize(("before", "after", "count"), [(0, 0, 0), (0, 1, 1), (6, 8, 2), (65535, 0, 1), (65533, 2, 5)])
def test_each_dip_is_one_event(before, after, count):
    cab = Cab(dips=before)
    assert events(cab, 2) == [0, 0]
    cab.dips = after
    assert events(cab, 7) == [1] * count + [0] * (7 - count)


def test_a_magnet_waits_for_the_other_board():
    cab = ready()
    without = cab.measure()
    cab.dips = 1
    assert [cab.decide(cab.measure(), without).prompts for _ in range(3)] == [0, 0, 0]
    assert cab.run().prompts == MAGNET_LAMP
    assert events(cab, 1) == [0]


def test_a_magnet_that_only_the_other_board_has_is_not_taken():
    cab = ready()
    mine, theirs = cab.measure(), cab.measure()
    theirs[2] = 1
    assert cab.decide(mine, theirs).prompts == 0


def test_hold_forgets_the_queue_and_the_dips_not_yet_counted():
    cab = ready()
    cab.dips = 5
    cab.hold()
    assert events(cab, 2) == [0, 0]
    cab.dips = 6
    assert events(cab, 2) == [1, 0]


@pytest.mark.req("SHP-9")
def test_events_are_counted_and_taken_while_isolated():
    cab = Cab(ISOLATION)
    cab.run()
    cab.dips = 2
    assert events(cab, 3) == [1, 1, 0]


@pytest.mark.parametrize(("last_mm_s", "status", "reason"), [(4999, SOUND, 0), (5000, 0, SENSOR), (9000, 0, SENSOR)])
def test_the_sensor_fails_after_10_m_with_its_line_low(last_mm_s, status, reason):
    cab = ready()
    assert cab.open(HIGH).run(99, speed=5049).status & SOUND
    decision = cab.run(speed=last_mm_s)
    assert (decision.status & SOUND, decision.reason) == (status, reason)


def test_the_last_millimetre_counts():
    cab = ready()
    cab.open(HIGH).run(11, speed=43450)
    assert cab.run(speed=22000).status & SOUND
    assert cab.run(20, speed=49).status & SOUND
    assert not cab.run(speed=50).status & SOUND


def test_a_high_line_starts_the_way_afresh():
    cab = ready()
    cab.open(HIGH).run(99, speed=5000)
    cab.close(HIGH).run()
    assert cab.open(HIGH).changes(101) == {1: (0, 0), 100: (0, SENSOR)}


@pytest.mark.req("SHP-6")
def test_the_brake_cannot_be_released_until_the_sensor_is_sound():
    cab = ready()
    cab.open(HIGH).run(100, speed=5000)
    assert shown(cab.run(180, speed=0)) == (0, SENSOR)
    assert shown(cab.tap()) == (0, SENSOR)
    assert shown(cab.close(HIGH).run()) == (WAITING, SENSOR)
    assert shown(cab.tap()) == (0, 0)


@pytest.mark.parametrize(("low_from", "reason"), [(125, SENSOR), (126, MAGNET)])
def test_the_first_cause_stays_and_the_sensor_wins_a_tie(low_from, reason):
    cab = ready()
    cab.magnet()
    cab.run(low_from, speed=CREEP)
    assert shown(cab.open(HIGH).run(101, speed=5000)) == (MAGNET_LAMP | HORN, reason)


@pytest.mark.req("SHP-7")
@pytest.mark.parametrize("restart", [Cab.hold, lambda cab: (cab.close(ISOLATION).run(), cab.open(ISOLATION))])
def test_a_restart_gives_the_sensor_its_10_m_again(restart):
    cab = Cab(CLOSED)
    for _ in range(2):
        assert cab.run(99, speed=5000).status == SOUND
        assert cab.run().status == 0
        restart(cab)
