"""`decide`, steps 5 and 7: the traction cut and the service brake at the limit."""

import pytest

from tests.channel_b.encoder import step
from tests.channel_b.rig import CUT, DRIVE, HOME, P20, RUN, SERVICE, activated, outputs, running, standing


@pytest.mark.req("SUP-1")
@pytest.mark.parametrize(("kmh", "limit_mm_s"), [(20, 5555), (45, 12500), (85, 23611)])
def test_the_limit_cuts_traction_and_2_km_h_more_brakes_until_under_it(kmh, limit_mm_s):
    rig = running(kmh=kmh)
    for excess, orders, reason in (
        (-1, 0, "none"),
        (0, CUT, "at_limit"),
        (555, CUT, "at_limit"),
        (556, CUT | SERVICE, "overspeed"),
        (0, CUT | SERVICE, "overspeed"),
        (-1, 0, "none"),
        (0, CUT, "at_limit"),
    ):
        assert outputs(rig.run(speed=limit_mm_s + excess)) == (RUN, orders, reason)


@pytest.mark.req("SUP-1")
def test_a_stop_brakes_a_driven_train_at_any_speed_and_keeps_it_braked():
    rig = running(speed=61)
    assert outputs(rig.hear(step(HOME, "0p"))) == (RUN, CUT | SERVICE, "stop_0p")
    assert rig.run(20, speed=0).orders == CUT | SERVICE
    assert rig.close(P20).run().orders == 0


@pytest.mark.req("SUP-1")
def test_a_stop_does_not_brake_a_train_that_stands_or_creeps_undriven():
    rig = activated().close(DRIVE)
    assert rig.hear(step(HOME, "0p")).orders == CUT
    rig.run()
    assert rig.run(speed=100).orders == CUT


@pytest.mark.req("SUP-1", "SUP-11")
def test_a_restart_counts_as_driven_so_the_service_brake_stays_on_until_there_is_a_limit():
    assert standing().last.orders == CUT | SERVICE
