"""A record's fields, and its bytes beside those of version 1."""

import struct
from array import array
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware import records as r
from firmware.crc import words
from firmware.log_format import CRC, FIELD_COUNT, HEADER, LAST_SLOT, PIECES, SLOT_BYTES, pack, seal
from firmware.recorder import Recorder
from firmware.systems.sop import words as w
from hil.recorder.slots import Record, scan
from tests.support import SOP

pytestmark = pytest.mark.req("REC-1")

LEAST = Record(*[0] * (FIELD_COUNT + 1))._replace(identity=1)
MOST = Record(
    power_up=0xFFFF,
    cycle=2**29 - 1,
    system=15,
    identity=2,
    permits=7,
    orders=r.SERVICE_BRAKE,
    trip=15,
    fuse_blown=1,
    contacts=r.BUTTON | r.MANUAL_LEFT | r.MANUAL_RIGHT,
    reason=31,
    mode=7,
    half_kmh=1023,
    limit_kmh=511,
    status=r.READY | r.MANUAL_RELEASE | 8 | 32,
    signal=255,
    place=511,
    is_last=0,
)


def packed(record):
    slot = bytearray(b"\xff" * SLOT_BYTES)
    pack(slot, array("i", record[:FIELD_COUNT]))
    seal(slot)
    return bytes(slot)


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize("field", Record._fields[:FIELD_COUNT])
def test_a_field_comes_back_at_both_its_ends_whatever_the_others_hold(field):
    records = [LEAST, MOST, MOST._replace(half_kmh=700, limit_kmh=350)]
    records += [one._replace(**{field: getattr(other, field)}) for one, other in ((LEAST, MOST), (MOST, LEAST))]
    assert list(scan(HEADER + b"".join(map(packed, records)), "log")) == records


def test_the_pieces_and_the_last_slots_mark_fill_a_record_and_none_overlaps_another():
    pieces = list(struct.iter_unpack("4B", PIECES))
    in_record = [place + step for _, _, width, place in pieces for step in range(width)]
    assert sorted([*in_record, 8 * (CRC - 1) + LAST_SLOT.bit_length() - 1]) == list(range(8 * CRC))
    in_fields = [(field, shift + step) for field, shift, width, _ in pieces for step in range(width)]
    assert len(set(in_fields)) == len(in_fields) and {field for field, _ in in_fields} == set(range(FIELD_COUNT))


def test_the_records_of_the_released_log_are_packed_again_byte_for_byte():
    released = Path(__file__).with_name("version-1.log").read_bytes()
    assert b"".join(map(packed, scan(released, "log"))) == released[SLOT_BYTES:]


def as_version_1(identity, power_up, cycle, outputs, decision, contacts):
    status = decision[r.STATUS] & (r.READY | w.P20_GRANTED | w.BARRED | r.MANUAL_RELEASE)
    permits = outputs[r.OUT_PERMITS] & (7 if status & r.READY else ~r.RUN)
    state = permits | (decision[r.ORDERS] & r.SERVICE_BRAKE) << 2 | decision[r.MODE] << 4
    state |= outputs[r.OUT_TRIP] << 7 | outputs[r.OUT_FUSE_BLOWN] << 11
    state |= (contacts & r.BUTTON) << 12 | (contacts & (r.MANUAL_LEFT | r.MANUAL_RIGHT)) << 4
    place = decision[r.LIMIT_KMH] | (decision[w.BLOCK] + 1) << 7
    half_kmh = min((decision[r.SPEED_MM_S] * 9 + 625) // 1250, 0xFF)
    source = decision[r.REASON] | identity << 5
    return struct.pack("<HIHBbHBB", power_up, cycle, state, status, decision[w.STEP_KMH], place, half_kmh, source)


def record_of(*ranges):
    return st.tuples(*(st.integers(*bounds) for bounds in ranges)).map(lambda values: array("i", values))


@given(
    st.integers(1, 2),
    st.integers(1, 0xFFFF),
    st.integers(0, 40),
    record_of((0, 1), (0, 7), (0, 15), (0, 1), (0, 1)),
    record_of((0, 7), (0, 7), (0, 15), (0, 19), (0, 5), (0, 35_480), (0, 100), (0, 2047), (-1, 255), (-1, 85)),
    st.integers(0, 0xFFFF),
)
def test_up_to_127_kmh_sops_records_are_those_of_version_1(identity, power_up, cycle, outputs, decision, contacts):
    stored = []
    store = SimpleNamespace(last_power_up=power_up - 1, nearly_full=False, append=stored.append)
    recorder = Recorder(identity, store, SOP.code, *SOP.fitting.REPORTED_WORDS[1:])
    other = words(len(decision))
    other[r.MODE] = 7
    for each in [other] * cycle + [decision]:
        recorder.note(outputs, each, contacts)
        recorder.flush()
    assert stored[-1][:CRC] == as_version_1(identity, power_up, cycle, outputs, decision, contacts)
