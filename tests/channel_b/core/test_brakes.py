"""`decide`, step 5: a service brake that is not confirmed, or does not slow the train."""

import pytest

from tests.channel_b.encoder import step
from tests.channel_b.rig import (
    BLIND,
    CLOSED,
    CONFIRMED,
    CUT,
    FRESH,
    GLIDE_CYCLES,
    HOME,
    LINK_DOWN,
    PARKING,
    READY,
    RUN,
    SERVICE,
    STANDSTILL,
    TOO_FAST,
    TR,
    Rig,
    braking,
    cycles_until_ineffective,
    outputs,
    running,
)


@pytest.mark.req("SUP-2")
def test_no_confirmation_in_3_s_brings_the_emergency_brake_until_standstill():
    rig = running()
    rig.run(149, heard=FRESH, speed=TOO_FAST)
    rig.run(speed=5000)
    assert rig.run(100, heard=FRESH, speed=TOO_FAST).permits == RUN
    rig.close(CONFIRMED).run(20, heard=FRESH)  # a confirmation stops the count but does not clear it
    assert rig.open(CONFIRMED).cycles_until_reason("brake_unconfirmed", heard=FRESH) == 50
    assert rig.run(2).status & READY
    assert outputs(rig.run(GLIDE_CYCLES - 1, speed=0)) == (0, CUT | SERVICE, "brake_unconfirmed")
    assert outputs(rig.run()) == (RUN, 0, "none")


@pytest.mark.req("SUP-2")
def test_a_brake_still_unconfirmed_at_standstill_stays_a_fault_until_a_restart():
    rig = Rig()
    for _ in range(2):
        assert rig.cycles_until_reason("brake_unconfirmed") == 150
        assert outputs(rig.close(CONFIRMED).run(5)) == (0, CUT | SERVICE | PARKING, "brake_unconfirmed")
        rig.open(CONFIRMED).hold()


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "cycles"), [(301, 25), (300, 125), (61, 125)])
def test_less_is_due_of_a_train_that_creeps(speed, cycles):
    assert cycles_until_ineffective(braking(running(), speed)) == cycles


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("speed", "reason"), [(60, "doors_open"), (61, "brake_ineffective")])
def test_a_train_that_has_all_but_stopped_need_not_slow_further(speed, reason):
    rig = braking(running(), 61)
    rig.run(124)
    rig.run(speed=60)
    assert rig.run(speed=speed).reason == reason


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [({"contacts": TR}, 5), ({"contacts": TR | CLOSED | CONFIRMED}, 25), ({"flags": BLIND}, 25)],
)
def test_a_shortfall_waits_for_confirmation_and_is_forgotten_without_service_or_sight(pause, cycles):
    rig = braking(running())
    rig.run(20)
    rig.run(3, **pause)
    assert cycles_until_ineffective(rig, contacts=TR | CONFIRMED, flags=0) == cycles


@pytest.mark.req("SUP-2")
def test_a_shortfall_is_forgotten_at_standstill():
    rig = braking(running(61), 61)
    rig.run(100)
    rig.hear(step(HOME, "0p"))
    rig.run(10, speed=60)
    assert rig.last.status & STANDSTILL
    assert cycles_until_ineffective(rig, speed=61) == 125


@pytest.mark.req("SUP-2", "SUP-11")
def test_slowing_is_not_watched_until_the_self_test_has_passed():
    rig = braking(running())
    rig.hold()
    assert cycles_until_ineffective(rig) is None


@pytest.mark.req("SUP-2")
def test_an_ineffective_brake_is_not_trusted_to_hold_a_standing_train():
    rig = running().close(CONFIRMED)
    rig.hear(step(HOME, "0p"))
    assert rig.run(50).reason == "brake_ineffective"
    assert rig.close(LINK_DOWN).run().reason == "train_link"
    rig.open(LINK_DOWN).run(GLIDE_CYCLES, speed=0)
    assert outputs(rig.run(10)) == (0, CUT | SERVICE | PARKING, "brake_ineffective")
    assert outputs(rig.hear(step(HOME, 60))) == (RUN, 0, "none")


@pytest.mark.req("SUP-2")
def test_an_ineffective_brake_stays_a_fault_until_standstill_though_no_longer_wanted():
    rig = running().close(CONFIRMED)
    assert rig.run(51, heard=FRESH, speed=TOO_FAST).reason == "brake_ineffective"
    assert rig.run(GLIDE_CYCLES - 1, speed=0).reason == "brake_ineffective"
    assert rig.run().reason == "none"
