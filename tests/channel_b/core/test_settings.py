"""The settings `brake_s` and `braking_cm_s2`, in each rule that uses them."""

import pytest

from tests.channel_b.rig import CLOSED, CONFIRMED, DRIVE, GLIDE_CYCLES, LEFT_DOORS, LINK_DOWN, RUN, STANDSTILL, TEST
from tests.channel_b.stand_in import StandIn, Train

pytestmark = pytest.mark.req("SYS-4")


def test_a_system_sees_the_settings_which_may_be_left_out_or_given_in_order():
    channels = StandIn(800, 800, 800, 80, 90), StandIn(800, 800, 800, 80, 350, 40, 10)
    seen = [(channel.design_speed_kmh, channel.brake_s, channel.braking_cm_s2) for channel in channels]
    assert seen == [(90, 3, 50), (350, 40, 10)]


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 150), (4, 200), (40, 2000)])
def test_the_service_brake_has_brake_s_to_be_confirmed(brake_s, cycles):
    train = Train(brake_s=brake_s).say(service=True)
    for _ in range(2):
        assert train.cycles_until(lambda decision: decision.reason == 5, contacts=CLOSED) == cycles
        train.hold()
        train.run(100, contacts=CLOSED | CONFIRMED)  # through the self-test; this only pauses the count


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 100), (4, 150), (40, 1950)])
def test_the_drive_contact_is_stuck_a_second_before_brake_s(brake_s, cycles):
    train = Train(brake_s=brake_s).say(sides=1)
    for _ in range(2):
        train.run(contacts=CLOSED)
        asking = CLOSED | CONFIRMED | DRIVE
        assert train.cycles_until(lambda decision: decision.permits & LEFT_DOORS, contacts=asking) == cycles


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(("brake_s", "cycles"), [(3, 190), (4, 240), (40, 2040)])
def test_pulling_in_vain_condemns_0_8_s_after_brake_s_and_ends_standstill_after_a_second(brake_s, cycles):
    train = Train(brake_s=brake_s)
    train.run(contacts=CLOSED)
    assert train.cycles_until(lambda decision: not decision.status & STANDSTILL, contacts=CLOSED | DRIVE) == 51
    assert train.cycles_until(lambda decision: decision.reason == 1) == cycles + 1 - 51


def cycles_until_ineffective(train, speed, fall=0):
    train.say(service=True).run(speed=speed)
    train.contacts |= CONFIRMED
    return next((cycle for cycle in range(1, 300) if train.run(speed=speed - fall * cycle).reason == 6), None)


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("braking_cm_s2", "demand", "due"), [(10, 0, 2), (14, 0, 2), (15, 0, 3), (99, 0, 19), (100, 0, 20), (10, 7, 9)]
)
def test_a_fifth_of_the_setting_and_the_demand_are_due_in_each_cycle(braking_cm_s2, demand, due):
    for fall, cycles in ((due, None), (due - 1, 250)):
        train = Train(braking_cm_s2=braking_cm_s2).say(limit_kmh=350, demand=demand)
        assert cycles_until_ineffective(train, 97_000, fall) == cycles


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "cycles"), [(300, 125), (301, 10)])
def test_neither_counts_for_a_train_that_creeps(speed, cycles):
    assert cycles_until_ineffective(Train(braking_cm_s2=100).say(demand=5), speed) == cycles


UNCONFIRMED, INEFFECTIVE = 5, 6
either_latch = pytest.mark.parametrize("latch", [UNCONFIRMED, INEFFECTIVE])


def failed(latch, brake_s=4):
    """A running train whose service brake has failed, and is no longer wanted."""
    train = Train(brake_s=brake_s).say(service=True)
    contacts = CLOSED | CONFIRMED if latch == INEFFECTIVE else CLOSED
    assert train.cycles_until(lambda decision: decision.reason == latch, speed=5000, contacts=contacts)
    assert train.say(service=False).run(contacts=CLOSED).reason == latch
    return train


def stopped(train):
    assert train.run(GLIDE_CYCLES, speed=0).status & STANDSTILL
    return train


@pytest.mark.req("SUP-2")
@either_latch
@pytest.mark.parametrize(("brake_s", "held"), [(3, False), (4, True), (40, True)])
def test_a_slow_brake_that_failed_holds_the_train_until_traction_is_asked_for(latch, brake_s, held):
    train = stopped(failed(latch, brake_s))
    decision = train.run(20)
    assert (decision.permits, decision.reason) == ((0, latch) if held else (RUN, 0))
    assert train.run(contacts=CLOSED | DRIVE).reason == 0
    assert train.run(contacts=CLOSED).permits == RUN


@pytest.mark.req("SUP-2")
@either_latch
def test_asking_for_traction_frees_the_train_only_at_standstill(latch):
    train = failed(latch)
    assert train.cycles_until(lambda decision: decision.reason == 0, speed=0, contacts=CLOSED | DRIVE) == GLIDE_CYCLES


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("latch", "reason"), [(UNCONFIRMED, 19), (INEFFECTIVE, INEFFECTIVE)])
def test_while_service_is_wanted_asking_for_traction_clears_only_unconfirmed(latch, reason):
    train = stopped(failed(latch)).say(service=True)
    assert train.run().reason == latch
    assert train.run(contacts=CLOSED | DRIVE).reason == reason


@pytest.mark.req("SUP-2", "SUP-11")
@either_latch
def test_until_the_self_test_has_passed_the_latch_needs_no_drive_contact(latch):
    train = stopped(failed(latch))
    assert train.run(contacts=CLOSED | TEST).reason == latch  # the test had passed before this cycle
    assert train.run().reason == 10


@pytest.mark.req("ODO-4", "TIU-1")
@pytest.mark.parametrize("brake_s", [3, 4])
def test_the_latches_of_odometry_and_the_link_need_no_drive_contact(brake_s):
    train = Train(brake_s=brake_s)
    assert train.run(contacts=CLOSED | LINK_DOWN).reason == 3
    assert train.run(contacts=CLOSED | CONFIRMED).reason == 0
    mine = train.measure()
    mine[5] = 3
    assert train.decide(mine, mine).reason == 1
    assert train.run(contacts=CLOSED | TEST).reason == 1
    assert train.cycles_until(lambda decision: decision.reason != 1, 20) == 10
