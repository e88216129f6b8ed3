"""With `brake_s` above 3, a failed service brake keeps the emergency brake on until traction is asked for."""

import pytest

from tests.channel_a.rig import GLIDE, RUN
from tests.channel_a.stand_in import CLOSED, CONFIRMED, DRIVE, LINK_DOWN, Stand, ready_stand, running_stand

pytestmark = pytest.mark.req("SUP-2", "SYS-4")

UNCONFIRMED, INEFFECTIVE, SELF_TEST = 5, 6, 10
TEST_BUTTON = 1 << 11
FREE = (RUN, 0, 0, 0)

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
    assert stand.run(contacts=CLOSED)[:4] == FREE
