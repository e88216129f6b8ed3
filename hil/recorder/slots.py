"""A log's bytes as records and damaged stretches."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from firmware.log_format import BLANK, CRC, FIELD_COUNT, HEADERS, LAST_SLOT, PIECES, SLOT_BYTES, is_intact
from hil.errors import InputError

LIMIT_BYTES = 1 << 20


class Record(NamedTuple):
    """The fields of firmware/log_format.py. A word has only the bits that are recorded."""

    power_up: int
    cycle: int
    system: int
    identity: int
    permits: int
    orders: int
    trip: int
    fuse_blown: int
    contacts: int
    reason: int
    mode: int
    half_kmh: int
    limit_kmh: int
    status: int
    signal: int
    place: int
    is_last: int
    """The store had no room after it."""


_PIECES = [tuple(PIECES[at : at + 4]) for at in range(0, len(PIECES), 4)]


def _unpack(data: bytes, offset: int) -> Record:
    bits, fields = int.from_bytes(data[offset : offset + CRC], "little"), [0] * FIELD_COUNT
    for field, shift, width, place in _PIECES:
        fields[field] |= (bits >> place & (1 << width) - 1) << shift
    return Record._make([*fields, data[offset + CRC - 1] & LAST_SLOT])


@dataclass(frozen=True)
class Damage:
    """Bytes that are neither a record nor blank."""

    offset: int
    size: int
    cause: str


def scan(data: bytes, source: str) -> Iterator[Record | Damage]:
    """All of a log, in order. Raises InputError for what is no log, or one of another version."""
    if len(data) > LIMIT_BYTES:
        raise InputError(f"{source}: larger than the limit of {LIMIT_BYTES >> 20} MiB")
    offset = SLOT_BYTES
    if not data.startswith(HEADERS):
        offset = _after_bad_header(data, source)
        yield Damage(0, offset, "the header is damaged")
    while offset < len(data):
        size = SLOT_BYTES
        if _is_record(data, offset):
            yield _unpack(data, offset)
        elif not data.startswith(BLANK, offset):
            size = _damaged_size(data, offset)
            if data[offset : offset + size].strip(b"\xff"):
                yield Damage(offset, size, "the record is cut short" if size < SLOT_BYTES else "the CRC is wrong")
        offset += size


def _is_record(data: bytes, offset: int) -> bool:
    slot = data[offset : offset + SLOT_BYTES]
    return is_intact(slot) and _unpack(slot, 0).identity in (1, 2)


def _damaged_size(data: bytes, offset: int) -> int:
    """One slot, unless a copy has lost or gained bytes. A new alignment takes two records, since one may be chance."""
    if not _is_record(data, offset + SLOT_BYTES):
        for size in range(1, SLOT_BYTES):
            if _is_record(data, offset + size) and _goes_on(data, offset + size + SLOT_BYTES):
                return size
    return min(SLOT_BYTES, len(data) - offset)


def _goes_on(data: bytes, offset: int) -> bool:
    return offset == len(data) or data.startswith(BLANK, offset) or _is_record(data, offset)


def _after_bad_header(data: bytes, source: str) -> int:
    other = re.match(rb"sop-atp-log (\d{1,3})\n", data)
    if other and other[1] not in (b"1", b"2"):
        raise InputError(f"{source}: a recorder log of version {other[1].decode()}; this program reads 1 and 2")
    for offset in range(2 * SLOT_BYTES):
        if _is_record(data, offset) and _goes_on(data, offset + SLOT_BYTES):
            return offset
    cause = 'it does not begin with "sop-atp-log"' if data else "it is empty"
    if data.startswith(b"sop-atp-log"):
        cause = "its header is cut short or changed; copy logs as binary files"
    raise InputError(f"{source}: not a recorder log: {cause}")
