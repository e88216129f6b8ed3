"""Both ends of the link, as it fails and comes back."""

import random

import pytest

from firmware.crc import words
from firmware.records import (
    BRAKE_CONFIRMED,
    BUTTON,
    DOORS_CLOSED,
    DRIVE,
    ORDERS,
    OUTPUT_WORDS,
    PARKING_BRAKE,
    SERVICE_BRAKE,
    TRACTION_CUT,
    TRAIN_LINK_DOWN,
)
from firmware.settings import BOTH, CAN, PARALLEL
from hil.tiu.computer import TrainComputer
from tests.tiu.links import DECISION_WORDS, train_link

pytestmark = pytest.mark.req("TIU-1")

RUNNING = DOORS_CLOSED | DRIVE
STOP = TRACTION_CUT | SERVICE_BRAKE


def cycle(link, frames, wired=0):
    for frame in frames:
        link.receive(memoryview(frame))
    return link.contacts(wired)


def connected():
    link, computer = train_link(1, CAN), TrainComputer()
    start = [cycle(link, computer.status(RUNNING)) for _ in range(3)]
    assert start == [TRAIN_LINK_DOWN, TRAIN_LINK_DOWN, RUNNING]
    return link, computer


def orders_frames(link, orders):
    decision = words(DECISION_WORDS)
    decision[ORDERS] = orders
    return [bytes(frame) for frame in link.frames[: link.transmit(words(OUTPUT_WORDS), decision)]]


def test_on_can_the_trains_contacts_come_from_the_frame_and_the_cabs_from_the_wires():
    link, computer = connected()
    for _ in range(600):
        assert cycle(link, computer.status(RUNNING), BUTTON | BRAKE_CONFIRMED) == RUNNING | BUTTON


@pytest.mark.parametrize("wiring", [PARALLEL, BOTH])
def test_with_wires_the_link_is_never_down_and_frames_do_not_count(wiring):
    link, computer = train_link(1, wiring), TrainComputer()
    for count in range(20):
        assert cycle(link, computer.status(RUNNING) if count < 10 else [], BRAKE_CONFIRMED) == BRAKE_CONFIRMED


@pytest.mark.parametrize("fault", ["silent", "frozen", "two frames in turn", "backwards", "foreign"])
def test_a_bad_link_is_down_within_100_ms_and_comes_back(fault):
    link, computer = connected()
    past = [computer.status(RUNNING) for _ in range(30)]
    for frames in past:
        cycle(link, frames)
    bad = {
        "silent": lambda count: [],
        "frozen": lambda count: past[-1],
        "two frames in turn": lambda count: past[-1 - count % 2],
        "backwards": lambda count: past[-1 - count],
        "foreign": lambda count: [b"\x01" + computer.status(RUNNING)[0][1:]],
    }[fault]
    contacts = [cycle(link, bad(count), BUTTON) for count in range(20)]
    assert contacts == [RUNNING | BUTTON] * 4 + [TRAIN_LINK_DOWN | BUTTON] * 16
    assert [cycle(link, computer.status(RUNNING)) for _ in range(3)][-1] == RUNNING


def test_lost_and_doubled_frames_and_a_restarted_computer_are_ridden_through():
    link, computer = connected()
    for count in range(300):
        if count == 149:
            computer = TrainComputer()
        frames = computer.status(RUNNING)
        assert cycle(link, [] if count % 10 in (3, 4, 5) else frames * 2) == RUNNING


@pytest.mark.req("CMP-7")
@pytest.mark.parametrize("lagging", [0.1, 0.5, 1])
@pytest.mark.parametrize("seed", range(5))
def test_boards_a_frame_apart_never_differ_for_four_cycles(seed, lagging):
    """Contacts chatter, frames are lost in bursts, and B's sample comes just before or just after each frame."""
    rng = random.Random(seed)
    a, b, computer = train_link(1, CAN), train_link(2, CAN), TrainComputer()
    late, cut, runs, longest = [], 0, [0] * 16, 0
    for count in range(4000):
        frames = computer.status(-(count % 2) if count % 200 < 30 else rng.getrandbits(4))
        cut = cut - 1 if cut else rng.choice([0] * 40 + [1, 2, 4, 5, 9])
        frames = [] if cut else frames
        heard, late = (late, frames) if rng.random() < lagging else (late + frames, [])
        differing = cycle(a, frames) ^ cycle(b, heard)
        runs = [run + 1 if differing >> bit & 1 else 0 for bit, run in enumerate(runs)]
        longest = max(longest, *runs)
    assert 1 <= longest <= 3


def test_the_computer_obeys_either_board():
    a, b, computer = train_link(1, CAN), train_link(2, CAN), TrainComputer()
    assert computer.orders([]) == STOP
    for of_a, of_b in [(0, 0), (TRACTION_CUT, 0), (0, STOP), (PARKING_BRAKE, TRACTION_CUT), (0, 0)] * 8:
        assert computer.orders(orders_frames(a, of_a) + orders_frames(b, of_b) + computer.status(15)) == of_a | of_b


@pytest.mark.parametrize("repeated", [False, True])
def test_the_computer_stops_the_train_100_ms_after_a_boards_last_new_frame(repeated):
    a, b, computer = train_link(1, CAN), train_link(2, CAN), TrainComputer()
    last = orders_frames(b, 0)
    assert computer.orders(orders_frames(a, 0) + last) == 0
    assert [computer.orders(orders_frames(a, 0) + last * repeated) for _ in range(20)] == [0] * 4 + [STOP] * 16
    assert computer.orders(orders_frames(a, 0) + orders_frames(b, 0)) == 0
