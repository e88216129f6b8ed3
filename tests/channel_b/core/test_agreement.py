"""`decide`, steps 1 and 2: agreement and standstill."""

import pytest

from tests.channel_b.cases import either_way
from tests.channel_b.rig import (
    CUT,
    GLIDE_CYCLES,
    MODES,
    RUN,
    SERVICE,
    STANDSTILL,
    TA,
    TR,
    Rig,
    standing,
)


@pytest.mark.req("ODO-3")
@either_way
def test_the_greater_speed_counts(one, other):
    assert Rig().run(**{one: {"speed": 700}, other: {"speed": 650}}).speed == 700


@pytest.mark.req("ODO-3")
@either_way
@pytest.mark.parametrize(
    ("total", "rolled"), [(999_999, False), (1_000_000, True), (-999_998, False), (-999_999, True)]
)
def test_the_way_is_the_mean_rounded_down(one, other, total, rolled):
    decision = standing().run(**{one: {"moved": total - 7}, other: {"moved": 7}})
    assert (decision.reason == "rollaway") == rolled


@pytest.mark.req("CMP-7")
@either_way
def test_a_disputed_contact_keeps_its_agreed_value(one, other):
    dispute = {one: {"contacts": TR}, other: {"contacts": TA}}
    rig = Rig(TR)
    assert rig.run(**dispute).mode == 0
    assert rig.run().mode == MODES[TR]
    assert rig.run(30, **dispute).mode == MODES[TR]
    assert rig.select(TA).run().mode == MODES[TA]
    rig.hold()
    assert rig.run(**dispute).mode == 0


@pytest.mark.req("ODO-3", "ODO-4")
@pytest.mark.parametrize("mine", range(8))
@pytest.mark.parametrize("theirs", [0, 1, 2, 4])
def test_what_either_condemns_both_condemn(mine, theirs):
    rig, union = standing(), mine | theirs
    decision = rig.run(mine={"condemned": mine}, theirs={"condemned": theirs | 8})
    assert rig.measure()[5] == union
    if union.bit_count() >= 2:
        assert (decision.permits, decision.orders, decision.reason) == (0, CUT | SERVICE, "odometry")
        assert decision.status == union * 128
    else:
        assert (decision.permits, decision.status) == (RUN, union * 128 | STANDSTILL | 1)


@pytest.mark.req("ODO-4")
def test_standstill_takes_ten_cycles_of_at_most_60_mm_s():
    rig = Rig()
    for interrupt in (lambda: None, lambda: rig.run(speed=61), rig.hold):
        interrupt()
        assert rig.cycles_until(lambda decision: decision.status & STANDSTILL, speed=60) == 10
        assert rig.run(3).status & STANDSTILL


def cycles_until_standstill(rig, speed=0):
    return rig.cycles_until(lambda decision: decision.status & STANDSTILL, speed=speed)


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("rest", [0, 60])
@pytest.mark.parametrize(
    ("speed", "cycles"), [(170, 10), (171, 11), (995, 175), (996, 176), (1000, 176), (1001, 176), (25000, 176)]
)
def test_wheels_that_stop_dead_wait_for_the_glide_to_fall_to_120(speed, cycles, rest):
    rig = Rig()
    rig.run(speed=speed)
    assert cycles_until_standstill(rig, rest) == cycles


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("speeds", "cycles"),
    [
        ((500, 200), 75),  # a glide of 495
        ((501, 200), 76),  # 496
        ((499, 201), 71),  # 475
        ((500, 201), 72),  # 476
        ((500, 480), 72),  # 480: never under the speed
        ((500, 481), 73),  # 481
        ((1001, *[201] * 4), 157),  # 904
        ((1001, *[201] * 5), 152),  # 880: it began at 1000, not at 1001
        ((1001, 201), 172),  # 976: nor at 999
        ((300, 1001), 176),  # 1000
    ],
)
def test_the_glide_falls_by_24_above_200_mm_s_and_else_by_5(speeds, cycles):
    rig = Rig()
    for speed in speeds:
        rig.run(speed=speed)
    assert cycles_until_standstill(rig) == cycles


@pytest.mark.req("ODO-4")
def test_a_train_that_stops_gently_does_not_wait_for_the_glide():
    rig = Rig()
    for speed in (*range(1400, 200, -24), *range(200, 60, -5)):
        rig.run(speed=speed)
    assert cycles_until_standstill(rig) == 10


@pytest.mark.req("ODO-3", "ODO-4")
@either_way
def test_the_glide_follows_the_agreed_speed(one, other):
    rig = Rig()
    rig.run(**{one: {"speed": 5000}, other: {"speed": 0}})
    assert cycles_until_standstill(rig) == GLIDE_CYCLES


@pytest.mark.req("ODO-4")
def test_a_restart_forgets_the_glide():
    rig = Rig()
    rig.run(speed=5000)
    rig.hold()
    assert cycles_until_standstill(rig) == 10
