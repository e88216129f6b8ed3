"""`brake_s` and `braking_cm_s2` in each rule that uses them."""

import pytest

from channel_a.sop import Channel
from tests.channel_a.rig import LEFT, RUN
from tests.channel_a.stand_in import CLOSED, CONFIRMED, DRIVE, ready_stand, running_stand

pytestmark = pytest.mark.req("SYS-4")


@pytest.mark.parametrize(("given", "seen"), [((), (3, 50)), ((40, 10), (40, 10))])
def test_a_system_sees_the_settings(given, seen):
    channel = Channel(800, 800, 800, 100, 350, *given)
    assert (channel.design_speed_kmh, channel.brake_s, channel.braking_cm_s2) == (350, *seen)


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 150), (4, 200), (40, 2000)])
def test_the_brake_must_be_confirmed_within_its_time(brake_s, cycles):
    stand = running_stand(5000, brake_s=brake_s).give(service=True)
    assert stand.run(cycles - 1).permits == RUN
    assert stand.run().reason == 5


@pytest.mark.req("SUP-2")
def test_the_wait_for_a_confirmation_stays_at_its_end():
    stand = ready_stand(brake_s=4).give(service=True)
    assert stand.run(205).reason == 5
    assert stand.run(contacts=CLOSED | CONFIRMED).reason == 5


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 100), (4, 150), (40, 1950)])
def test_a_drive_contact_is_stuck_a_second_before_that_time(brake_s, cycles):
    stand = ready_stand(brake_s=brake_s).give(sides=1)
    assert stand.run(cycles - 1, contacts=CLOSED | DRIVE | CONFIRMED).permits == RUN
    assert stand.run().permits == RUN | LEFT
    assert stand.run(contacts=CLOSED | DRIVE).permits == RUN | LEFT


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 190), (4, 240), (40, 2040)])
@pytest.mark.parametrize("coasting", [0, 1])
def test_traction_without_any_speed_condemns_after_the_brake_has_had_its_time(brake_s, cycles, coasting):
    stand = ready_stand(brake_s=brake_s)
    stand.run(cycles - 1, contacts=CLOSED | DRIVE)
    if coasting:  # which makes the count odd, so that the next cycle brings it to one under its end
        stand.run(contacts=CLOSED)
        stand.run(contacts=CLOSED | DRIVE)
    assert stand.measure()[5] == 0
    stand.run()
    assert stand.measure()[5] == 7


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("braking", "demand", "due"), [(10, 0, 2), (14, 0, 2), (15, 0, 3), (50, 0, 10), (99, 1, 20), (100, 7, 27)]
)
@pytest.mark.parametrize(("short", "reason"), [(249, 19), (250, 6)])
def test_the_slowing_due_is_the_setting_and_the_demand(braking, demand, due, short, reason):
    stand = running_stand(90000, braking_cm_s2=braking).give(service=True, demand=demand)
    assert stand.run(speed=90000 - due + short, contacts=CLOSED | CONFIRMED).reason == reason


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "cycles"), [(300, 125), (301, 10)])
def test_at_a_crawl_neither_the_setting_nor_the_demand_counts(speed, cycles):
    stand = running_stand(speed, braking_cm_s2=100).give(service=True, demand=5)
    assert stand.run(cycles - 1, contacts=CLOSED | CONFIRMED).permits == RUN
    assert stand.run().reason == 6
