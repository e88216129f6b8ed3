"""Which addresses can be under the train."""

import pytest

from tests.channel_a.encoder import p, step, thrice, twice
from tests.channel_a.rig import TA, TB, TBN, TN, TR, Train, in_silence, memory_word, placed_train

pytestmark = pytest.mark.req("ACT-3")


def believes(train, address):
    return train.hear(thrice(step(address % 256, 60))).block == address % 256


@pytest.mark.parametrize("home", [0, 7, 255])
@pytest.mark.parametrize(
    ("way_mm", "reach"), [(0, 1), (24999, 1), (25000, 2), (49999, 2), (1574999, 63), (1575000, 64), (2000000, 64)]
)
def test_every_25_m_bring_one_more_address_within_reach(home, way_mm, reach):
    for blocks, moved, near in (reach, 0, True), (reach + 1, -1, False), (-1, -1, True), (-2, -1, False):
        train = placed_train(home)
        train.run(moved=moved)
        train.travel(way_mm)
        assert believes(train, home + blocks) == near


@pytest.mark.parametrize(("switch", "back"), [(TR, -1), (TBN, 1)])
@pytest.mark.parametrize(("moved", "near"), [(1, True), (0, False), (-1, False)])
def test_a_block_behind_is_near_only_after_moving_back(switch, back, moved, near):
    train = placed_train(switch=switch)
    train.run(moved=moved * back)
    assert believes(train, 7)
    train.now.moved = 0
    assert believes(train, 7)
    assert believes(train, 6) == near
    assert not believes(train, 5)


@pytest.mark.parametrize(("switch", "back"), [(TR, -1), (TBN, 1)])
@pytest.mark.parametrize(
    ("slips_um", "reach"),
    [
        ((1,), 1),
        ((24999999,), 1),
        ((24999999, 1), 2),
        ((25000000, -25000000), 2),
        ((799999999,), 32),
        ((799999999, 1), 33),
        ((500000000,) * 3, 33),
    ],
)
def test_every_25_m_back_bring_one_more_address_behind_within_reach(switch, back, slips_um, reach):
    for blocks, near in (reach, True), (reach + 1, False):
        train = placed_train(switch=switch)
        for slip_um in slips_um:
            train.run(moved=back * slip_um)
        train.now.moved = 0
        assert train.channel._track.place.slip_um == min(sum(um for um in slips_um if um > 0), 800000000)
        assert believes(train, 7 - blocks) == near


@pytest.mark.parametrize(
    ("located", "slip_um", "reach"), [(7, 0, 1), (7, 24999998, 1), (7, 24999999, 2), (6, 0, 0), (8, 0, 0)]
)
def test_a_step_that_locates_cuts_the_way_back(located, slip_um, reach):
    for blocks, near in (reach, True), (reach + 1, False):
        train = placed_train()
        train.run(moved=-100000000)
        train.now.moved = 0
        assert believes(train, located)
        train.run(moved=-slip_um)
        train.now.moved = 0
        assert believes(train, located - blocks) == near


@pytest.mark.parametrize(("blocks", "near"), [(33, True), (34, False)])
def test_a_train_that_leaves_tbn_may_be_800_m_behind_the_turn(blocks, near):
    train = placed_train(100)
    train.run(switch=TBN)
    assert train.channel._track.place.slip_um == 50000000
    train.run(switch=TR)
    assert believes(train, 100 - blocks) == near


def test_an_informed_train_ignores_the_block_behind():
    train = in_silence()
    train.run(moved=-1)
    assert not believes(train, 6)


@pytest.mark.parametrize(("blocks", "near"), [(33, True), (34, False), (-3, True), (-4, False)])
@pytest.mark.parametrize("way_mm", [0, 24999])
def test_a_restarted_train_may_have_run_800_m_on_or_50_m_back(blocks, near, way_mm):
    train = Train()
    train.channel.restore(memory_word(100))
    train.travel(way_mm)
    assert believes(train, 100 + blocks) == near


