"""The queue of one-off events."""

import pytest

from channel_a.core.events import Events
from tests.channel_a.stand_in import Stand

pytestmark = pytest.mark.req("SYS-3")


def queue(*events):
    result = Events()
    for event in events:
        result.offer(event)
    return result


def drain(events):
    taken = [events.take(word, word) for word in (events.offer(0) for _ in range(6))]
    return [event for event in taken if event]


def test_the_oldest_is_shown_until_it_is_taken():
    events = Events()
    assert [events.offer(event) for event in (0, 2**30 - 1, 1, 0)] == [0] + [2**30 - 1] * 3
    assert drain(events) == [2**30 - 1, 1]


@pytest.mark.parametrize("earlier", range(9))
def test_four_are_kept_in_order_and_a_fifth_is_dropped(earlier):
    events = Events()
    for _ in range(earlier):
        events.take(events.offer(9), 9)
    assert [events.offer(event) for event in (1, 2, 0, 2, 4, 5)] == [1] * 6
    assert events.take(1, 1) == 1
    assert events.offer(6) == 2
    assert drain(events) == [2, 2, 4, 6]


@pytest.mark.parametrize(("mine", "theirs"), [(7, 0), (0, 7), (7, 8), (7, 6), (0, 0)])
def test_nothing_is_taken_unless_both_show_the_same_event(mine, theirs):
    events = queue(7)
    assert events.take(mine, theirs) == 0
    assert drain(events) == [7]


def test_an_agreed_event_is_taken_even_from_an_empty_queue():
    events = Events()
    assert events.take(5, 5) == 5
    assert events.offer(0) == 0
    assert events.offer(6) == 6
    assert drain(events) == [6]


@pytest.mark.parametrize("lag", range(4))
def test_both_boards_act_in_the_same_cycle(lag):
    early, late = Stand(), Stand()
    acted = []
    for cycle in range(7):
        one, other = early.measure({0: 11, 1: 12}.get(cycle, 0)), late.measure({0: 11, 1: 12}.get(cycle - lag, 0))
        acted.append((early.decide(one, other).event, late.decide(other, one).event))
    assert acted == [(0, 0)] * lag + [(11, 11), (12, 12)] + [(0, 0)] * (5 - lag)


def test_a_hold_empties_the_queue():
    stand = Stand()
    stand.measure(1)
    stand.measure(2)
    stand.hold()
    assert [stand.measure(event)[2] for event in (0, 3)] == [0, 3]
