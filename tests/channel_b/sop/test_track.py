"""SOP's step 4: the telegrams' fields, activation and freshness."""

import pytest

from tests.channel_b.cases import either_side
from tests.channel_b.encoder import SOP2W_CODES, SOP3_CODES, p, page, short_p, short_step, step, word
from tests.channel_b.rig import (
    ACTIVE,
    FAR,
    HOME,
    LEFT_DOORS,
    NEXT,
    NO_LOOP,
    P20,
    READY,
    RECEPTION,
    RETURNING,
    RIGHT_DOORS,
    RUN,
    STANDSTILL,
    activated,
    lapsed,
    memory,
    remembered,
    standing,
    uninformed,
)

STOPS = {"0n": 0, "0p": 0, None: -1}


@pytest.mark.req("ACT-3")
def test_a_train_switched_on_within_a_block_is_not_activated():
    rig = standing()
    rig.hear(p(0))
    decision = rig.hear(step(0, 60))
    assert decision == (RUN, 3, 0, "not_activated", 2, 0, 0, READY | STANDSTILL, 0, -1, -1, -1, -1, word(step(0, 60)))
    assert remembered(rig) == memory(0)


@pytest.mark.req("TEL-3", "TEL-9", "SUP-9", "CAB-1")
@pytest.mark.parametrize(("make", "codes", "free"), [(step, SOP3_CODES, 0), (short_step, SOP2W_CODES, -1)])
@pytest.mark.parametrize("address", [0, 0xAA, 255])
def test_every_step_of_both_formats(make, codes, free, address):
    rig = activated(address=address, free=5)
    for kmh in filter(None, codes):
        for ahead in codes:
            decision = rig.hear(make(address, kmh, ahead=ahead))
            assert (decision.step, decision.ahead) == (STOPS.get(kmh, kmh), STOPS.get(ahead, ahead))
            assert (decision.block, decision.free) == (address, free)
            bar = NO_LOOP if ahead == "0n" else address if kmh == "0n" else -1
            assert remembered(rig) == memory(address, True, barred_by=bar)


@pytest.mark.req("TEL-9", "DOOR-1")
def test_free_blocks_and_doors():
    rig = activated()
    assert [rig.hear(step(HOME, 60, free=free, order=7)).free for free in range(16)] == list(range(16))
    for make in (step, short_step):
        assert [rig.hear(make(HOME, 35, doors)).permits for doors in range(4)] == [1, 3, 5, 7]


@pytest.mark.req("ACT-1", "ACT-2", "ACT-3", "CAB-1")
@pytest.mark.parametrize(
    ("announce", "length_m"), [(p, 319), (p, 120), (p, 0), (short_p, 300), (short_p, 120), (short_p, 0)]
)
@pytest.mark.parametrize(("home", "successor"), [(HOME, NEXT), (255, 0), (254, 255)])
def test_p_then_step_enters_the_next_block(announce, length_m, home, successor):
    rig = activated(address=home)
    decision = rig.hear(announce(successor, length_m))
    assert (decision.block, decision.limit) == (home, 60)
    rig.travel(5000)
    decision = rig.hear(step(successor, 80, ahead=40))
    assert (decision.block, decision.limit, decision.distance) == (successor, 80, max(length_m - 5, 0))


@pytest.mark.req("TEL-9", "ACT-2")
@pytest.mark.parametrize(
    ("announce", "length_m", "distance_m"),
    [(short_p, 0, 0), (short_p, 10, 10), (short_p, 300, 300), (short_p, 310, 0), (p, 31, 31), (p, 310, 310)],
)
def test_a_length_field_of_31_is_unknown_in_sop2w_only(announce, length_m, distance_m):
    rig = activated(length_m=20)
    rig.hear(announce(NEXT, length_m))
    decision = rig.hear(step(NEXT, 80, ahead=40))
    assert (decision.block, decision.limit, decision.distance) == (NEXT, 80, distance_m)


