"""The queue of one-off events."""

import pytest

from channel_b.core.events import Events
from tests.channel_b.stand_in import Train

pytestmark = pytest.mark.req("SYS-3")
GREATEST = (1 << 30) - 1


def drained(events):
    return [events.take(oldest := events.offer(0), oldest) for _ in range(6)]


def holding(*numbers):
    events = Events()
    for number in numbers:
        assert events.offer(number) == numbers[0]
    return events


def test_the_queue_starts_empty():
    assert drained(Events()) == [0] * 6


def test_four_are_kept_in_order_and_a_fifth_is_dropped():
    assert drained(holding(GREATEST, 1, 1, 7, 8)) == [GREATEST, 1, 1, 7, 0, 0]


def test_0_takes_no_place_and_a_taken_event_frees_one():
    events = holding(5, 0, 6, 0, 7, 8)
    assert events.take(5, 5) == 5
    assert [events.offer(9), events.offer(10)] == [6, 6]
    assert drained(events) == [6, 7, 8, 9, 0, 0]


@pytest.mark.parametrize(("mine", "theirs"), [(5, 0), (0, 5), (5, 6), (6, 5), (0, 0)])
def test_nothing_is_taken_unless_both_offer_the_same(mine, theirs):
    events = holding(5, 6)
    assert events.take(mine, theirs) == 0
    assert drained(events) == [5, 6, 0, 0, 0, 0]


def test_the_measurements_say_what_is_taken_whatever_the_queue_holds():
    events = Events()
    assert events.take(9, 9) == 9
    assert [events.offer(5), events.offer(6), events.take(9, 9)] == [5, 5, 9]
    assert drained(events) == [6, 0, 0, 0, 0, 0]


def test_a_restart_empties_the_queue():
    events = holding(1, 2, 3, 4)
    events.restart()
    assert drained(events) == [0] * 6


@pytest.mark.parametrize("late", range(4))
def test_both_boards_act_in_the_cycle_in_which_the_later_sees_the_event(late):
    one, other = Train(), Train()
    for cycle in range(6):
        first, second = one.measure(77 if cycle == 0 else 0), other.measure(77 if cycle == late else 0)
        decision = one.decide(first, second)
        assert decision == other.decide(second, first)
        assert decision.event == (77 if cycle == late else 0)


def test_a_hold_empties_a_systems_queue():
    train = Train()
    assert train.measure(77)[2] == 77
    train.hold()
    assert train.measure()[2] == 0
