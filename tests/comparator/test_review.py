"""Which trip a pair of frames gives."""

from array import array

import pytest

from comparator import frame
from tests.comparator.pair import HELD, REFUSING, Board, running

pytestmark = pytest.mark.req("CMP-2")

STEP, OTHER_STEP = 3 << 26 | 0x2232418, 3 << 26 | 0x2232419
EVERYTHING_WRONG = {"flags": 1 | HELD | REFUSING, "echo": -1, "settings": 9, "speed": 9000, "moved": 90000}
EVERYTHING_WRONG |= {"heard": OTHER_STEP, "contacts": 1, "permits": 7}


def test_in_a_frame_of_26_words_the_decision_lies_between_the_measurement_and_the_crc():
    board = Board()
    board.mine[:] = board.theirs[:] = array("i", range(26))
    assert frame.MEASUREMENT == 4
    assert list(board.comparator.my_decision) == list(board.comparator.their_decision) == list(range(11, 25))


def test_at_power_up_nothing_is_allowed_and_nothing_has_been_heard():
    board = Board()
    comparator = board.comparator
    assert (comparator.permits, comparator.clock, comparator.clocking, comparator.link_trip) == (0, 0, False, 3)
    assert board.mine[2] == -1


@pytest.mark.parametrize("identity", [1, 2])
def test_the_flags_tell_identity_hold_and_refusal(identity):
    board, flags = Board(identity), []
    for arrived in (True, True, False, True):
        board.cycle(arrived=arrived)
        flags.append(board.mine[0])
    assert flags == [identity | HELD, identity, identity, identity | HELD]


@pytest.mark.parametrize(("options", "trip"), [({"blown": True}, "fuse"), ({"damaged": True}, "damaged")])
def test_a_blown_or_damaged_board_refuses_and_says_so(options, trip):
    board = Board(**options)
    assert board.cycles(40) == [trip] * 40
    assert (board.mine[0], board.edges) == (1 | HELD | REFUSING, 0)
    assert board.cycle(arrived=False) == trip


def test_a_blown_fuse_is_named_before_damage():
    assert Board(blown=True, damaged=True).cycle() == "fuse"


def test_the_first_trip_that_fits_is_named():
    wrong = dict(EVERYTHING_WRONG)

    def trip(**arguments):
        board = running()
        board.cycle(mine={"heard": STEP})
        lasting = {word: wrong[word] for word in ("speed", "moved", "heard", "contacts") if word in wrong}
        board.cycles(3, theirs=lasting)
        wrong.setdefault("flags", 2 | (0 if lasting.keys() - {"contacts"} else HELD))
        return board.cycle(theirs=wrong, **arguments)

    assert trip(arrived=False, punctual=False) == "link_silent"
    assert trip(punctual=False) == "link_identity"
    wrong["flags"] = 2 | REFUSING
    assert trip(punctual=False) == "link_stale"
    del wrong["echo"]
    assert trip(punctual=False) == "overrun"
    assert trip() == "peer_refuses"
    del wrong["flags"]
    for word, expected in (
        ("settings", "settings_differ"),
        ("speed", "speed_differs"),
        ("moved", "distance_differs"),
        ("heard", "telegram_differs"),
        ("contacts", "contacts_differ"),
    ):
        assert trip() == expected
        del wrong[word], wrong["flags"]
    assert trip() == "out_of_step"
    wrong["flags"] = 2
    assert trip() == "decision_differs"


@pytest.mark.req("CMP-5")
@pytest.mark.parametrize("identity", [1, 2])
@pytest.mark.parametrize("sender", range(4))
def test_only_the_other_channel_is_listened_to(identity, sender):
    board = running(identity)
    trip = board.cycle(theirs={"flags": sender, "sequence": 55})
    assert (trip, board.mine[2]) == (("none", 55) if sender == 3 - identity else ("link_identity", 7000))


@pytest.mark.req("CMP-5")
@pytest.mark.parametrize("echo", [-1, 0, 128, 129, 131, 132, 130 + 32768])
def test_a_frame_must_answer_the_frame_before_but_is_answered_anyway(echo):
    board = running()
    assert board.cycle(theirs={"echo": echo, "sequence": 55}) == "link_stale"
    assert board.mine[2] == 55


def test_a_frame_that_did_not_arrive_is_not_answered():
    board = running()
    board.cycle(theirs={"sequence": 55}, arrived=False)
    assert board.mine[2] == 7000


@pytest.mark.req("CMP-7")
def test_the_sequence_number_wraps_without_a_trip():
    board = Board(sequence=65533)
    assert [(board.cycle(), board.mine[1]) for _ in range(4)] == [("none", n) for n in (65534, 65535, 0, 1)]


def test_having_heard_nothing_never_looks_fresh():
    assert Board(sequence=65535).cycle(theirs={"echo": -1}) == "link_stale"


