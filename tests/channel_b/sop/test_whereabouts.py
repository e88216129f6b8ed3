"""SOP's step 4: which loops can be under the train, and the way into a block."""

import pytest

from tests.channel_b.encoder import p, step, word
from tests.channel_b.rig import (
    ACTIVE,
    FAR,
    HOME,
    NEXT,
    NO_LOOP,
    P20,
    RETURNING,
    TA,
    TB,
    TBN,
    TN,
    TR,
    activated,
    lapsed,
    memory,
    remembered,
    restored,
    standing,
    uninformed,
)

pytestmark = pytest.mark.req("ACT-2", "ACT-3")


def place(decision):
    return decision.block, bool(decision.status & ACTIVE)


def enter(rig, address, length_m=0):
    rig.hear(p(address, length_m))
    return rig.hear(step(address, 60, ahead=20))


@pytest.mark.parametrize("home", [HOME, 255])
@pytest.mark.parametrize(
    ("way_mm", "reach"),
    [(0, 1), (24999, 1), (25000, 2), (49999, 2), (50000, 3), (1_574_999, 63), (1_575_000, 64), (2_000_000, 64)],
)
def test_each_25_m_bring_another_block_within_reach(way_mm, reach, home):
    rig = activated(address=home)
    rig.travel(way_mm)
    assert enter(rig, (home + reach + 1) % 256).block == home
    assert place(enter(rig, (home + reach) % 256)) == ((home + reach) % 256, True)


@pytest.mark.parametrize(("way_mm", "reach"), [(0, 33), (24999, 33), (25000, 34)])
def test_a_restarted_train_may_have_run_800_m(way_mm, reach):
    rig = activated(length_m=300)
    rig.travel(25000)
    rig.hold()
    rig.travel(way_mm)
    assert rig.hear(step(HOME + reach + 1, 60)).block == HOME
    assert place(rig.hear(step(HOME + reach, 60))) == (HOME + reach, False)


def blocks_near_behind(rig):
    """How far behind its home a step still locates a train that stands and is not informed."""
    home = rig.run(245, moved=0, speed=0).block
    return next((back for back in range(40, 0, -1) if rig.hear(step((home - back) % 256, 60)).block != home), 0)


@pytest.mark.parametrize(("position", "back"), [(TR, -1), (TBN, 1)])
@pytest.mark.parametrize(
    ("ways_um", "blocks"),
    [
        ((0,), 0),
        ((1,), 1),
        ((24_999_999,), 1),
        ((25_000_000,), 2),
        ((24_999_999, -24_999_999, 1), 2),
        ((400_000_000, 399_999_999), 32),
        ((400_000_000, 400_000_000), 33),
        ((2**29 - 1,) * 3, 33),
    ],
)
def test_each_25_m_backwards_bring_another_block_behind_near_up_to_800_m(ways_um, blocks, position, back):
    rig = activated(position=position)
    for way_um in ways_um:
        rig.run(moved=back * way_um)
    assert blocks_near_behind(rig) == blocks


def test_the_way_run_brings_no_block_behind_near():
    rig = activated()
    rig.run(moved=-1)
    rig.travel(500_000)
    assert blocks_near_behind(rig) == 1


@pytest.mark.parametrize("power_cut", [False, True])
@pytest.mark.parametrize(("way_um", "blocks"), [(0, 3), (24_999_999, 3), (25_000_000, 4)])
def test_a_restarted_train_may_have_moved_back_50_m(way_um, blocks, power_cut):
    rig = activated()
    rig.run(moved=-200_000_000)
    rig.hold()
    if power_cut:
        rig = restored(rig.measure()[6])
    rig.run(moved=-way_um)
    assert blocks_near_behind(rig) == blocks


