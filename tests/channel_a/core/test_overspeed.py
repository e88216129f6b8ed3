"""The traction cut at the limit, and the service brake above it."""

import pytest

from tests.channel_a.encoder import step, thrice
from tests.channel_a.rig import CUT, FREE, OVERSPEED, RUN, SERVICE, activated_train, running_train


@pytest.mark.req("SUP-1")
@pytest.mark.parametrize(("kmh", "limit"), [(20, 5555), (85, 23611)])
def test_the_step_cuts_traction_and_2_kmh_more_brakes_until_under_it(kmh, limit):
    train = running_train(limit - 1, kmh=kmh)
    assert train.run()[:4] == FREE
    for speed in limit, limit + 555:
        assert train.run(speed=speed)[:4] == (RUN, CUT, 0, "at_limit")
    for speed in limit + 556, limit:
        assert train.run(speed=speed)[:4] == OVERSPEED
    assert train.run(speed=limit - 1)[:4] == FREE


@pytest.mark.req("SUP-1", "SUP-3")
def test_a_limit_of_0_brakes_a_driven_train_at_any_speed_and_holds_it():
    train = running_train(61)
    assert train.run(heard=thrice(step(7, "0p")))[:4] == (RUN, CUT | SERVICE, 0, "stop_0p")
    assert train.run(20, speed=0).orders == CUT | SERVICE


def test_a_limit_of_0_only_cuts_traction_of_a_train_that_stands_or_creeps_undriven():
    train = activated_train()
    train.run(drive=True)
    assert train.run(heard=thrice(step(7, "0p"))).orders == CUT
    assert train.run().orders == CUT
    assert train.run(speed=555).orders == CUT
    assert train.run(speed=556).orders == CUT | SERVICE