@pytest.mark.parametrize("word", range(11, 25))
def test_every_word_of_the_decision_is_compared(word):
    assert running().cycle(theirs={word: 64}) == "decision_differs"


@pytest.mark.parametrize("word", ["relayed", "condemned", "memory", "crc"])
def test_words_that_the_channels_agree_by_themselves_may_differ(word):
    assert running().cycles(120, theirs={word: 1 << 20}) == ["none"] * 120


def test_two_held_decisions_are_not_compared():
    assert Board().cycle(theirs={"permits": 0, 16: 300}) == "none"


def test_one_board_held_and_the_other_decided():
    assert Board().cycle(theirs={"flags": 2}) == "out_of_step"
    assert running().cycle(theirs={"flags": 2 | HELD}) == "out_of_step"


@pytest.mark.req("ODO-3", "CMP-7")
@pytest.mark.parametrize(
    ("word", "trip", "greater", "margin"),
    [
        ("speed", "speed_differs", 309, 309),
        ("speed", "speed_differs", 32000, 1300),
        ("moved", "distance_differs", 400_000, 80_000),
        ("moved", "distance_differs", -400_000, -80_000),
        ("moved", "distance_differs", 16_000, 32_000),
    ],
)
@pytest.mark.parametrize("greater_is_mine", [True, False])
def test_motion_may_differ_by_a_margin_or_for_two_cycles(word, trip, greater, margin, greater_is_mine):
    def words(difference):
        values = (greater, greater - difference)[:: 1 if greater_is_mine else -1]
        return {"mine": {word: values[0]}, "theirs": {word: values[1]}}

    beyond = margin + (1 if margin > 0 else -1)
    board = Board()
    assert board.cycles(2, **words(beyond)) + board.cycles(5, **words(margin)) == ["none"] * 7
    assert board.cycles(5, **words(beyond)) == ["none"] * 2 + [trip] * 3


@pytest.mark.parametrize("bit", range(26))
def test_two_different_messages_trip_in_the_second_cycle(bit):
    trips = Board().cycles(4, mine={"heard": STEP}, theirs={"heard": STEP ^ 1 << bit})
    assert trips == ["none"] + ["telegram_differs"] * 3


@pytest.mark.req("CMP-7")
def test_the_number_of_copies_may_differ():
    assert Board().cycles(120, mine={"heard": STEP}, theirs={"heard": STEP ^ 1 << 26}) == ["none"] * 120


@pytest.mark.parametrize(
    ("mine", "theirs", "trip"), [(STEP, STEP, "none"), (0, 0, "none"), (STEP, 0, "telegram_differs")]
)
def test_agreement_ends_a_contradiction_and_a_bit_error_does_not(mine, theirs, trip):
    board, contradiction = Board(), {"mine": {"heard": STEP}, "theirs": {"heard": OTHER_STEP}}
    assert board.cycle(**contradiction) == board.cycle({"heard": mine}, {"heard": theirs}) == "none"
    assert board.cycle(**contradiction) == trip


@pytest.mark.req("CMP-7")
@pytest.mark.parametrize(("mine", "theirs"), [(STEP, 0), (0, STEP)])
def test_one_board_may_be_deaf_for_49_cycles(mine, theirs):
    board, deaf = Board(), {"mine": {"heard": mine}, "theirs": {"heard": theirs}}
    assert board.cycles(49, **deaf) + [board.cycle({"heard": STEP})] == ["none"] * 50
    assert board.cycles(52, **deaf) == ["none"] * 49 + ["telegram_differs"] * 3


@pytest.mark.req("CMP-5")
@pytest.mark.parametrize(("silent_cycles", "cycles_left"), [(1, 10), (3, 12), (60, 49)])
def test_bit_errors_in_the_other_channel_do_not_hide_a_deaf_one(silent_cycles, cycles_left):
    board, deaf = Board(), {"mine": {"heard": STEP}, "theirs": {"heard": 0}}
    board.cycles(40, **deaf)
    board.cycles(silent_cycles, mine={"heard": 0})
    assert board.cycles(cycles_left + 1, **deaf) == ["none"] * cycles_left + ["telegram_differs"]


@pytest.mark.parametrize("bit", range(16))
def test_a_contact_may_differ_for_three_cycles(bit):
    board, differs = Board(), {"mine": {"contacts": 0xFFFF}, "theirs": {"contacts": 0xFFFF ^ 1 << bit}}
    assert board.cycles(3, **differs) + [board.cycle()] == ["none"] * 4
    assert board.cycles(5, **differs) == ["none"] * 3 + ["contacts_differ"] * 2


@pytest.mark.req("CMP-7")
def test_different_contacts_may_differ_one_after_another():
    board = Board()
    assert {board.cycle(theirs={"contacts": 0b111 << cycle}) for cycle in range(13)} == {"none"}
