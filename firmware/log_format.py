"""Version 2 of the recorder's log (docs/recorder.md): a header, then slots that each hold one record or are blank.

A record of version 1 is one of version 2, and a log of version 1 is simply written on.
"""

import os
import sys

from firmware.crc import crc16

if sys.implementation.name != "micropython":
    from firmware.viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

SLOT_BYTES = 16
HEADER = b"sop-atp-log 2\n\0\0"
HEADERS = (HEADER, b"sop-atp-log 1\n\0\0")
BLANK = b"\xff" * SLOT_BYTES  # erased flash
LOG_BYTES = 128 * 1024
KEPT_BYTES = 32 * 1024  # the newest part, which stays when a log is trimmed

# The pieces of a record's fields: the field, the piece's lowest bit in it, its width, and its lowest bit in the record
PIECES = bytes(
    (0, 0, 16, 0)  # the power-up's number
    + (1, 0, 29, 16)  # cycles since then
    + (2, 0, 3, 45, 2, 3, 1, 63)  # the system's code
    + (3, 0, 2, 109)  # the board's identity
    + (4, 0, 3, 48)  # permits
    + (5, 1, 1, 51)  # orders: the service brake
    + (6, 0, 4, 55)  # trip
    + (7, 0, 1, 59)  # the fuse is blown
    + (8, 0, 1, 60, 8, 9, 2, 61)  # contacts: the system's first button, the manual releases
    + (9, 0, 5, 104)  # reason
    + (10, 0, 3, 52)  # mode
    + (11, 0, 8, 96, 11, 8, 1, 68, 11, 9, 1, 71)  # speed in 0.5 km/h
    + (12, 0, 7, 80, 12, 7, 2, 65)  # limit in km/h
    + (13, 0, 1, 64, 13, 3, 1, 67, 13, 5, 2, 69)  # status: ready, the system's 8 and 32, manual release
    + (14, 0, 8, 72)  # the system's signal
    + (15, 0, 9, 87)  # the system's place + 1
)
FIELD_COUNT = 16
CRC = 14
LAST_SLOT = 0x80  # in the byte before the CRC: the store has no room after this record

_CHUNK_BYTES = const(1024)


@micropython.viper
def pack(record: object, fields: object) -> int:
    """Fills a record, up to its CRC, from `FIELD_COUNT` words."""
    target = ptr8(record)
    source = ptr32(fields)
    pieces = ptr8(PIECES)
    for byte in range(int(CRC)):
        target[byte] = 0
    for piece in range(int(len(PIECES)) >> 2):
        at = piece << 2
        value = source[pieces[at]] >> pieces[at + 1] & (1 << pieces[at + 2]) - 1
        bit = pieces[at + 3]
        while value:
            target[bit >> 3] = target[bit >> 3] | value << (bit & 7) & 0xFF
            value >>= 8 - (bit & 7)
            bit = (bit | 7) + 1
    return 0  # viper does not take `-> None`


def seal(record: bytearray) -> None:
    """Puts a record's CRC in place."""
    crc = crc16(record, CRC)
    record[CRC] = crc & 0xFF
    record[CRC + 1] = crc >> 8


def is_intact(record: "bytes | bytearray") -> bool:
    """Whether a slot holds a whole record."""
    return len(record) == SLOT_BYTES and record[CRC] | record[CRC + 1] << 8 == crc16(record, CRC)


def survey(path: str) -> "tuple[int, int, int]":
    """A log's size, the end of its last used slot, and its last power-up number; all 0 if there is no log.

    A file of another kind or version is moved to PATH.old.
    """
    try:
        size = os.stat(path)[6]
    except OSError:
        return 0, 0, 0
    with open(path, "rb") as file:
        if file.read(SLOT_BYTES) in HEADERS:
            end = _end_of_records(file, size)
            return size, end, _last_power_up(file, end)
    os.rename(path, path + ".old")
    return 0, 0, 0


def rewrite(path: str, end: int, kept_bytes: int, size: int = 0) -> int:
    """Replaces a log, in one step, by its newest records and blank slots up to `size`. Returns the records' end."""
    start = max(SLOT_BYTES, end - kept_bytes)
    discard_draft(path)  # LittleFS would hold its blocks until the new one is closed
    with open(path + ".new", "wb") as new:
        new.write(HEADER)
        if end > start:
            with open(path, "rb") as old:
                old.seek(start)
                for offset in range(start, end, _CHUNK_BYTES):
                    count = min(_CHUNK_BYTES, end - offset)
                    chunk = old.read(count)
                    new.write(chunk + bytes(count - len(chunk)))  # a torn record is filled up, and stays damaged
        new_end = SLOT_BYTES + max(end - start, 0)
        blanks = BLANK * (_CHUNK_BYTES // SLOT_BYTES)
        for offset in range(new_end, size, _CHUNK_BYTES):
            new.write(blanks if size - offset >= _CHUNK_BYTES else blanks[: size - offset])
    getattr(os, "replace", os.rename)(path + ".new", path)  # MicroPython has only `rename`, and that replaces
    return new_end


def discard_draft(path: str) -> None:
    """Removes what an interrupted `rewrite` left."""
    try:
        os.remove(path + ".new")
    except OSError:
        pass


def _end_of_records(file: "BinaryIO", size: int) -> int:
    """Looks from the back, so that all that follows the result is known to be blank."""
    blanks = BLANK * (_CHUNK_BYTES // SLOT_BYTES)
    chunk = bytearray(_CHUNK_BYTES)
    end = size
    while end > _CHUNK_BYTES:
        file.seek(end - _CHUNK_BYTES)
        file.readinto(chunk)  # type: ignore[attr-defined]
        if chunk != blanks:
            break
        end -= _CHUNK_BYTES
    end += -end % SLOT_BYTES
    while _slot_before(file, end) == BLANK:
        end -= SLOT_BYTES
    return end


def _last_power_up(file: "BinaryIO", end: int) -> int:
    for slot_end in range(end, SLOT_BYTES, -SLOT_BYTES):
        record = _slot_before(file, slot_end)
        if is_intact(record):
            return record[0] | record[1] << 8
    return 0


def _slot_before(file: "BinaryIO", end: int) -> bytes:
    file.seek(end - SLOT_BYTES)
    return file.read(SLOT_BYTES)
