"""With `brake_s` above 3, a train is always held by one brake or another until traction is asked for."""

import pytest

from tests.channel_a.rig import CUT, GLIDE, PARKING, RUN, SERVICE
from tests.channel_a.stand_in import CLOSED, CONFIRMED, DRIVE, LINK_DOWN, Stand, ready_stand, running_stand

pytestmark = pytest.mark.req("SUP-2", "SYS-4")

UNCONFIRMED, INEFFECTIVE, ROLLAWAY, REVERSE, SELF_TEST, DOORS_OPEN = 5, 6, 7, 8, 10, 12
TEST_BUTTON = 1 << 11
FREE = (RUN, 0, 0, 0)
UNPROVED = (0, CUT | SERVICE | PARKING, 0, UNCONFIRMED)

either_latch = pytest.mark.parametrize("latch", [UNCONFIRMED, INEFFECTIVE])


def failed_stand(latch, brake_s=4):
    """It still runs, and service is no longer wanted."""
    stand = running_stand(5000, brake_s=brake_s).give(service=True)
    assert stand.run(50 * brake_s, contacts=CLOSED | CONFIRMED * (latch == INEFFECTIVE)).reason == latch
    return stand.give(service=False)


@either_latch
def test_a_quick_brakes_latch_is_cleared_by_standstill_alone(latch):
    assert failed_stand(latch, 3).run(GLIDE, speed=0)[:4] == FREE


@either_latch
@pytest.mark.parametrize("brake_s", [4, 40])
def test_a_slow_brakes_latch_waits_for_the_drive_contact(latch, brake_s):
    stand = failed_stand(latch, brake_s)
    assert stand.run(GLIDE + 50, speed=0)[:4] == (0, 7, 0, latch)
    assert stand.run(contacts=CLOSED | DRIVE)[:4] == FREE


@either_latch
def test_the_drive_contact_clears_nothing_before_standstill(latch):
    stand = failed_stand(latch)
    assert stand.run(GLIDE - 1, speed=0, contacts=CLOSED | DRIVE).reason == latch
    assert stand.run()[:4] == FREE


def test_ineffective_still_waits_for_the_end_of_service():
    stand = failed_stand(INEFFECTIVE).give(service=True)
    assert stand.run(GLIDE + 5, speed=0, contacts=CLOSED | CONFIRMED | DRIVE).reason == INEFFECTIVE
    assert stand.give(service=False).run()[:4] == FREE


def test_a_stuck_drive_contact_counts_as_open():
    stand = ready_stand(brake_s=4)
    stand.run(150, contacts=CLOSED | DRIVE | CONFIRMED)
    assert stand.give(service=True).run(200, contacts=CLOSED | DRIVE).reason == UNCONFIRMED
    assert stand.give(service=False).run(5).reason == UNCONFIRMED
    assert stand.run(contacts=CLOSED).reason == UNCONFIRMED
    assert stand.run(contacts=CLOSED | DRIVE)[:4] == FREE


def test_before_the_self_test_has_passed_standstill_is_enough():
    stand = Stand(brake_s=4).give(mode=2, limit_kmh=350, service=True)
    assert stand.run(200, speed=5000).reason == UNCONFIRMED
    assert stand.give(service=False).run(GLIDE, speed=0).reason == SELF_TEST


@either_latch
def test_a_new_self_test_clears_the_latch_from_its_second_cycle(latch):
    stand = failed_stand(latch)
    stand.run(GLIDE, speed=0)
    assert stand.run(contacts=CLOSED | TEST_BUTTON).reason == latch
    assert stand.run().reason == SELF_TEST


def test_the_links_latch_needs_no_drive_contact():
    stand = ready_stand(brake_s=4)
    assert stand.run(contacts=CLOSED | LINK_DOWN).reason == 3
    assert stand.run(contacts=CLOSED | CONFIRMED)[:4] == FREE


@pytest.mark.req("DOOR-2")
@pytest.mark.parametrize(("brake_s", "service"), [(3, 0), (4, SERVICE), (40, SERVICE)])
def test_open_doors_want_a_slow_brake_at_standstill_too(brake_s, service):
    stand = ready_stand(brake_s=brake_s)
    assert stand.run(contacts=0)[:4] == (RUN, CUT | service | PARKING, 0, DOORS_OPEN)
    assert stand.run(contacts=CLOSED)[:4] == FREE


