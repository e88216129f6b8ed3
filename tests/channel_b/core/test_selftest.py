"""`decide`, step 6: the self-test and the read-back."""

import pytest

from tests.channel_b.rig import (
    CLOSED,
    CONFIRMED,
    CUT,
    DUE,
    LEFT,
    LINK_DOWN,
    PARKING,
    READY,
    RUN,
    SERVICE,
    STANDSTILL,
    TEST,
    TN,
    TR,
    Rig,
    activated,
    running,
)

STAGES = [(0, 0), (1, 0), (1, 1), (1, 0), (1, 2), (1, 0), (1, 4), (1, 0), (1, 8)]
pytestmark = pytest.mark.req("SUP-11", "CMP-3")


def ready(decision):
    return decision.status & READY


def test_the_train_is_braked_and_its_doors_locked_until_nine_stages_have_passed():
    rig = Rig()
    for _ in range(2):
        for _ in range(9):
            assert rig.open(LEFT).run()[:4] == (0, CUT | SERVICE, 0, "restart")
        rig.close(LEFT)
        for permits, withhold in STAGES:
            for _ in range(10):
                assert rig.run()[:4] == (permits, CUT | SERVICE | PARKING, withhold, "self_test")
                assert rig.last.status == STANDSTILL
        assert (rig.run().permits, rig.last.withhold, ready(rig.last)) == (3, 0, READY)
        rig.hold()


@pytest.mark.parametrize("relay", [1, 2, 4])
@pytest.mark.parametrize("stage", range(9))
def test_each_relay_is_looked_at_in_the_last_cycle_of_each_stage(stage, relay):
    rig = Rig()
    rig.run(9 + 10 * stage)
    assert rig.run(9, inverted_relays=relay).reason == "self_test"
    assert rig.run()[:4] == (0, CUT | SERVICE | PARKING, 0, "relay_fault")
    assert rig.run(25, inverted_relays=0)[:4] == (0, CUT | SERVICE | PARKING, 0, "relay_fault")


@pytest.mark.parametrize(("contacts", "speed", "cycles"), [(LINK_DOWN, 0, 91), (0, 61, 100)])
def test_a_fault_or_movement_starts_the_test_again(contacts, speed, cycles):
    rig = Rig(TR | CLOSED | CONFIRMED)
    assert rig.run(38).withhold == 1
    decision = rig.close(contacts).run(speed=speed, inverted_relays=1)
    assert (decision.permits, decision.withhold) == (0, 0)
    assert rig.open(contacts).cycles_until(ready, speed=0, inverted_relays=0) == cycles


def test_the_button_starts_a_test_when_it_goes_down_at_standstill():
    rig = activated().close(TEST)
    assert rig.cycles_until(ready) == 91
    assert ready(rig.run(5))
    rig.open(TEST).run()
    rig.close(TEST).run(40)
    rig.open(TEST).run()
    assert rig.close(TEST).cycles_until(ready) == 50  # a press during the test does nothing
    assert ready(running().close(TEST).run())


def test_a_test_is_due_after_24_hours():
    rig = activated()
    self_test = rig.channel._self_test  # 24 hours of cycles would take minutes, so the timer is read and moved on
    assert self_test.valid_left == 4_320_000 - 3
    self_test.valid_left = 3
    assert rig.cycles_until(lambda decision: decision.status & DUE) == 3
    assert (rig.run(3).status & (DUE | READY), rig.last.orders) == (DUE | READY, 0)
    assert rig.run(theirs={"condemned": 3}).status & (DUE | READY) == DUE
    rig.run(10, mine={"condemned": 0}, theirs={"condemned": 0})
    assert not rig.close(TEST).run().status & DUE
    assert not rig.run(90).status & DUE
    assert self_test.valid_left == 4_320_000 - 1


@pytest.mark.parametrize("relay", [1, 2, 4])
@pytest.mark.parametrize("doors", [0, 3])
def test_a_relay_that_differs_from_its_permit_for_15_cycles_is_a_lasting_fault(relay, doors):
    rig = activated(doors=doors)
    rig.run(14, inverted_relays=relay)
    rig.run(inverted_relays=0)
    assert rig.cycles_until_reason("relay_fault", inverted_relays=relay) == 15
    assert (rig.last.permits, ready(rig.last)) == (0, 0)
    assert rig.open(CLOSED).close(LEFT).run(20, inverted_relays=0)[:4] == (0, CUT | SERVICE | PARKING, 0, "relay_fault")
    rig.select(TN).run()
    assert rig.select(TR).cycles_until(ready) == 91


def test_each_relay_has_its_own_counter():
    rig = activated()
    for relay in (1, 2, 4, 1):
        assert rig.run(14, inverted_relays=relay).permits == RUN


@pytest.mark.parametrize("relay", [2, 4])
def test_a_test_clears_the_counters(relay):
    rig = activated()
    rig.run(14, inverted_relays=relay)
    rig.close(TEST).run(90, inverted_relays=0)
    assert rig.cycles_until_reason("relay_fault", inverted_relays=relay) == 15


def test_a_test_clears_the_run_relays_counter():
    rig = activated()
    rig.run(14, inverted_relays=RUN)
    rig.close(TEST).run(90, inverted_relays=0)
    assert rig.run().permits == RUN  # the last stage has left the relay dropped, so it differs once more
