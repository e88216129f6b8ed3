"""A service brake that is not confirmed, or does not slow the train."""

import pytest

from tests.channel_a.rig import (
    BLIND,
    FREE,
    GLIDE,
    OVERSPEED,
    RUN,
    Train,
    cycles_to_ineffective,
    emergency,
    running_train,
)


@pytest.mark.req("SUP-2")
def test_an_unconfirmed_brake_brings_the_emergency_brake_until_standstill():
    train = running_train(5000)
    assert train.run(149, speed=20000)[:4] == OVERSPEED
    train.run(speed=5000)
    assert train.run(100, speed=20000)[:4] == OVERSPEED
    train.run(10, confirmed=True)
    assert train.run(49, confirmed=False)[:4] == OVERSPEED
    assert train.run()[:4] == emergency("brake_unconfirmed")
    assert train.run(GLIDE - 1, speed=0)[:4] == emergency("brake_unconfirmed")
    assert train.run()[:4] == FREE


@pytest.mark.req("SUP-2")
def test_a_brake_that_was_confirmed_too_late_stays_latched_while_it_is_wanted():
    train = Train()
    assert train.run(149).permits == RUN
    assert train.run().reason == "brake_unconfirmed"
    train.run(3)
    assert train.run(3, confirmed=True)[:4] == emergency("brake_unconfirmed", parked=True)


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("slope", "speed", "cycles"), [(0, 301, 25), (1, 301, 16), (2, 301, 13), (0, 300, 125), (2, 300, 125), (0, 61, 125)]
)
def test_a_confirmed_brake_that_does_not_slow_the_train_is_ineffective(slope, speed, cycles):
    train = running_train(speed, slope=slope)
    assert cycles_to_ineffective(train) == cycles
    wait = {301: 37, 300: 36, 61: 10}[speed]
    assert train.run(wait - 1, speed=0, closed=True)[:4] == emergency("brake_ineffective")
    assert train.run()[:4] == FREE


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("slope", "due"), [(0, 10), (1, 16), (2, 20)])
@pytest.mark.parametrize(("short", "permits"), [(249, RUN), (250, 0), (900, 0)])
def test_the_brake_may_fall_249_short_and_earns_no_credit(slope, due, short, permits):
    train = running_train(9000, slope=slope)
    train.run(closed=False, confirmed=True, speed=8000)
    assert train.run(speed=8000 - due + short).permits == permits


@pytest.mark.req("SUP-2")
def test_good_braking_makes_up_for_a_shortfall():
    train = running_train(9000)
    train.run(20, closed=False, confirmed=True)
    train.run(speed=9000 - 110)
    assert cycles_to_ineffective(train) == 15


@pytest.mark.parametrize(
    ("pause", "cycles"), [({"confirmed": False}, 5), ({"closed": True}, 25), ({"flags": BLIND}, 25), ({"speed": 60}, 5)]
)
def test_what_clears_the_shortfall_and_what_only_pauses_it(pause, cycles):
    train = running_train(400)
    train.run(20, closed=False, confirmed=True)
    train.run(**pause)
    train.run(speed=400, confirmed=False, closed=False, flags=0)
    assert cycles_to_ineffective(train) == cycles


def test_each_braking_starts_without_a_shortfall():
    assert running_train(9000).run(closed=False, confirmed=True, speed=9000 - 10 + 249).permits == RUN


def test_standstill_clears_the_shortfall():
    train = running_train(400)
    train.run(30, switch=0)
    train.run(20, confirmed=True)
    train.run(GLIDE, speed=0)
    train.run(speed=400, confirmed=False)
    assert cycles_to_ineffective(train) == 25


def test_a_train_that_has_all_but_stopped_need_not_slow_further():
    train = running_train(61)
    train.run(124, closed=False, confirmed=True)
    train.run(speed=60, confirmed=False)
    assert train.run(5, confirmed=True).permits == RUN


def test_the_brake_is_not_judged_before_the_self_test_has_passed():
    assert cycles_to_ineffective(Train(speed=5000)) is None
