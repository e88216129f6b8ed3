"""Every reachable state of the real comparator. `make evidence` takes a larger pair."""

import pytest

from hil.evidence.exploration import CONTROLS
from hil.evidence.explorer import Broken, explore_alone, explore_pair, make_limits

pytestmark = pytest.mark.req("CMP-2", "CMP-4", "CMP-5", "CMP-6")


@pytest.mark.long
def test_a_pair_never_clocks_without_fresh_agreement_nor_gets_out_of_a_blown_fuse():
    found = explore_pair(make_limits(settle=2, forget=2, blow=2, modulus=3), longest_delay=1)
    assert found.clocking and found.blown


@pytest.mark.long
def test_with_the_shipped_counts_it_clocks_and_blows_exactly_when_due():
    found = explore_alone()
    assert found.clocking and found.blown


@pytest.mark.parametrize(
    ("control", "rule"), list(zip(CONTROLS, ("fresh", "blown fuse", "after 9 good", "fresh"), strict=True))
)
def test_the_exploration_can_fail(control, rule):
    with pytest.raises(Broken, match=rule):
        CONTROLS[control]()
