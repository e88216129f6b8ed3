"""`decide`, step 4: rolling away and reversing."""

import pytest

from tests.channel_b.cases import either_direction, either_restart
from tests.channel_b.encoder import step
from tests.channel_b.rig import (
    CLOSED,
    CONFIRMED,
    CUT,
    DRIVE,
    GLIDE_CYCLES,
    HOME,
    P20,
    SERVICE,
    STANDSTILL,
    TBN,
    TR,
    Rig,
    activated,
    outputs,
    running,
    standing,
)


@pytest.mark.req("SUP-5")
@either_direction
def test_rolling_half_a_metre_brings_the_emergency_brake_until_the_driver_asks_for_traction(sign):
    rig = activated()
    for _ in range(2):
        assert rig.run(moved=sign * 499_999, speed=100).reason == "none"
        assert outputs(rig.run(moved=sign)) == (0, CUT | SERVICE, "rollaway")
        assert rig.close(DRIVE).run(moved=sign * 400_000).reason == "rollaway"
        assert rig.open(DRIVE).run(20, moved=0, speed=0).reason == "rollaway"
        assert rig.close(DRIVE).run().reason == "none"
        rig.open(DRIVE)


@pytest.mark.req("SUP-5")
def test_pulling_forgets_the_roll_and_standstill_arms_it_again():
    rig = activated()
    rig.run(moved=400_000)
    rig.close(DRIVE).run()
    rig.open(DRIVE)
    assert rig.run(moved=499_999).reason == "none"
    assert rig.run(moved=1).reason == "rollaway"
    assert running().run(10, moved=100_000).reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("rested", "reason"), [(9, "none"), (10, "rollaway")])
def test_the_wait_for_the_glide_does_not_hide_rolling_away(rested, reason):
    rig = running()
    assert not rig.run(rested, speed=0).status & STANDSTILL
    assert rig.run(moved=500_000, speed=100).reason == reason


@pytest.mark.req("SUP-5")
def test_asking_for_traction_against_a_cut_is_not_pulling():
    assert standing().close(DRIVE).run(moved=500_000).reason == "rollaway"
    assert Rig(TR | CLOSED).run(5, moved=200_000, speed=10000).reason == "restart"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("position", "ahead"), [(TR, 1), (TBN, -1)])
def test_half_a_metre_backwards_brings_the_emergency_brake(position, ahead):
    rig = running(position=position)
    for way_um in (900_000, -499_999, 100_000, -100_000):
        assert rig.run(moved=ahead * way_um).reason == "none"
    assert outputs(rig.run(moved=-ahead)) == (0, CUT | SERVICE, "reverse")
    assert rig.run(GLIDE_CYCLES + 10, moved=0, speed=0).reason == "reverse"
    assert rig.close(DRIVE).run().reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("position", "ahead"), [(TR, 1), (TBN, -1)])
@pytest.mark.parametrize(
    ("speed", "coasted", "reason"),
    [(1000, 0, "reverse"), (1001, 0, "none"), (1000, 73, "reverse"), (1000, 74, "none")],
)
def test_a_slow_powered_wheel_does_not_pay_off_the_way_backwards(speed, coasted, reason, position, ahead):
    rig = running(speed, position=position)
    rig.close(DRIVE).run(moved=-ahead * 499_999)
    rig.open(DRIVE)
    for _ in range(coasted):
        rig.run(moved=0)
    assert rig.run(moved=ahead).reason == "none"
    assert rig.run(moved=-ahead).reason == reason


@pytest.mark.req("SUP-5")
def test_a_slow_powered_wheel_still_counts_towards_rolling_away():
    rig = activated()
    rig.close(DRIVE).run()
    assert rig.open(DRIVE).run(moved=499_999).reason == "none"
    assert rig.run(moved=1).reason == "rollaway"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("train", "reason"), [(activated, "rollaway"), (running, "reverse")])
def test_straying_is_acknowledged_only_under_a_limit_above_0(train, reason):
    rig = train()
    assert rig.run(moved=-500_000).reason == reason
    rig.close(CONFIRMED).run(GLIDE_CYCLES, moved=0, speed=0)
    rig.hear(step(HOME, "0p"))
    assert rig.close(DRIVE).run(5).reason == reason
    assert rig.close(P20).run().reason == "none"


@pytest.mark.req("SUP-5")
def test_each_reversal_takes_a_fresh_request_for_traction():
    rig = running(100)
    for _ in range(2):
        assert rig.close(DRIVE).run(moved=-500_000, speed=100).reason == "reverse"
        assert rig.run(20, moved=0, speed=0).reason == "reverse"
        assert rig.open(DRIVE).run().reason == "reverse"
        assert rig.close(DRIVE).run().reason == "none"


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("open_cycles", "reason"), [(0, "reverse"), (1, "none")])
def test_a_reversal_is_noticed_from_the_next_cycle_on_even_while_moving(open_cycles, reason):
    rig = running(100)
    rig.run(moved=-500_000)
    for _ in range(open_cycles):
        rig.run(moved=0)
    assert rig.close(DRIVE).run(9, moved=0, speed=0).reason == "reverse"
    assert rig.run().reason == reason


@pytest.mark.req("SUP-5")
def test_a_held_request_for_traction_acknowledges_rolling_away_but_not_reversing():
    rig = activated()
    assert rig.run(moved=-500_000, speed=100).reason == "rollaway"
    assert rig.close(DRIVE).run(9, moved=0, speed=0).reason == "rollaway"
    assert rig.run().reason == "reverse"


@pytest.mark.req("SUP-5", "CMP-5")
@either_restart
def test_a_restart_forgets_the_way_backwards(restart):
    rig = running()
    rig.run(moved=-400_000)
    restart(rig)
    assert rig.select(TR).run(moved=-499_999).reason == "restart"
    assert rig.run(moved=-1).reason == "reverse"
