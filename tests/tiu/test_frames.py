"""The firmware's frames, read by cantools with the shipped DBC."""

from array import array
from pathlib import Path
from zipfile import ZipFile

import cantools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware import records
from firmware.crc import words
from firmware.settings import BOTH, CAN, PARALLEL
from firmware.systems.sop import words as w
from firmware.systems.sop.ato.bus import ATO_CAB_ID, ATO_COMMAND_ID
from hil.core.names import TRIPS
from hil.tiu import DBC_PATH
from hil.tiu.computer import TrainComputer
from tests.support import SOP, atp
from tests.tiu.links import DECISION_WORDS, train_link

pytestmark = pytest.mark.req("TIU-1", "CAB-1")

DBC = cantools.database.load_file(DBC_PATH, strict=True)
REASONS = ("", *(SOP.reason_names[code] for code in range(1, len(SOP.reason_names) + 1)))
MODES = ("", *SOP.modes)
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
            record[getattr(records if hasattr(records, name) else w, name)] = value
        return record

    return st.fixed_dictionaries({name: st.integers(*bounds) for name, bounds in ranges.items()}).map(build)


def decode(frame):
    message = DBC.get_message_by_frame_id(int.from_bytes(frame[:4], "little"))
    assert message.is_extended_frame
    return message.name, message.decode(bytes(frame[4:]), decode_choices=False)


def flags(names, word):
    return {name: word >> bit & 1 for bit, name in enumerate(names.split())}


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from("AB"), record_of(OUTPUTS, records.OUTPUT_WORDS), record_of(DECISION, DECISION_WORDS))
def test_every_signal_decodes_to_its_word(board, outputs, decision):
    link = train_link(" AB".index(board), CAN)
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
            "TelegramMessage": decision[w.TELEGRAM] % (1 << 26),
            "TelegramCopies": decision[w.TELEGRAM] >> 26,
            "Counter": 1,
        },
    )
    assert decode(link.frames[1]) == (
        "Cab" + board,
        {
            "Speed": pytest.approx(min(decision[records.SPEED_MM_S], 65535) * 3.6 / 1000),
            "Limit": decision[records.LIMIT_KMH],
            "Block": decision[w.BLOCK],
            "Step": decision[w.STEP_KMH],
            "NextStep": decision[w.NEXT_KMH],
            "Distance": decision[w.DISTANCE_M],
            "FreeBlocks": decision[w.FREE_BLOCKS],
        },
    )


def test_a_held_decision_has_no_telegram_and_the_counter_wraps():
    link, decision = train_link(1, BOTH), words(DECISION_WORDS)
    decision[w.TELEGRAM] = -1
    for cycle in range(1, 40):
        link.transmit(words(records.OUTPUT_WORDS), decision)
        signals = decode(link.frames[0])[1]
        assert (signals["Counter"], signals["TelegramCopies"]) == (cycle % 16, 0)


def test_parallel_wiring_sends_nothing():
    assert train_link(1, PARALLEL).transmit(words(records.OUTPUT_WORDS), words(DECISION_WORDS)) == 0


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
    command = DBC.get_message_by_frame_id(ATO_COMMAND_ID)
    effort = command.get_signal_by_name("Effort")
    assert (effort.minimum, effort.maximum) == (-100, 100) and effort.scale <= 0.5
    assert DBC.get_message_by_frame_id(ATO_CAB_ID).senders == command.senders == ["Ato"]


@pytest.mark.parametrize(("unsent", "most"), [(("MotionA", "MotionB"), 0.5), ((), 0.6)], ids=["metro", "fast"])
def test_the_bus_has_room_with_the_most_stuff_bits(unsent, most):
    def bits(message):
        stuffed = 54 + 8 * message.length  # from the start of an extended frame to the end of its CRC
        return stuffed + (stuffed - 1) // 4 + 13  # delimiters, acknowledgement, end of frame, intermission

    sent = [message for message in DBC.messages if message.name not in unsent]
    assert sum(bits(message) * 1000 / message.cycle_time for message in sent) / 125_000 < most


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize("board", "AB")
@pytest.mark.parametrize(("speed_mm_s", "speed_kmh"), [(0, 0), (97_222, 350), (400_000, 1440)])
def test_a_fast_train_sends_its_speed_and_limit_in_motion(board, speed_mm_s, speed_kmh):
    link, decision = train_link(" AB".index(board), CAN, 350), words(DECISION_WORDS)
    decision[records.SPEED_MM_S], decision[records.LIMIT_KMH], decision[w.BLOCK] = speed_mm_s, 350, 16
    assert link.transmit(words(records.OUTPUT_WORDS), decision) == 3
    assert decode(link.frames[2]) == ("Motion" + board, {"Speed": pytest.approx(speed_kmh, abs=0.001), "Limit": 350})
    assert decode(link.frames[1])[1]["Block"] == 16


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize(("design_speed_kmh", "count"), [(20, 2), (100, 2), (101, 3)])
def test_a_metro_sends_the_frames_of_release_0_1_0_and_no_others(design_speed_kmh, count):
    link = train_link(2, CAN, design_speed_kmh)
    decision = array("i", [1, 3, 0, 18, 2, 23_611, 60, 1029, 201, 60, 35, 412, 2, 0xE232418])
    assert link.transmit(array("i", [1, 1, 0, 1, 0, 20_000]), decision) == count
    assert [frame.hex() for frame in link.frames[:2]] == ["0201700a4b5205041824231e", "0204700a3b5cbc643c239c11"]


def test_every_signal_of_the_released_dbc_is_where_it_was_and_means_the_same():
    def layout(signal):
        return (
            signal.start,
            signal.length,
            signal.byte_order,
            signal.is_signed,
            signal.scale,
            signal.offset,
            signal.unit,
            signal.minimum,
            signal.maximum,
        )

    def words_of(signal):
        return {code: str(name) for code, name in (signal.choices or {}).items()}

    with ZipFile(Path(__file__).parents[1] / "released/ec312d1.zip") as archive:
        released = cantools.database.load_string(archive.read("hil/tiu/sop_atp.dbc").decode(), "dbc")
    assert len(released.messages) == 7
    assert {node.name for node in DBC.nodes} == {node.name for node in released.nodes}
    for old in released.messages:
        new = DBC.get_message_by_name(old.name)
        for key in ("frame_id", "is_extended_frame", "length", "cycle_time", "senders"):
            assert getattr(new, key) == getattr(old, key), (old.name, key)
        for signal in old.signals:
            now = new.get_signal_by_name(signal.name)
            assert layout(now) == layout(signal), (old.name, signal.name)
            assert words_of(now).items() >= words_of(signal).items(), (old.name, signal.name)
            assert set(now.receivers) >= set(signal.receivers), (old.name, signal.name)


@pytest.mark.long
def test_the_shipped_dbc_is_what_the_command_prints():
    assert atp("schema", "can").stdout == DBC_PATH.read_text()
