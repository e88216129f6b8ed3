"""`decide`, step 5: with `brake_s` above 3, one brake or another always holds the train."""

import pytest

from tests.channel_b.rig import CLOSED, CONFIRMED, DRIVE, LINK_DOWN, RUN, TEST
from tests.channel_b.stand_in import Train

pytestmark = pytest.mark.req("SUP-2")
each_brake = pytest.mark.parametrize(("brake_s", "slow"), [(3, False), (4, True), (40, True)])

CUT, SERVICE, PARKING = 1, 2, 4
UNPROVED = 5
BLIND = 1 << 21


def after_a_fault(brake_s=4, **settings):
    """The last decision was an emergency, and its cause has gone."""
    train = Train(brake_s=brake_s)
    assert train.say(fault=4).run(**settings).reason == 4
    return train.say(fault=0)


@pytest.mark.req("DOOR-2")
@each_brake
def test_open_doors_at_standstill_want_only_a_slow_service_brake(brake_s, slow):
    train = Train(brake_s=brake_s)
    decision = train.run(contacts=0)
    assert (decision.permits, decision.reason) == (RUN, 12)
    assert decision.orders == (CUT | SERVICE | PARKING if slow else CUT | PARKING)
    assert train.run(contacts=CLOSED).orders == 0


@pytest.mark.req("DOOR-2")
@each_brake
def test_open_doors_on_the_move_want_any_service_brake(brake_s, slow):
    train = Train(brake_s=brake_s)
    assert train.run(speed=100).orders == 0
    assert train.run(contacts=0).orders == CUT | SERVICE


@pytest.mark.req("DOOR-2")
@pytest.mark.parametrize(("brake_s", "contacts", "cycles"), [(3, 0, None), (4, 0, 200), (4, CONFIRMED, None)])
def test_the_brake_for_open_doors_must_be_confirmed(brake_s, contacts, cycles):
    train = Train(brake_s=brake_s)
    assert train.cycles_until(lambda decision: not decision.permits & RUN, 210, contacts=contacts) == cycles


@pytest.mark.req("SUP-1", "ODO-4")
@each_brake
def test_blindness_and_overspeed_want_any_service_brake_at_standstill(brake_s, slow):
    assert Train(brake_s=brake_s).run(flags=BLIND).orders == CUT | SERVICE
    train = Train(brake_s=brake_s).say(limit_kmh=0)
    train.run(speed=556)
    decision = train.run(100, speed=0)
    assert (decision.orders, decision.reason) == (CUT | SERVICE, 18)


@each_brake
@pytest.mark.parametrize("speed", [0, 5000])
def test_an_emergency_outlasts_its_cause_only_with_a_slow_brake(brake_s, slow, speed):
    train = after_a_fault(brake_s, speed=speed)
    held = 0, CUT | SERVICE if speed else CUT | SERVICE | PARKING, UNPROVED
    for _ in range(20):
        decision = train.run()
        assert (decision.permits, decision.orders, decision.reason) == (held if slow else (RUN, 0, 0))


@pytest.mark.parametrize("contact", [CONFIRMED, DRIVE, CONFIRMED | DRIVE])
@pytest.mark.parametrize("speed", [0, 5000])
def test_confirmation_or_the_drive_contact_ends_it_for_good(contact, speed):
    train = after_a_fault(speed=speed)
    assert train.run().reason == UNPROVED
    for contacts in (CLOSED | contact, CLOSED):
        decision = train.run(contacts=contacts)
        assert (decision.permits, decision.reason) == (RUN, 0)


def test_a_confirmation_that_ends_with_the_cause_does_not_count():
    assert after_a_fault(contacts=CLOSED | CONFIRMED).run(contacts=CLOSED).reason == UNPROVED


def test_a_stuck_drive_contact_does_not_end_it():
    train = Train(brake_s=4)
    train.run(150, contacts=CLOSED | CONFIRMED | DRIVE)
    assert train.run(contacts=CLOSED | DRIVE | LINK_DOWN).reason == 3
    assert train.run(contacts=CLOSED | DRIVE).reason == UNPROVED


def test_service_braking_is_no_emergency():
    assert Train(brake_s=4).say(service=True).run(5).permits == RUN


@pytest.mark.req("SUP-11")
@each_brake
@pytest.mark.parametrize("contact", [0, CONFIRMED])
def test_the_self_test_runs_without_confirmation_and_is_an_emergency(brake_s, slow, contact):
    train = Train(brake_s=brake_s, tested=False)
    assert train.cycles_until(lambda decision: decision.reason not in (9, 10), contacts=CLOSED | contact) == 100
    assert train.run().reason == (UNPROVED if slow and not contact else 0)


@pytest.mark.req("SUP-11")
def test_it_outranks_the_self_test_in_the_cycle_that_starts_one():
    train = after_a_fault()
    assert train.run(contacts=CLOSED | TEST).reason == UNPROVED
    assert train.run().reason == 10


@pytest.mark.req("CAB-1")
@pytest.mark.parametrize(("moved", "contacts", "reason"), [(500_000, CLOSED, 7), (-500_000, CLOSED | DRIVE, 8)])
def test_rollaway_and_reverse_outrank_it(moved, contacts, reason):
    train = Train(brake_s=4)
    assert train.run(speed=100, moved=moved, contacts=contacts).reason == reason
    assert train.run(moved=0, contacts=CLOSED).reason == reason
