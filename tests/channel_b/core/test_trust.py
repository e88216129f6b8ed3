"""`measure`, step 4 of odometry: the tachometers' scores."""

import pytest

from tests.channel_b.axles import Dials
from tests.channel_b.cases import each_axle, either_direction
from tests.channel_b.rig import APART, SPIN

pytestmark = pytest.mark.req("ODO-4", "ODO-5")
FIRST_ILLEGAL = (0, 1, 1)


def turned(values, axle):
    """The values, with the first moved to this axle."""
    return [values[(each - axle) % 3] for each in range(3)]


def turned_set(members, axle):
    return (members << axle | members >> 3 - axle) & 7


def assert_verdict(readings, expected, axle, sign=1, condemned=0, **options):
    dials = Dials(condemned=turned_set(condemned, axle), **options)
    verdict = dials.verdict(*(sign * reading for reading in turned(readings, axle)))
    assert verdict == (expected and (expected[0], turned_set(expected[1], axle)))


@each_axle
@pytest.mark.parametrize("levels", range(8))
def test_illegal_phases_condemn_in_13_samples(axle, levels):
    for condemned in (0, 1 << (axle + 1) % 3, 1 << (axle + 2) % 3):
        expected = (13, condemned | 1 << axle) if levels in (0, 7) else None
        assert Dials(condemned=condemned).verdict(0, 0, 0, phases=turned((levels, 1, 1), axle), most=20) == expected


@each_axle
@pytest.mark.parametrize("good_samples", [1, 13, 14])
def test_illegal_phases_cost_40_and_each_good_sample_takes_3_off(axle, good_samples):
    dials = Dials()
    dials.read(0, 0, 0, phases=turned(FIRST_ILLEGAL, axle))
    dials.read(0, 0, 0, samples=good_samples)
    assert dials.verdict(*turned((100, 900, 900), axle)) == (500 - max(40 - 3 * good_samples, 0), 1 << axle)


def test_all_are_scored_against_the_same_healthy_set():
    assert Dials().verdict(0, 0, 0, phases=(0, 7, 0)) == (13, 7)
    assert Dials(condemned=4).verdict(0, 0, 0, phases=(0, 7, 1)) == (13, 7)


def test_the_score_of_the_last_healthy_one_stays():
    dials = Dials()
    dials.read(0, 0, 0, phases=FIRST_ILLEGAL)
    assert dials.agree(6).verdict(0, 900, 900, phases=FIRST_ILLEGAL, most=20) is None
    assert dials.agree(0).verdict(100, 900, 900) == (460, 1)


@each_axle
@either_direction
@pytest.mark.parametrize(
    ("condemned", "readings", "expected"),
    [
        (0, (0, 500, 500), (72, 1)),
        (0, (0, 499, 499), None),
        (0, (1, 500, 500), None),
        (0, (0, 500, 1), (72, 1)),
        (0, (0, 0, 500), (72, 3)),
        (4, (0, 500, 0), (72, 5)),
        (4, (0, 0, 900), None),
    ],
)
def test_a_silent_one_is_condemned_in_72_samples(condemned, readings, expected, axle, sign):
    assert_verdict(readings, expected, axle, sign, condemned)


@each_axle
@either_direction
@pytest.mark.parametrize(
    ("condemned", "readings", "expected"),
    [
        (0, (-500, 500, 500), (72, 1)),
        (0, (-499, 500, 500), None),
        (0, (-500, 500, 499), None),
        (4, (-500, 500, -500), (72, 7)),
        (4, (500, 500, -500), None),
    ],
)
def test_one_that_runs_against_all_others_is_condemned_in_72_samples(condemned, readings, expected, axle, sign):
    assert_verdict(readings, expected, axle, sign, condemned)


@each_axle
@pytest.mark.parametrize(
    ("flags", "condemned", "readings", "expected"),
    [
        (SPIN, 0, (901, 900, 900), (500, 1)),
        (SPIN, 0, (-401, 400, 399), (500, 1)),
        (SPIN, 0, (901, 901, 900), None),
        (SPIN, 4, (901, 900, 0), None),
        (APART, 0, (5000, 900, 900), None),
    ],
)
def test_the_fastest_of_three_is_condemned_only_by_500_samples_of_spin(flags, condemned, readings, expected, axle):
    assert_verdict(readings, expected, axle, condemned=condemned, flags=flags)