def test_a_block_that_was_given_up_no_longer_holds_off_the_next():
    train = in_silence(length_m=300)
    train.run(245, moved=-1)
    assert not believes(train, 8)
    assert believes(train, 6)
    assert believes(train, 7)


def after_strangers(words, speed=100, switch=TN):
    train = in_silence(length_m=300)
    train.hold()
    train.run(10, switch=switch)
    for word in words:
        train.hear(word, speed=speed)
    return train


def strangers(*addresses):
    return [thrice(step(address, 60)) for address in addresses]


@pytest.mark.parametrize(
    ("addresses", "home"),
    [
        ((50, 51, 52), 52),
        ((50, 50, 51, 51, 52), 52),
        ((254, 255, 0), 0),
        ((255, 0, 1), 1),
        ((90, 50, 51, 52), 52),
        ((50, 51), 7),
        ((0, 1), 7),
        ((50, 51, 51), 7),
        ((50, 51, 53, 54), 7),
        ((52, 51, 50), 7),
        ((50, 51, 52, 0, 1), 52),
    ],
)
def test_three_strange_blocks_in_a_row_show_where_the_train_is(addresses, home):
    assert after_strangers(strangers(*addresses)).memory() == (home, home == 7, 0, -1)


def test_strangers_count_only_on_the_move_and_with_three_copies():
    assert after_strangers(strangers(50, 51, 52), speed=0).memory()[0] == 7
    assert after_strangers([*strangers(50, 51), twice(step(52, 60))]).memory()[0] == 7


@pytest.mark.parametrize(
    ("addresses", "home"), [((7, 50, 51, 52), 7), ((50, 51, 7, 52), 7), ((50, 51, 52, 100, 101, 102), 52)]
)
def test_a_confirmed_place_is_not_given_up_for_strangers(addresses, home):
    train = after_strangers([])
    for word in strangers(*addresses):
        train.hear(word, speed=100)
        train.run(245)
    assert train.memory()[0] == home


@pytest.mark.parametrize(("restarted", "home"), [(False, 7), (True, 52)])
def test_a_turn_leaves_a_place_as_confirmed_as_it_was(restarted, home):
    train = placed_train()
    if restarted:
        train.hold()
    train.run(switch=TBN)
    for word in strangers(50, 51, 52):
        train.hear(word, speed=100, switch=TN)
    assert train.memory()[0] == home


def test_a_train_located_by_strangers_is_activated_by_the_next_block():
    train = after_strangers(strangers(50, 51, 52))
    train.hear(thrice(p(53)), switch=TR)
    assert train.hear(thrice(step(53, 40))).limit == 40


@pytest.mark.parametrize(("switch", "home"), [(TN, 52), (TR, 7), (TA, 7), (TB, 7)])
def test_strangers_count_only_in_tn(switch, home):
    assert after_strangers(strangers(50, 51, 52), switch=switch).memory()[0] == home


@pytest.mark.parametrize(
    ("bar", "near", "far"),
    [
        (100, (0, 64, 92, 100, 108), (65, 91, 109, 255)),
        (0, (248, 255, 64), (247, 65)),
        (255, (247, 7), (246, 65)),
        (256, (65, 128, 247), ()),
        (-1, (65, 128, 246), ()),
    ],
)
def test_a_route_back_begins_at_a_low_address_or_beside_the_turn(bar, near, far):
    for address in near + far:
        for words in [step(address, 30)], [p(address), step(address, 30)]:
            train = Train(switch=TBN)
            train.channel.restore(memory_word(-1, 0, 1, bar))
            for word in words:
                train.hear(thrice(word))
            assert train.memory()[:2] == ((address, len(words) - 1) if address in near else (-1, 0))


def test_a_bar_does_not_narrow_the_search_forwards():
    train = Train()
    train.channel.restore(memory_word(bar=100))
    assert believes(train, 200)
