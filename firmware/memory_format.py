"""Version 1 of the stored memory word (docs/boards.md): a header, then slots, of which the last used one counts."""

import errno
import os
from struct import pack, unpack

from firmware.log_format import discard_draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

NAME = "memory"
HEADER = b"sop-atp-memory 1"
SLOT = "<II"  # the word, and the word with its stored bits inverted: a torn page program cannot leave such a pair
SLOT_BYTES = 8
FLASH_BYTES = 28_416  # fits seven blocks of LittleFS

WORD_MASK = 0x10FFFFF
LOST = 257 << 11  # stands for a word that cannot be trusted; a system must take it for its most restrictive
NOTHING = -1  # no word was ever stored

_ONE_SLOT_BYTES = len(HEADER) + SLOT_BYTES
_BLANKS = b"\xff" * 256


def read(path: str) -> "tuple[int, int]":
    """The word in force, and the end of its slot. The end is 0 unless the file is a whole one for a Pico's flash."""
    try:
        size = os.stat(path)[6]
        with open(path, "rb") as file:
            if size not in (_ONE_SLOT_BYTES, FLASH_BYTES) or file.read(len(HEADER)) != HEADER:
                return LOST, 0
            if size == _ONE_SLOT_BYTES:
                return _word_in(file.read(SLOT_BYTES)), 0
            end = _end_of_slots(file)
            file.seek(end - SLOT_BYTES)
            return NOTHING if end == len(HEADER) else _word_in(file.read(SLOT_BYTES)), end
    except OSError as error:
        return NOTHING if error.args[0] == errno.ENOENT else LOST, 0


def write(path: str, word: int, size: int = 0) -> int:
    """Replaces the file, in one step, by this word and blank slots up to `size`. Returns the end of the word's slot."""
    used = HEADER if word == NOTHING else HEADER + pack(SLOT, word, word ^ WORD_MASK)
    try:
        with open(path + ".new", "wb") as new:
            new.write(used)
            for offset in range(len(used), size, len(_BLANKS)):
                new.write(_BLANKS[: size - offset])
        getattr(os, "replace", os.rename)(path + ".new", path)  # MicroPython has only `rename`, and that replaces
    except OSError:
        discard_draft(path)
        raise
    return len(used)


def _word_in(slot: bytes) -> int:
    word, inverse = unpack(SLOT, slot)
    return int(word) if word ^ inverse == WORD_MASK and not word & ~WORD_MASK else LOST


def _end_of_slots(file: "BinaryIO") -> int:
    """Looks from the back, so that all that follows the result is known to be blank. The header ends the search."""
    start, chunk = FLASH_BYTES, _BLANKS
    while chunk == _BLANKS:
        start -= len(_BLANKS)
        file.seek(start)
        chunk = file.read(len(_BLANKS))
    end = start + len(chunk.rstrip(b"\xff"))
    return end + -end % SLOT_BYTES