@each_axle
@pytest.mark.parametrize(
    ("powered", "condemned", "readings", "expected"),
    [
        (False, 0, (7000, 8000, 9000), None),
        (False, 0, (6999, 8000, 9000), (500, 1)),
        (False, 0, (-6999, -8000, -8000), (500, 1)),
        (False, 0, (6999, 6999, 9000), None),
        (True, 0, (6999, 8000, 8000), (500, 1)),
        (False, 4, (7000, 8000, 0), None),
        (False, 4, (6999, 8000, 0), (500, 5)),
        (True, 4, (6999, 8000, 0), None),
    ],
)
def test_one_that_lags_all_others_is_condemned_in_500_samples(powered, condemned, readings, expected, axle):
    assert_verdict(readings, expected, axle, condemned=condemned, powered=powered)


def discredited(condemned):
    """Dials on which this set has been condemned by illegal phases, with scores of 500."""
    dials = Dials(condemned=condemned)
    dials.read(0, 0, 0, phases=[0 if condemned >> axle & 1 else 1 for axle in range(3)])
    return dials


@each_axle
@either_direction
@pytest.mark.parametrize(
    ("condemned", "readings", "after"),
    [
        (1, (1000, 1000, 1000), 0),
        (1, (999, 1000, 1000), None),
        (1, (4350, 4000, 3900), 0),
        (1, (4351, 4000, 3900), None),
        (1, (3650, 4100, 4000), 0),
        (1, (3649, 4100, 4000), None),
        (1, (-1000, 1000, 1000), None),
        (3, (2000, 2000, 5000), None),
        (3, (2000, 5000, 2000), 2),
        (7, (2000, 2000, 5000), 4),
        (7, (2000, 3000, 5000), None),
    ],
)
def test_a_condemned_one_that_agrees_for_167_samples_is_healthy_again(condemned, readings, after, axle, sign):
    dials = discredited(turned_set(condemned, axle))
    verdict = dials.verdict(*(sign * reading for reading in turned(readings, axle)), most=170)
    assert verdict == (None if after is None else (167, turned_set(after, axle)))


@pytest.mark.parametrize(("setbacks", "samples"), [(1, 1), (2, 2), (4, 2), (5, 3)])
def test_a_condemned_one_that_does_not_agree_loses_1(setbacks, samples):
    dials = discredited(1)
    dials.read(1000, 1000, 1000, samples=166)
    dials.read(999, 1000, 1000, samples=setbacks)
    assert dials.verdict(1000, 1000, 1000) == (samples, 0)


def test_illegal_phases_undo_all_that_a_condemned_one_has_earned():
    dials = discredited(1)
    dials.read(1000, 1000, 1000, samples=166)
    dials.read(1000, 1000, 1000, phases=FIRST_ILLEGAL)
    assert dials.verdict(1000, 1000, 1000) == (167, 0)


def test_one_that_only_the_other_channel_condemned_keeps_its_score():
    assert Dials(condemned=2).verdict(1000, 1000, 1000) == (1, 0)


def test_the_fastest_wheel_under_traction_is_not_blamed_unless_it_spins():
    assert Dials(powered=True).verdict(3000, 2000, 2000) is None


@each_axle
def test_illegal_phases_count_whatever_the_contacts_are(axle):
    phases = turned(FIRST_ILLEGAL, axle)
    assert Dials().verdict(0, 0, 0, phases=phases, contacts=1, relayed=-1) == (13, 1 << axle)


def slid():
    """Dials on which all three have just been condemned by a long slide."""
    dials = Dials()
    dials.read(5000, 5000, 5000)
    assert dials.verdict(0, 0, 0) == (65, 7)
    return dials


def test_a_long_slide_leaves_scores_of_exactly_500():
    dials = slid()
    dials.read(2000, 2000, 2000)
    dials.read(500, 500, 500, samples=2)
    assert dials.verdict(2000, 2000, 2000) == (167, 0)  # from 499, by 3 a sample


def test_tachometers_that_are_agreed_healthy_work_off_their_scores():
    dials = slid().agree(condemned=0)
    dials.read(2000, 2000, 2000, samples=167)
    assert dials.verdict(2000, 2000, 2000, phases=FIRST_ILLEGAL) == (13, 1)
