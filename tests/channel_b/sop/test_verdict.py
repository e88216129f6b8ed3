"""SOP's step 6: the far cab's link, the doors, and what the slope demands of the brake."""

import pytest

from tests.channel_b.cases import either_side
from tests.channel_b.encoder import p, page, short_p, step
from tests.channel_b.rig import (
    CUT,
    GLIDE_CYCLES,
    HOME,
    LEFT_DOORS,
    NEXT,
    RUN,
    SERVICE,
    TA,
    TB,
    TBN,
    TN,
    TR,
    activated,
    braking,
    cycles_until_ineffective,
    lapsed,
    outputs,
    running,
)


@pytest.mark.req("SUP-8")
@either_side
def test_a_lost_far_cab_stops_a_turnback_only(side):
    down = {side: {"relayed": -1}}
    assert running().run(**down).reason == "none"
    rig = running(position=TBN)
    assert outputs(rig.run(**down)) == (0, CUT | SERVICE, "far_cab_link")
    assert rig.run(GLIDE_CYCLES - 1, speed=0).reason == "far_cab_link"
    assert rig.run().reason == "none"


@pytest.mark.req("SUP-2", "TEL-9")
@pytest.mark.parametrize(
    ("announce", "due"),
    [
        (page(NEXT, 0, 319), 10),
        (page(NEXT, 0, 320), 16),
        (page(NEXT, 0, 639), 16),
        (page(NEXT, 0, 640), 20),
        (page(NEXT, 0, 959), 20),
        (page(NEXT, 0, 960), 10),
        (short_p(NEXT, 100), 10),
    ],
)
@pytest.mark.parametrize(("short", "permits"), [(249, RUN), (250, 0)])
def test_a_confirmed_brake_may_fall_250_mm_s_behind_what_is_due_on_the_slope(announce, due, short, permits):
    rig = activated(length_m=320)
    rig.hear(announce)
    rig.hear(step(NEXT, 60))
    braking(rig).run(speed=4000)  # slowing more than is due earns nothing
    for _ in range(5):
        rig.run(speed=rig.speed - due)
    assert rig.run(speed=rig.speed - due + short).permits == permits


@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("address", "stands", "cycles"), [(HOME, 20, 13), (NEXT, 0, 13), (NEXT, 10, 25)])
def test_the_slope_is_forgotten_when_the_train_stands_without_an_activation(address, stands, cycles):
    rig = activated(length_m=640)
    rig.run(speed=100)
    rig.hear(step(address, 60))
    for _ in range(stands):
        rig.run(speed=0)
    assert cycles_until_ineffective(braking(rig)) == cycles


@pytest.mark.req("SUP-2", "CMP-5")
def test_the_slope_is_that_of_the_block_entered_and_outlasts_a_hold():
    rig = activated(length_m=640)
    rig.hear(p(NEXT, 320))
    rig.hold()
    rig.run(100)
    assert cycles_until_ineffective(braking(rig)) == 13


@pytest.mark.req("SUP-8")
def test_tn_clears_a_lost_far_cab_on_the_move():
    rig = running(position=TBN)
    assert rig.run(relayed=-1).reason == "far_cab_link"
    rig.select(TN).run()
    assert rig.select(TA).run().reason == "restart"


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("position", "doors"), [(TR, LEFT_DOORS), (TA, LEFT_DOORS), (TB, 0), (TBN, 0)])
def test_the_track_offers_doors_only_to_an_informed_train_in_tr_or_ta(position, doors):
    assert activated(position=position, doors=1).last.permits == RUN | doors
    assert lapsed(position=position, doors=1).last.permits == RUN
