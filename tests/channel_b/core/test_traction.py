"""`decide`, steps 4 and 5: what traction says about the tachometers, and failed odometry."""

from array import array

import pytest

from tests.channel_b.cases import either_side
from tests.channel_b.rig import (
    BLIND,
    CLOSED,
    CONFIRMED,
    CUT,
    DRIVE,
    FRESH,
    GLIDE_CYCLES,
    READY,
    RUN,
    SERVICE,
    SPIN,
    STANDSTILL,
    TEST,
    TN,
    TR,
    Rig,
    activated,
    running,
)

pytestmark = pytest.mark.req("ODO-4")


def cycles_until_stalled(rig):
    return rig.close(DRIVE).cycles_until(lambda _: rig.measure()[5] == 7, heard=FRESH)


def sample(rig, edges, phases=(1, 1, 1)):
    record = array("i", [0] * 7)
    rig.channel.measure(array("i", [20000, 0, 0, *edges, *phases, 0, 0]), record)
    return record


@pytest.mark.req("ODO-5")
@pytest.mark.parametrize(("coasted", "flag"), [(0, SPIN), (74, SPIN), (75, 0), (80, 0)])
def test_a_wheel_can_spin_for_74_cycles_after_pulling(coasted, flag):
    rig = running()
    for _ in range(coasted):
        rig.run()
    assert sample(rig, (100, 0, 0))[6] & SPIN == flag


@pytest.mark.req("ODO-5")
def test_no_wheel_spins_against_a_traction_cut_or_in_tn():
    rig = activated("0p").close(DRIVE)
    rig.run(2)
    assert not sample(rig, (100, 0, 0))[6] & SPIN
    rig = running().select(TN)
    rig.run()
    assert not sample(rig, (100, 0, 0))[6] & SPIN


def test_190_cycles_of_pulling_without_any_speed_condemn_all_tachometers():
    rig = activated()
    rig.run(5)
    assert cycles_until_stalled(rig) == 190
    assert (rig.last.reason, rig.last.status >> 7 & 7) == ("none", 0)
    assert (rig.run().reason, rig.last.status >> 7 & 7) == ("odometry", 7)
    condemned = [sample(rig, (100 * count,) * 3)[5] for count in range(1, 168)]
    assert condemned == [7] * 166 + [0]


@pytest.mark.parametrize(("rested", "cycles"), [(1, 91), (2, 91), (3, 92), (199, 190), (220, 190)])
def test_a_cycle_without_pulling_takes_back_half_of_one_with(rested, cycles):
    rig = activated().close(DRIVE)
    rig.run(100, heard=FRESH)
    rig.open(DRIVE).run(rested, heard=FRESH)
    assert cycles_until_stalled(rig) == cycles


@pytest.mark.parametrize("relief", [{"speed": 1}, {"contacts": TR | CLOSED | DRIVE | CONFIRMED}])
def test_any_speed_or_a_confirmed_brake_starts_the_count_again(relief):
    rig = activated().close(DRIVE)
    rig.run(189, heard=FRESH)
    rig.run(**relief)
    rig.speed = 0
    assert cycles_until_stalled(rig.open(CONFIRMED)) == 190


def test_a_train_that_has_pulled_in_vain_for_a_second_is_not_at_standstill():
    rig = activated().close(DRIVE)
    assert rig.run(50).status & STANDSTILL
    assert not rig.open(DRIVE).run().status & STANDSTILL
    assert rig.cycles_until(lambda decision: decision.status & STANDSTILL) == 10


def test_a_restart_forgets_the_pulling():
    rig = activated().close(DRIVE)
    rig.run(100)
    rig.hold()
    assert rig.cycles_until(lambda decision: decision.status & STANDSTILL) == 10


def test_the_test_button_makes_the_tachometers_of_a_standing_train_healthy():
    rig = activated()
    cycles_until_stalled(rig)
    rig.open(DRIVE).close(TEST).run()
    assert (rig.last.reason, rig.last.status & READY) == ("odometry", 0)
    assert (rig.run(9).reason, rig.last.status & (READY | 7 << 7)) == ("odometry", READY)
    assert (rig.run().permits, rig.last.reason) == (RUN, "none")


@pytest.mark.parametrize("phases", [(0, 1, 1), (1, 0, 1), (1, 1, 0)])
def test_the_test_button_clears_the_scores(phases):
    rig = activated()
    cycles_until_stalled(rig)
    rig.close(TEST).run()
    assert [bool(sample(rig, (0, 0, 0), phases)[5]) for _ in range(13)] == [False] * 12 + [True]


@pytest.mark.parametrize(("condemned", "speed", "after"), [(3, 0, 0), (3, 1, 3), (1, 0, 1)])
def test_the_test_button_pardons_only_failed_odometry_at_a_speed_of_0(condemned, speed, after):
    rig = activated()
    rig.close(TEST).run(speed=speed, theirs={"condemned": condemned})
    assert rig.measure()[5] == after


def test_a_test_button_that_is_held_pardons_nothing():
    rig = Rig(TR | TEST)
    for _ in range(2):
        rig.run(theirs={"condemned": 3})
        assert rig.measure()[5] == 3


def test_odometry_that_recovers_stays_a_fault_until_standstill():
    rig, healthy = running(), {"condemned": 0}
    assert rig.run(theirs={"condemned": 6})[:4] == (0, CUT | SERVICE, 0, "odometry")
    assert rig.run(5, mine=healthy, theirs=healthy)[:4] == (0, CUT | SERVICE, 0, "odometry")
    assert rig.cycles_until_reason("none", speed=0) == GLIDE_CYCLES


@pytest.mark.req("ODO-3")
@either_side
def test_a_train_that_either_channel_finds_blind_is_braked(side):
    rig = running()
    assert rig.run(**{side: {"memory": BLIND}})[:4] == (RUN, CUT | SERVICE, 0, "odometry")
    assert rig.run().orders == 0
