"""The scores that condemn a tachometer, and redeem it."""

from itertools import permutations

import pytest

from tests.channel_a.rig import Axles, Dials

pytestmark = pytest.mark.req("ODO-4", "ODO-5")


def points(readings, gone=(), illegal=False, start=100, **agreed):
    """What one sample adds to the score of the first tachometer, in every order of the three and both directions."""
    results = set()
    for order in permutations(range(3)):
        for sign in 1, -1:
            condemned = sum(1 << order.index(which) for which in gone)
            dials = Dials(condemned, (start,) * 3, **agreed)
            phases = [(0 if sign > 0 else 7) if illegal and which == 0 else 1 for which in order]
            dials.show(*(sign * readings[which] for which in order), phases=phases)
            results.add(dials.scores()[order.index(0)] - start)
    assert len(results) == 1
    return results.pop()


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ((0, 0, 0), -3),
        ((0, 0, 499), -3),
        ((0, 0, 500), 7),
        ((0, 500, 500), 7),
        ((1, 0, 500), -3),
        ((500, 0, 0), -3),
        ((500, -500, -500), 7),
        ((500, -900, -2000), 7),
        ((499, -500, -500), -3),
        ((500, -499, -900), -3),
        ((500, -500, 500), -3),
        ((500, 500, 500), -3),
        ((1000, 1600, 3000), -3),
        ((999, 1600, 3000), 1),
        ((1000, 1615, 1615), 1),
        ((1015, 1615, 1615), -3),
        ((3000, 1000, 1000), -3),
    ],
)
@pytest.mark.parametrize("powered", [False, True])
def test_the_points_of_one_among_three(readings, expected, powered):
    assert points(readings, powered=powered) == expected
    assert points(readings, powered=powered, start=0) == max(expected, 0)


@pytest.mark.parametrize(
    ("readings", "gone", "expected"), [((101, 100, 90), (), 1), ((100, 100, 90), (), -3), ((900, 100, 90), (2,), -3)]
)
def test_the_fastest_of_three_is_doubted_in_a_spin(readings, gone, expected):
    assert points(readings, gone, spin=True) == expected
    assert points(readings, gone, spin=True, start=0) == max(expected, 0)


@pytest.mark.parametrize(
    ("readings", "coasting", "powered"),
    [
        ((0, 499, 5000), -3, -3),
        ((0, 500, 0), 7, 7),
        ((500, -500, 500), 7, 7),
        ((500, 500, -500), -3, -3),
        ((1000, 1600, 5000), -3, -3),
        ((999, 1600, 0), 1, -3),
    ],
)
def test_a_condemned_tachometer_is_no_witness_and_under_traction_the_slower_of_two_may_be_right(
    readings, coasting, powered
):
    assert points(readings, (2,)) == coasting
    assert points(readings, (2,), powered=True) == powered


@pytest.mark.parametrize(("gone", "expected"), [((), 40), ((1,), 40), ((1, 2), 0), ((0,), 400), ((0, 1, 2), 400)])
def test_illegal_phases_come_first(gone, expected):
    assert points((0, 2000, 2000), gone, illegal=True) == expected


def test_illegal_phases_undo_all_of_a_redemption():
    assert points((2000, 2000, 2000), (0,), illegal=True, start=0) == 500


@pytest.mark.parametrize(
    ("readings", "gone", "expected"),
    [
        ((1000, 1000, 0), (0,), -3),
        ((999, 999, 999), (0,), 1),
        ((2250, 2000, 0), (0,), -3),
        ((2251, 2000, 0), (0,), 1),
        ((1750, 2000, 0), (0,), -3),
        ((1768, 2019, 0), (0,), 1),
        ((2000, -2000, -2000), (0,), 1),
        ((2000, 2000, 0), (0, 1), 1),
        ((2000, 0, 2000), (0, 1), -3),
        ((2000, 2000, 0), (0, 1, 2), -3),
        ((2000, 0, 0), (0, 1, 2), 1),
    ],
)
def test_a_condemned_tachometer_gains_by_agreeing_on_the_move_with_the_best_witness(readings, gone, expected):
    assert points(readings, gone) == expected


@pytest.mark.parametrize("which", [0, 1, 2])
def test_a_score_of_500_condemns_and_only_a_score_of_0_redeems(which):
    def only(value, others=0):
        return tuple(value if index == which else others for index in range(3))

    dials = Dials(scores=only(459))
    assert dials.show(0, 0, 0, phases=only(0, 1)).condemned == 0
    assert dials.show(*only(900, 1600)).condemned == 1 << which
    assert (dials.show(0, 0, 0).condemned, dials.scores()) == (1 << which, only(500))
    dials.show(1000, 1000, 1000, cycles=166)
    dials.show(0, 0, 0, cycles=2)
    assert (dials.show(1000, 1000, 1000).condemned, dials.scores()) == (1 << which, only(1))
    assert (dials.show(1000, 1000, 1000).condemned, dials.scores()) == (0, (0, 0, 0))

    dials = Dials(scores=only(4))
    assert [dials.show(0, 0, 0).condemned + dials.scores()[which] for _ in range(3)] == [1, 0, 0]
    assert Dials().show(0, 0, 0, cycles=12, phases=only(7, 1)).condemned == 0
    assert Dials().show(0, 0, 0, cycles=13, phases=only(7, 1)).condemned == 1 << which
    assert Dials(1 << which, only(3)).show(1000, 1000, 1000).condemned == 0


@pytest.mark.parametrize(("edges", "condemned"), [((1, 50, 50), 1), ((50, 1, 50), 2), ((50, 50, 1), 4)])
def test_a_tachometer_that_lags_from_power_up_is_condemned_in_the_500th_sample(edges, condemned):
    axles = Axles()
    assert axles.turn(*edges, cycles=499).condemned == 0
    assert axles.turn(*edges).condemned == condemned


def test_legal_phases_earn_no_points():
    dials = Dials()
    for phases in range(1, 7):
        dials.show(0, 0, 0, phases=[phases] * 3)
        assert dials.scores() == (0, 0, 0)


def test_all_are_judged_against_the_same_set():
    assert Dials().show(0, 0, 0, cycles=13, phases=(0, 0, 0)).condemned == 7


def test_two_silent_tachometers_do_not_outvote_one_that_turns():
    dials = Dials()
    assert dials.show(0, 0, 500, cycles=71).condemned == 0
    assert dials.show(0, 0, 500)[::5] == (500, 3)