@pytest.mark.parametrize(
    ("before_um", "address", "after_um", "blocks"),
    [
        (0, HOME, 0, 0),
        (100_000_000, HOME, 0, 1),
        (100_000_000, HOME, 24_999_998, 1),
        (100_000_000, HOME, 24_999_999, 2),
        (100_000_000, NEXT, 0, 0),
    ],
)
def test_a_step_leaves_a_trace_of_the_way_back_only_in_the_same_block(before_um, address, after_um, blocks):
    rig = activated()
    rig.run(moved=-before_um)
    rig.moved = 0
    rig.hear(step(address, 60))
    rig.run(moved=-after_um)
    assert blocks_near_behind(rig) == blocks


@pytest.mark.req("SUP-8")
def test_a_turnback_may_have_taken_the_train_800_m_behind_its_home():
    rig = activated()
    assert rig.select(TBN).run().block == -1
    assert rig.select(TR).run().block == HOME
    assert blocks_near_behind(rig) == 33


@pytest.mark.parametrize(
    ("position", "moved", "slipped"),
    [(TR, -1, True), (TR, 0, False), (TR, 1, False), (TBN, 1, True), (TBN, 0, False), (TBN, -1, False)],
)
def test_the_block_behind_is_near_a_train_that_has_moved_back_and_is_not_informed(position, moved, slipped):
    rig = activated(position=position)
    rig.run(moved=moved)
    rig.run(moved=0)
    rig.hear(step(HOME, 60))
    assert enter(rig, HOME - 1).block == HOME
    rig.run(245)
    assert enter(rig, HOME - 2).block == HOME
    assert place(enter(rig, HOME - 1)) == (HOME - slipped, True)
    rig.run(245)
    assert enter(rig, HOME - 2).block == HOME - slipped


@pytest.mark.parametrize("copies", [2, 3])
def test_a_near_step_without_its_p_locates_a_train_that_is_not_informed(copies):
    rig = lapsed()
    rig.run(moved=-1)
    assert place(rig.hear(step(HOME - 1, 60), copies)) == (HOME - 1, False)
    assert place(standing().hear(step(FAR, 60), copies)) == (FAR, False)


def test_a_loop_ahead_is_not_near_while_the_block_goes_on():
    assert enter(lapsed(length_m=41), NEXT).block == HOME


@pytest.mark.req("SUP-7", "SUP-8")
@pytest.mark.parametrize(("position", "button", "active"), [(TR, 0, False), (TR, P20, True), (TBN, 0, True)])
def test_a_train_without_a_home_takes_a_p_only_on_p20_or_turning_back(position, button, active):
    assert place(enter(standing(position).close(button), FAR)) == (FAR, active)


@pytest.mark.req("SUP-7", "SUP-8")
@pytest.mark.parametrize("position", [TR, TBN])
def test_a_train_with_a_home_never_takes_a_far_p(position):
    assert enter(lapsed(position=position).close(P20), FAR).block == HOME


def test_a_train_that_follows_into_a_block_is_activated_by_its_p_but_does_not_know_its_end():
    rig = activated()
    rig.hear(step(NEXT, 60))
    decision = enter(rig, NEXT, 100)
    assert (place(decision), decision.distance) == ((NEXT, True), 0)


def test_the_p_of_the_home_block_is_not_taken_by_an_informed_train():
    rig = activated()
    rig.hear(p(NEXT))
    rig.hear(p(HOME))
    assert place(rig.hear(step(NEXT, 60))) == (NEXT, True)


@pytest.mark.parametrize(("way_mm", "distance_m"), [(2000, 90), (2001, 89)])
@pytest.mark.parametrize("with_home", [False, True])
def test_a_block_is_reckoned_from_the_last_step_or_without_one_from_its_first_p(with_home, way_mm, distance_m):
    rig = activated() if with_home else standing().close(P20)
    rig.travel(7000)
    rig.hear(p(NEXT, 107 if with_home else 100))
    rig.run(2, heard=word(p(NEXT, 107 if with_home else 100)), speed=4000 * 50)
    rig.travel(way_mm)
    assert rig.hear(step(NEXT, 60, ahead=20)).distance == distance_m


