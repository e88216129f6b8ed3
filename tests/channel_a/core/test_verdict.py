"""The seam between the core and a system, seen through a stand-in."""

import pytest

from channel_a.core.channel import Core
from tests.channel_a.rig import BLIND, CUT, LEFT, PARKING, READY, RIGHT, RUN, SERVICE, STANDSTILL
from tests.channel_a.stand_in import (
    CLOSED,
    DRIVE,
    FIRST_BUTTON,
    ISOLATION,
    LINK_DOWN,
    Stand,
    ready_stand,
    running_stand,
)

pytestmark = pytest.mark.req("SYS-1")
PARTS = "mode limit_kmh backwards service demand sides fault refusal restriction".split()


def test_a_system_must_sense_and_judge_and_need_do_nothing_else():
    core, decision = Core(800, 800, 800, 100, 90), [1] * 8
    core.restore(5)
    core.hold(decision)
    assert decision == [0, CUT | SERVICE, 0, 9, 0, 0, 0, 0]
    with pytest.raises(NotImplementedError):
        core.measure([0] * 10, [0] * 7)
    with pytest.raises(NotImplementedError):
        core.decide([0] * 7, [0] * 7, decision)


def test_the_system_fills_its_share_of_the_measurement_and_learns_of_a_dropped_sample():
    stand = Stand()
    assert list(stand.measure(5, 1 << 24 | 1, 20000)) == [0, 0, 5, 0, CLOSED, 0, 1 << 24 | 1]
    assert [stand.measure(elapsed=elapsed)[3] for elapsed in (20000, 9999, 10000)] == [1, 0, 1]


@pytest.mark.parametrize(("contact", "bit"), [(FIRST_BUTTON, 4), (ISOLATION, 8), (0b1111 << 5, 0)])
def test_the_system_reads_its_contacts_and_gives_its_status_bits(contact, bit):
    assert ready_stand().run(contacts=CLOSED | contact).status == READY | STANDSTILL | bit


@pytest.mark.req("SYS-2")
def test_the_verdict_is_empty_at_power_up_and_after_a_hold():
    stand = Stand()
    assert vars(stand.channel.verdict) == dict.fromkeys(PARTS, 0)
    assert stand.run()[:7] == (0, CUT | SERVICE, 0, 9, 0, 0, 0)
    assert stand.give(**dict.fromkeys(PARTS, 2)).hold() == (0, CUT | SERVICE, 0, 9, 0, 0, 0, 0, 0)
    assert vars(stand.channel.verdict) == dict.fromkeys(PARTS, 0)


def test_no_decision_after_a_hold_shows_the_old_verdict():
    stand = ready_stand().give(fault=20)
    assert stand.run()[3:7] == (20, 2, 0, 350)
    stand.hold()
    assert stand.run()[3:7] == (9, 0, 0, 0)


@pytest.mark.parametrize("mode", [0, 2, 7])
def test_every_mode_but_isolated_is_supervised(mode):
    assert ready_stand().give(mode=mode).run() == (RUN, 0, 0, 0, mode, 0, 350, READY | STANDSTILL, 0)


def test_isolation_overrides_the_other_parts_and_calls_for_a_new_test():
    stand = ready_stand().give(mode=1, service=True, sides=3, fault=20, refusal=21)
    assert stand.run(speed=60, contacts=ISOLATION) == (0, 0, 0, 0, 1, 60, 0, STANDSTILL | 8, 0)
    assert stand.give(mode=2, fault=0).run().reason == 10


@pytest.mark.req("SUP-6")
@pytest.mark.parametrize(("asked", "limit", "mm_s"), [(159, 159, 44166), (160, 160, 44444), (161, 160, 44444)])
def test_the_limit_is_lowered_to_the_design_speed(asked, limit, mm_s):
    stand = running_stand(mm_s - 1, design_speed_kmh=160).give(limit_kmh=asked)
    assert stand.run()[:7] == (RUN, 0, 0, 0, 2, mm_s - 1, limit)
    assert stand.run(speed=mm_s).orders == CUT
    assert stand.channel.verdict.limit_kmh == asked


@pytest.mark.req("SUP-1", "SYS-4")
def test_a_limit_of_350_kmh():
    stand = running_stand(97221).give(limit_kmh=2**30 - 1)
    speeds = 97221, 97222, 97777, 97778, 97222, 97221
    assert [stand.run(speed=speed).reason for speed in speeds] == [0, 19, 19, 18, 18, 0]


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("backwards", "ahead"), [(False, 1), (True, -1)])
def test_backwards_says_which_way_is_wrong(backwards, ahead):
    stand = running_stand(5000).give(backwards=backwards)
    assert [stand.run(moved=ahead * um).reason for um in (4000000, -499999, -1)] == [0, 0, 8]


@pytest.mark.req("SUP-2")
def test_service_brakes_under_the_limit_and_must_be_confirmed():
    stand = running_stand(5000).give(service=True)
    assert stand.run(149)[:4] == (RUN, CUT | SERVICE, 0, 19)
    assert stand.run()[:4] == (0, CUT | SERVICE, 0, 5)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("sides", "permits"), [(0, 0), (1, LEFT), (2, RIGHT), (3, LEFT | RIGHT)])
def test_the_sides_are_released_only_to_a_train_that_stands_and_stays(sides, permits):
    stand = ready_stand().give(sides=sides)
    assert stand.run().permits == RUN | permits
    assert stand.run(contacts=CLOSED | DRIVE).permits == RUN
    assert stand.run(contacts=CLOSED, speed=61).permits == RUN


def test_a_fault_brings_the_emergency_brake_and_the_core_does_not_latch_it():
    stand = running_stand(5000)
    assert stand.give(fault=20).run()[:4] == (0, CUT | SERVICE, 0, 20)
    assert stand.give(fault=0).run()[:4] == (RUN, 0, 0, 0)


@pytest.mark.req("SUP-11")
def test_a_fault_holds_up_the_self_test():
    stand = Stand().give(mode=2, limit_kmh=50, fault=31)
    assert stand.run(120)[:4] == (0, CUT | SERVICE | PARKING, 0, 31)
    assert stand.give(fault=0).run(90).reason == 10
    assert stand.run().reason == 0


def test_a_fault_ranks_between_the_train_link_and_an_unconfirmed_brake():
    stand = running_stand(5000).give(service=True)
    assert stand.run(150).reason == 5
    assert stand.give(fault=20).run().reason == 20
    assert stand.run(contacts=CLOSED | LINK_DOWN).reason == 3


def test_refusal_and_restriction_cut_nothing_and_rank_either_side_of_open_doors():
    assert ready_stand().give(refusal=21, restriction=22).run()[:4] == (RUN, 0, 0, 0)
    stand = running_stand(9000).give(limit_kmh=20)
    reasons = [
        stand.run().reason,
        stand.give(restriction=22).run().reason,
        stand.run(contacts=0).reason,
        stand.give(refusal=21).run().reason,
        stand.run(flags=BLIND).reason,
    ]
    assert reasons == [18, 22, 12, 21, 1]