@pytest.mark.req("CAB-1")
def test_the_distance_to_a_restriction_counts_down():
    rig = activated(ahead="0p", length_m=3)
    assert [rig.travel(way_mm).distance for way_mm in (1000, 1, 999, 1, 5000)] == [2, 1, 1, 0, 0]
    assert [rig.hear(step(HOME, 60, ahead=ahead)).distance for ahead in (55, 60, 65, None)] == [0, -1, -1, -1]
    assert rig.hear(step(HOME, 60, ahead=55, free=3))[9:13] == (60, 55, 0, 3)
    assert rig.run(245)[9:13] == (-1, -1, -1, -1)


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize(("ways_mm", "entered"), [((29999, 1), True), ((30000, 1), False), ((30001, 9), False)])
def test_the_step_must_follow_within_30_m(ways_mm, entered):
    rig = activated()
    rig.hear(p(NEXT, 100))
    for way_mm in ways_mm:
        rig.travel(way_mm)
    decision = rig.hear(step(NEXT, 60, ahead=20))
    assert (decision.block, decision.limit, decision.distance) == ((NEXT, 60, 70) if entered else (NEXT, 0, -1))


@pytest.mark.req("ACT-2")
@pytest.mark.parametrize("copies", [2, 3])
@pytest.mark.parametrize(("kmh", "reason"), [(60, "not_activated"), ("0n", "stop_0n")])
def test_a_step_without_its_p_means_an_occupied_block(kmh, reason, copies):
    rig = activated()
    decision = rig.hear(step(NEXT, kmh), copies)
    assert (decision.limit, decision.reason, decision.status & ACTIVE) == (0, reason, 0)
    assert remembered(rig) == memory(NEXT, barred_by=NEXT if kmh == "0n" else -1)
    assert rig.hear(step(NEXT, 60)).limit == 0
    rig.hear(p(NEXT + 1))
    assert rig.hear(step(NEXT + 1, 50)).limit == 50


@pytest.mark.req("ACT-3")
@pytest.mark.parametrize(("way_mm", "near"), [(999, False), (1000, True)])
def test_the_next_loop_is_crosstalk_until_40_m_before_the_blocks_end(way_mm, near):
    rig = activated(length_m=41)
    rig.travel(way_mm)
    rig.hear(p(NEXT))
    assert rig.hear(step(NEXT, 85)).limit == (85 if near else 60)


@pytest.mark.req("ACT-3")
@pytest.mark.parametrize("address", [HOME - 1, HOME + 2, FAR])
def test_an_informed_train_ignores_other_loops_even_on_p20(address):
    rig = activated().close(P20)
    for message in (p(address), step(address, 85), step(address, "0n")):
        assert rig.hear(message).limit == 60
    assert remembered(rig) == memory(HOME, True)


@pytest.mark.req("ACT-2")
def test_the_own_step_voids_a_p_and_does_not_enter_the_block_again():
    rig = activated()
    rig.hear(p(NEXT))
    rig.hear(step(HOME, 60))
    assert rig.hear(step(NEXT, 60)).limit == 0
    rig = lapsed(length_m=100)
    rig.close(P20).hear(p(HOME, 200))
    assert rig.hear(step(HOME, 60, ahead=20)).distance == 100


@pytest.mark.req("TEL-7", "SUP-3")
@pytest.mark.parametrize("address", [HOME, NEXT])
def test_two_copies_only_restrict(address):
    rig = activated(doors=3, ahead=40, free=2)
    rig.hear(p(NEXT))
    decision = rig.hear(step(address, 50, doors=1, ahead=85, free=9), 2)
    assert (decision.permits, *decision[8:13]) == (RUN | LEFT_DOORS, HOME, 50, 40, 0, 2)
    decision = rig.hear(step(address, 85, doors=2), 2)
    assert (decision.permits, decision.limit) == (RUN, 50)
    rig.hear(step(address, "0n"), 2)
    rig.hear(step(address, 85), 2)
    assert remembered(rig) == memory(HOME, True, barred_by=address)
    decision = rig.hear(step(address, 85, doors=2))
    assert (decision.permits, decision.limit) == (RUN | RIGHT_DOORS, 85)


@pytest.mark.req("SUP-4")
@pytest.mark.parametrize(
    "heard", [0, word(p(FAR)), word(step(FAR, 60)), *(word(page(NEXT, number, 0)) for number in range(1, 8))]
)
def test_information_lasts_245_cycles(heard):
    rig = activated()
    assert rig.cycles_until(uninformed, heard=heard) == 245
    assert (rig.last.limit, rig.last.reason) == (0, "no_information")
    assert rig.hear(step(HOME, 60)).limit == 60


@pytest.mark.req("SUP-4")
def test_information_lasts_30_m():
    rig = activated()
    rig.travel(29999)
    assert rig.run(speed=49).limit == 60
    assert rig.run(speed=50).limit == 0
    assert rig.run(speed=0).limit == 0