@pytest.mark.parametrize("address", [0, NEXT])
@pytest.mark.parametrize(("way_mm", "noticed"), [(15000, True), (15001, False)])
def test_a_p_that_is_heard_for_over_30_m_ends_the_information_and_admits_no_step(way_mm, noticed, address):
    rig, heard = activated(address=(address - 1) % 256), word(p(address))
    rig.run(heard=heard, speed=9000 * 50)
    rig.run(heard=heard, speed=15000 * 50)
    assert uninformed(rig.run(heard=heard, speed=way_mm * 50)) != noticed
    rig.run(heard=heard, speed=0)
    assert place(rig.hear(step(address, 60))) == (address, noticed)


def test_another_p_starts_the_30_m_again():
    rig = standing().close(P20)
    rig.run(3, heard=word(p(FAR)), speed=20000 * 50)
    rig.run(2, heard=word(p(NEXT)))
    rig.speed = 0
    assert place(rig.hear(step(NEXT, 60))) == (NEXT, True)


def test_a_p_heard_again_gives_its_step_another_30_m():
    rig = activated()
    for _ in range(2):
        rig.hear(p(NEXT))
        rig.travel(30000)
    assert place(rig.hear(step(NEXT, 60))) == (NEXT, True)


@pytest.mark.parametrize(("restarted", "active"), [(False, True), (True, False)])
def test_the_way_to_the_step_is_not_counted_while_a_carrier_returns_to_a_patient_train(restarted, active):
    rig = activated()
    if restarted:
        rig.hold()
    rig.hear(p(NEXT))
    rig.run(speed=30001 * 50, flags=RETURNING)
    rig.speed = 0
    assert place(rig.hear(step(NEXT, 60))) == (NEXT, active)


@pytest.mark.parametrize(("gap_cycles", "waits"), [(11, False), (12, True)])
def test_a_gap_of_12_cycles_may_have_hidden_a_p(gap_cycles, waits):
    rig = activated()
    rig.run(gap_cycles - 1)
    assert place(rig.hear(step(NEXT, 60))) == ((HOME, True) if waits else (NEXT, False))


@pytest.mark.parametrize(("address", "waits"), [(NEXT, True), (HOME, False), (FAR, False)])
def test_two_copies_of_a_p_ahead_are_waited_on(address, waits):
    rig = activated()
    rig.hear(p(address), 2)
    assert place(rig.hear(step(NEXT, 60))) == ((HOME, True) if waits else (NEXT, False))


def test_the_p_of_one_block_ahead_casts_doubt_on_the_step_of_another():
    rig = activated()
    rig.travel(25000)
    rig.hear(p(NEXT))
    assert place(rig.hear(step(NEXT + 1, 60))) == (HOME, True)


@pytest.mark.req("SUP-3")
def test_a_hidden_p_is_waited_for_50_cycles_under_the_lower_step():
    rig = activated(doors=3)
    for _ in range(2):
        rig.hear(step(HOME, 60, doors=3))
        rig.run(240)
        assert rig.hear(step(NEXT, 85, doors=1))[:7:6] == (3, 60)
        assert rig.run(49, heard=word(step(NEXT, 40))).limit == 40
    assert place(rig.hear(step(NEXT, 40))) == (NEXT, False)


def test_a_p_that_comes_again_ends_the_wait():
    rig = activated()
    rig.run(20)
    rig.hear(step(NEXT, 40))
    assert enter(rig, NEXT)[6:9:2] == (60, NEXT)
    assert place(rig.hear(step(NEXT + 1, 60))) == (NEXT + 1, False)


def test_a_train_that_is_not_informed_does_not_wait():
    assert place(lapsed().hear(step(NEXT, 60))) == (NEXT, False)


