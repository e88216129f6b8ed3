"""What a system tells the comparator: the sizes of its records, and the words that have a tolerance."""

import pytest

from comparator.one_off import OneOff
from comparator.repeated import Repeated
from tests.comparator.pair import Board, running

pytestmark = pytest.mark.req("CMP-2")
each_size = pytest.mark.parametrize("sizes", [(7, 8), (9, 11), (26, 28)], ids=str)


@each_size
def test_every_word_of_the_decision_is_compared_and_no_other_of_the_system(sizes):
    own = [6, 7, *range(9, 5 + sum(sizes))]
    trips = {word: running(sizes=sizes, rules=[]).cycle(theirs={word: 64}) for word in own}
    decision = range(4 + sizes[0], 4 + sum(sizes))
    assert trips == {word: "decision_differs" if word in decision else "none" for word in own}


@each_size
def test_permits_and_withhold_are_found_behind_the_measurement(sizes):
    board, permits, withhold = running(sizes=sizes), 4 + sizes[0], 6 + sizes[0]
    seen = []
    for words in ({permits: 5}, {withhold: 1}, {withhold: 4}):
        board.cycle(mine=words)
        seen.append((board.edges, board.comparator.permits))
    assert seen == [(1, 5), (1, 5), (2, 0)]


def test_without_a_rule_the_systems_words_may_differ_for_good():
    assert Board(rules=[]).cycles(120, mine={6: 1, 7: 1}, theirs={6: 2, 7: 0}) == ["none"] * 120


@pytest.mark.req("SYS-3")
@pytest.mark.parametrize(("mine", "theirs"), [(5, 0), (0, 5), (5, 4), (1, 1 | 1 << 29)])
def test_an_event_may_differ_for_three_cycles(mine, theirs):
    board, differs = Board(rules=[OneOff(2)]), {"mine": {6: mine}, "theirs": {6: theirs}}
    assert board.cycles(3, **differs) + [board.cycle()] == ["none"] * 4
    assert board.cycles(6, **differs) == ["none"] * 3 + ["event_differs"] * 3
    assert board.cycle() == "none"


@pytest.mark.req("SYS-3", "CMP-7")
def test_events_that_each_come_three_cycles_apart_never_trip():
    board = running(rules=[OneOff(3)])
    for event in range(1, 20):
        assert board.cycles(3, mine={7: event}, theirs={7: 0}) + [board.cycle()] == ["none"] * 4
    assert board.edges == 19 * 4


@pytest.mark.req("SYS-3")
def test_an_event_that_only_one_board_has_takes_the_permits_away():
    board = running(rules=[OneOff(2)])
    board.cycles(4, theirs={6: 9})
    assert (board.edges, board.comparator.permits) == (3, 0)


@pytest.mark.req("SYS-3")
@pytest.mark.parametrize("word", [2, 3, 7, 8])
@pytest.mark.parametrize(
    ("rule", "trip"), [(OneOff, "event_differs"), (lambda word: Repeated(word, 3), "telegram_differs")]
)
def test_a_rule_watches_its_own_word_alone(rule, trip, word):
    for differing in (2, 3, 7, 8):
        board = Board(sizes=(9, 8), rules=[rule(word)])
        trips = board.cycles(4, mine={4 + differing: 1}, theirs={4 + differing: 2})
        assert trips[-1] == (trip if differing == word else "none")


@pytest.mark.parametrize("bit", range(8))
def test_only_the_bits_of_the_mask_are_the_message(bit):
    trips = Board(rules=[Repeated(2, 0b00111100)]).cycles(2, mine={6: 0xFF}, theirs={6: 0xFF ^ 1 << bit})
    assert trips == ["none", "telegram_differs" if 2 <= bit <= 5 else "none"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("word", "trip"), [(6, "telegram_differs"), (7, "event_differs")])
def test_any_of_several_rules_trips(order, word, trip):
    board = Board(rules=[Repeated(2, 3), OneOff(3)][::order])
    assert board.cycles(4, mine={6: 1, 7: 1}, theirs={word: 2})[-1] == trip


@pytest.mark.parametrize(("order", "last"), [(1, "event_differs"), (-1, "telegram_differs")])
def test_every_rule_counts_while_another_trips_and_the_last_names_the_trip(order, last):
    board = Board(rules=[Repeated(2, 3), OneOff(3)][::order])
    trips = board.cycles(4, mine={6: 1, 7: 1}, theirs={6: 2, 7: 2})
    assert trips == ["none", "telegram_differs", "telegram_differs", last]


@pytest.mark.parametrize(
    ("other", "trip"), [({"moved": 90000}, "distance_differs"), ({"contacts": 1}, "event_differs")]
)
def test_an_event_is_named_after_the_motion_and_before_the_contacts(other, trip):
    assert Board(rules=[OneOff(2)]).cycles(4, theirs={6: 1} | other)[-1] == trip