@pytest.mark.req("CAB-1")
def test_the_reception_lamp_goes_out_after_45_cycles():
    assert activated().cycles_until(lambda decision: not decision.status & RECEPTION) == 45


@pytest.mark.req("CAB-1")
def test_the_reception_lamp_goes_out_at_once_when_the_train_is_no_longer_informed():
    rig = activated()
    assert rig.travel(29999).status & RECEPTION
    assert not rig.travel(1).status & RECEPTION


@pytest.mark.req("TEL-9")
@pytest.mark.parametrize(("value", "distance_m"), [(319, 319), (320, 0), (321, 1), (959, 319), (960, 0), (1023, 0)])
def test_a_p_gives_the_length_under_its_slope(value, distance_m):
    rig = activated()
    rig.hear(page(NEXT, 0, value))
    assert rig.hear(step(NEXT, 60, ahead=20)).distance == distance_m


@pytest.mark.req("ACT-2", "TEL-7")
def test_two_copies_of_a_p_are_not_taken():
    for rig in (activated(), lapsed(), standing().close(P20)):
        rig.hear(p(NEXT), 2)
        assert rig.hear(step(NEXT, 85)).limit != 85


@pytest.mark.req("ACT-2")
def test_an_occupied_block_voids_the_last_p():
    rig = standing().close(P20)
    rig.hear(p(NEXT))
    rig.hear(step(HOME, 60))
    assert not rig.hear(step(NEXT, 60)).status & ACTIVE


@pytest.mark.req("SUP-4")
@pytest.mark.parametrize(
    ("message", "copies"), [(step(HOME, 60), 2), (step(NEXT, 60), 2), (p(HOME), 2), (p(NEXT), 2), (p(NEXT), 3)]
)
def test_what_refreshes_holds_an_old_step_for_310_cycles_and_does_not_revive_it(message, copies):
    rig = activated()
    rig.hear(p(NEXT))
    assert rig.cycles_until(uninformed, heard=word(message, copies)) == 309
    rig = lapsed()
    rig.hear(p(NEXT))
    assert uninformed(rig.hear(message, copies))
    assert rig.hear(step(NEXT, 60)).limit == 60


@pytest.mark.req("SUP-4")
def test_nothing_but_a_step_revives_information_that_has_run_30_m():
    rig = activated()
    rig.travel(30000)
    assert uninformed(rig.run(heard=word(p(HOME)), speed=1000))


@pytest.mark.req("SUP-4")
@pytest.mark.parametrize(("way_mm", "limit"), [(11279, 60), (11280, 0)])
def test_an_old_step_holds_for_30_m_and_1_3_s_at_most(way_mm, limit):
    rig = activated()
    rig.run(heard=word(p(HOME)), speed=20000 * 50)
    rig.travel(way_mm)
    assert rig.run(heard=word(p(HOME)), speed=1000).limit == limit


@pytest.mark.req("SUP-3", "SUP-7")
@pytest.mark.parametrize("address", [HOME, NEXT])
def test_two_copies_of_an_expected_0n_bar_a_train_that_is_not_informed(address):
    rig = lapsed()
    rig.hear(p(NEXT))
    rig.hear(step(address, "0n"), 2)
    assert remembered(rig) == memory(HOME, True, barred_by=address)


@pytest.mark.req("SUP-4", "ODO-3")
@either_side
def test_a_returning_carrier_has_ten_cycles_to_be_decoded(side):
    rig, returning = activated(), {side: {"memory": RETURNING}}
    assert rig.cycles_until(uninformed, **returning) == 255
    rig.hear(step(HOME, 60))
    rig.travel(29999)
    assert rig.cycles_until(uninformed, speed=5000, **returning) == 11


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("speed", "permits"), [(60, RUN | LEFT_DOORS), (61, RUN)])
def test_a_train_that_moves_forgets_the_platform(speed, permits):
    rig = activated(doors=1)
    rig.run(speed=speed)
    assert rig.run(10, speed=0).permits == permits


@pytest.mark.req("ACT-2", "TEL-7")
def test_two_copies_do_not_activate_a_train_that_is_in_no_doubt():
    rig = activated()
    rig.hear(step(NEXT, 60))
    rig.hear(p(NEXT))
    assert not rig.hear(step(NEXT, 60), 2).status & ACTIVE
    assert rig.hear(step(NEXT, 60)).status & ACTIVE