@pytest.mark.parametrize(
    ("addresses", "block"),
    [
        ((FAR, FAR + 1), HOME),
        ((FAR, FAR + 1, FAR + 2), FAR + 2),
        ((FAR, FAR, FAR + 1, FAR + 1, FAR + 2), FAR + 2),
        ((254, 255, 0), 0),
        ((0, 1), HOME),
        ((HOME, FAR, FAR + 1, FAR + 2), HOME),
        ((FAR, FAR + 1, FAR + 2, 200, 201, 202), FAR + 2),
        ((FAR, FAR + 1, FAR + 3, FAR + 4), HOME),
        ((FAR, FAR + 1, FAR + 3, FAR + 4, FAR + 5), FAR + 5),
        ((FAR + 2, FAR + 1, FAR), HOME),
        ((FAR, FAR + 1, HOME, FAR + 2), HOME),
    ],
)
def test_three_strange_blocks_in_a_row_show_where_a_restarted_train_is(addresses, block):
    rig = activated(length_m=300).select(TN)
    rig.hold()
    for address in addresses:
        rig.travel(30000)
        rig.hear(step(address, 60))
    assert remembered(rig) == memory(block, block == HOME)


@pytest.mark.parametrize("between", [(TR,), (TB,), (TBN, TR)])
@pytest.mark.parametrize(("restarted", "block"), [(False, HOME), (True, FAR + 2)])
def test_a_confirmed_place_is_given_up_in_tn_only_after_a_restart(between, restarted, block):
    rig = lapsed()
    if restarted:
        rig.hold()
    for position in between:
        rig.select(position).run()
    rig.select(TN).run(speed=100)
    assert [rig.hear(step(FAR + count, 60)).block for count in range(3)] == [HOME, HOME, block]


@pytest.mark.parametrize(("speed", "copies"), [(0, 3), (100, 2)])
def test_strangers_count_only_with_three_copies_on_the_move(speed, copies):
    rig = restored(memory(HOME)).select(TN)
    rig.run(10, speed=speed)
    assert [rig.hear(step(FAR + block, 60), copies).block for block in range(5)] == [HOME] * 5


@pytest.mark.parametrize("position", [0, TN, TR, TA, TB, TBN])
def test_strangers_give_a_new_place_only_in_tn(position):
    rig = restored(memory(HOME, turned=position == TBN)).select(position)
    rig.run(speed=100)
    blocks = [rig.hear(step(FAR + block, 60)).block for block in range(3)]
    assert blocks == [HOME, HOME, FAR + 2 if position == TN else HOME]


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize(
    ("forwards", "near", "far"),
    [
        (100, (0, 64, 92, 100, 108), (65, 91, 109, 255)),
        (0, (248, 255, 64), (247, 65)),
        (255, (247, 255, 0), (246,)),
        (-1, (65, 200), ()),
        (NO_LOOP, (65, 200), ()),
    ],
)
def test_a_turnback_begins_on_a_route_back_or_within_8_blocks(forwards, near, far):
    for address in near + far:
        rig = restored(memory(turned=True, barred_by=forwards)).select(TBN)
        assert place(enter(rig, address)) == ((address, True) if address in near else (-1, False))


def test_any_address_is_near_a_barred_train_without_a_home_that_faces_forwards():
    assert restored(memory(barred_by=100)).hear(step(200, 60)).block == 200


def test_two_copies_of_the_own_step_do_not_shorten_the_wait_for_a_missed_p():
    rig = activated()
    rig.run(12)
    rig.run(5, heard=word(step(HOME, 60), copies=2))
    assert rig.cycles_until(lambda decision: decision.block == NEXT, heard=word(step(NEXT, 60))) == 51


@pytest.mark.parametrize(("way_mm", "entered"), [(30000, True), (30001, False)])
def test_the_way_from_a_p_is_not_counted_while_a_returning_carrier_is_decoded(way_mm, entered):
    rig = activated()
    rig.hear(p(NEXT))
    rig.run(10, speed=5000, flags=RETURNING)
    rig.run(speed=0, flags=0)
    rig.travel(way_mm)
    assert place(rig.hear(step(NEXT, 60))) == (NEXT, entered)


def test_a_train_found_in_another_block_forgets_the_way_to_the_end_of_its_last():
    rig = lapsed(length_m=300)
    rig.run(moved=-1)
    rig.run(moved=0)
    assert place(rig.hear(step(HOME - 1, 60))) == (HOME - 1, False)
    assert place(rig.hear(step(HOME, 60))) == (HOME, False)
