"""The firmware's frames, read by cantools with the shipped DBC."""

import cantools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware import records, tiu
from firmware.crc import words
from firmware.settings import BOTH, CAN, PARALLEL
from hil.core.names import MODES, REASONS, TRIPS
from hil.tiu import DBC_PATH
from hil.tiu.computer import TrainComputer

pytestmark = pytest.mark.req("TIU-1", "CAB-1")

DBC = cantools.database.load_file(DBC_PATH, strict=True)
DECISION = {
    "ORDERS": (0, 7),
    "REASON": (0, len(REASONS) - 1),
    "MODE": (0, 5),
    "SPEED_MM_S": (0, 120_000),
    "LIMIT_KMH": (0, 100),
    "STATUS": (0, 2047),
    "BLOCK": (-1, 255),
    "STEP_KMH": (-1, 85),
    "NEXT_KMH": (-1, 85),
    "DISTANCE_M": (-1, 1023),
    "FREE_BLOCKS": (-1, 15),
    "TELEGRAM": (0, (1 << 28) - 1),
}
OUTPUTS = {"OUT_PERMITS": (0, 7), "OUT_TRIP": (0, len(TRIPS) - 1), "OUT_CLOCKING": (0, 1), "OUT_FUSE_BLOWN": (0, 1)}
LAMPS = (
    "Ready TestDue Reception P20Granted Standstill Barred ManualRelease "
    "Tacho1Condemned Tacho2Condemned Tacho3Condemned Active"
)


def record_of(ranges, size):
    def build(values):
        record = words(size)
        for name, value in values.items():
            record[getattr(records, name)] = value
        return record

    return st.fixed_dictionaries({name: st.integers(*bounds) for name, bounds in ranges.items()}).map(build)


def decode(frame):
    message = DBC.get_message_by_frame_id(int.from_bytes(frame[:4], "little"))
    assert message.is_extended_frame
    return message.name, message.decode(bytes(frame[4:]), decode_choices=False)


def flags(names, word):
    return {name: word >> bit & 1 for bit, name in enumerate(names.split())}


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from("AB"), record_of(OUTPUTS, records.OUTPUT_WORDS), record_of(DECISION, records.DECISION_WORDS))
def test_every_signal_decodes_to_its_word(board, outputs, decision):
    link = tiu.TrainLink(" AB".index(board), CAN)
    assert link.transmit(outputs, decision) == 2
    assert decode(link.frames[0]) == (
        "Orders" + board,
        {
            **flags("TractionCut ServiceBrake ParkingBrake", decision[records.ORDERS]),
            **flags("RunPermit DoorsLeftPermit DoorsRightPermit", outputs[records.OUT_PERMITS]),
            **flags(LAMPS, decision[records.STATUS]),
            "Clocking": outputs[records.OUT_CLOCKING],
            "FuseBlown": outputs[records.OUT_FUSE_BLOWN],
            "Trip": outputs[records.OUT_TRIP],
            "Reason": decision[records.REASON],
            "Mode": decision[records.MODE],
            "TelegramMessage": decision[records.TELEGRAM] % (1 << 26),
            "TelegramCopies": decision[records.TELEGRAM] >> 26,
            "Counter": 1,
        },
    )
    assert decode(link.frames[1]) == (
        "Cab" + board,
        {
            "Speed": pytest.approx(min(decision[records.SPEED_MM_S], 65535) * 3.6 / 1000),
            "Limit": decision[records.LIMIT_KMH],
            "Block": decision[records.BLOCK],
            "Step": decision[records.STEP_KMH],
            "NextStep": decision[records.NEXT_KMH],
            "Distance": decision[records.DISTANCE_M],
            "FreeBlocks": decision[records.FREE_BLOCKS],
        },
    )


def test_a_held_decision_has_no_telegram_and_the_counter_wraps():
    link, decision = tiu.TrainLink(1, BOTH), words(records.DECISION_WORDS)
    decision[records.TELEGRAM] = -1
    for cycle in range(1, 40):
        link.transmit(words(records.OUTPUT_WORDS), decision)
        signals = decode(link.frames[0])[1]
        assert (signals["Counter"], signals["TelegramCopies"]) == (cycle % 16, 0)


def test_parallel_wiring_sends_nothing():
    assert tiu.TrainLink(1, PARALLEL).transmit(words(records.OUTPUT_WORDS), words(records.DECISION_WORDS)) == 0


@pytest.mark.parametrize("contacts", range(16))
def test_the_status_frame(contacts):
    (frame,) = TrainComputer().status(contacts)
    assert decode(frame) == ("TrainStatus", {**flags("DoorsClosed BrakeConfirmed Drive", contacts >> 1), "Counter": 1})


@pytest.mark.parametrize("message", ["OrdersA", "OrdersB"])
@pytest.mark.parametrize(("signal", "names"), [("Reason", REASONS), ("Trip", TRIPS), ("Mode", MODES)])
def test_codes_have_the_names_of_the_trace(message, signal, names):
    choices = DBC.get_message_by_name(message).get_signal_by_name(signal).choices
    assert [str(choices[code]) for code in range(len(choices))] == ["none", *names[1:]]


def test_ato_has_its_identifiers_and_a_fine_effort():
    command = DBC.get_message_by_frame_id(tiu.ATO_COMMAND_ID)
    effort = command.get_signal_by_name("Effort")
    assert (effort.minimum, effort.maximum) == (-100, 100) and effort.scale <= 0.5
    assert DBC.get_message_by_frame_id(tiu.ATO_CAB_ID).senders == command.senders == ["Ato"]


def test_the_bus_is_under_half_full_with_the_most_stuff_bits():
    def bits(message):
        stuffed = 54 + 8 * message.length  # from the start of an extended frame to the end of its CRC
        return stuffed + (stuffed - 1) // 4 + 13  # delimiters, acknowledgement, end of frame, intermission

    assert sum(bits(message) * 1000 / message.cycle_time for message in DBC.messages) / 125_000 < 0.5