@pytest.mark.req("DOOR-2")
@pytest.mark.parametrize("brake_s", [3, 4])
def test_open_doors_want_any_brake_on_the_move(brake_s):
    assert running_stand(5000, brake_s=brake_s).run(contacts=0)[:4] == (RUN, CUT | SERVICE, 0, DOORS_OPEN)


def test_the_brake_that_open_doors_want_must_be_confirmed():
    stand = ready_stand(brake_s=4)
    assert stand.run(199, contacts=0).reason == DOORS_OPEN
    assert stand.run().reason == UNCONFIRMED


def after_an_emergency(brake_s=4):
    """It stands, and the fault of its last cycle has gone."""
    stand = ready_stand(brake_s=brake_s)
    assert stand.give(fault=20).run().reason == 20
    return stand.give(fault=0)


def test_a_quick_brake_need_not_take_over_from_an_emergency():
    assert after_an_emergency(3).run()[:4] == FREE


@pytest.mark.parametrize("brake_s", [4, 40])
@pytest.mark.parametrize("contact", [CONFIRMED, DRIVE])
def test_an_emergency_lasts_until_a_confirmation_or_the_drive_contact(brake_s, contact):
    stand = after_an_emergency(brake_s)
    assert [stand.run()[:4] for _ in range(3)] == [UNPROVED] * 3
    assert stand.run(contacts=CLOSED | contact)[:4] == FREE
    assert stand.run(contacts=CLOSED)[:4] == FREE


def test_an_emergency_is_prolonged_on_the_move_too():
    stand = running_stand(5000, brake_s=4)
    stand.give(fault=20).run()
    assert stand.give(fault=0).run()[:4] == (0, CUT | SERVICE, 0, UNCONFIRMED)
    assert stand.run(contacts=CLOSED | CONFIRMED)[:4] == FREE


def test_service_braking_is_no_emergency_to_prolong():
    stand = ready_stand(brake_s=4)
    stand.give(service=True).run(5)
    assert stand.give(service=False).run()[:4] == FREE


def test_a_stuck_drive_contact_ends_no_emergency():
    stand = ready_stand(brake_s=4)
    stand.run(150, contacts=CLOSED | DRIVE | CONFIRMED)
    stand.give(fault=20).run(contacts=CLOSED | DRIVE)
    assert stand.give(fault=0).run()[:4] == UNPROVED


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize(("brake_s", "then"), [(3, FREE), (4, UNPROVED)])
def test_the_self_test_passes_unconfirmed_and_counts_as_an_emergency(brake_s, then):
    stand = Stand(brake_s=brake_s).give(mode=2, limit_kmh=350)
    stand.run(9)  # until standstill
    assert {stand.run().reason for _ in range(90)} == {SELF_TEST}
    assert stand.run()[:4] == then


@pytest.mark.req("SUP-11")
def test_unproved_delays_a_new_self_test_by_its_first_cycle():
    stand = after_an_emergency()
    assert stand.run(contacts=CLOSED | TEST_BUTTON)[:4] == UNPROVED
    assert {stand.run(contacts=CLOSED | CONFIRMED).reason for _ in range(90)} == {SELF_TEST}
    assert stand.run()[:4] == FREE


@pytest.mark.req("REC-1")
@pytest.mark.parametrize(("contacts", "reason"), [(CLOSED, ROLLAWAY), (CLOSED | DRIVE, REVERSE)])
def test_the_latches_of_movement_are_shown_before_unproved(contacts, reason):
    stand = ready_stand(brake_s=4)
    assert stand.run(speed=100, moved=-500000 if reason == REVERSE else 500000, contacts=contacts).reason == reason
    assert stand.run(moved=0, contacts=CLOSED).reason == reason


def test_no_cycle_adds_an_attribute_to_the_brakes_since_the_heap_is_locked():
    assert vars(Stand(brake_s=4).channel._brakes).keys() == vars(after_an_emergency().channel._brakes).keys()
