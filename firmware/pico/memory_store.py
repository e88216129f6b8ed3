"""The memory word's store in a Pico's flash: one page program for each word."""

from struct import pack_into

from firmware import memory_format
from firmware.memory_format import FLASH_BYTES, LOST, SLOT, SLOT_BYTES, WORD_MASK
from firmware.pico.blank_slots import BlankSlots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PATH = "/atp/" + memory_format.NAME

_RENEW_FROM_BYTES = 3072  # leaves room for 3,000 words, a day's running
_RENEW_IN_HASTE_FROM_BYTES = FLASH_BYTES - 1024


def open_memory() -> "FlashMemory":
    """The store of /atp/memory. Call it before the watchdog starts: it may erase."""
    import machine
    import rp2

    return FlashMemory(rp2.Flash(), PATH, machine.reset_cause() == machine.WDT_RESET)


class FlashMemory:
    """`flash` is the block device under the root file system.

    `in_haste`: the partner's fuse has been counting since a hang, so the file is renewed only if it must be.
    """

    def __init__(self, flash: "Any", path: str, in_haste: bool) -> None:
        word, end = memory_format.read(path)
        if not 0 < end <= (_RENEW_IN_HASTE_FROM_BYTES if in_haste else _RENEW_FROM_BYTES):
            try:
                end = memory_format.write(path, word, FLASH_BYTES)
            except OSError:  # no room for a new file: the old one is used up
                pass
        self._slots = BlankSlots(flash, path, end, FLASH_BYTES if end else 0, SLOT_BYTES)
        self._record = bytearray(SLOT_BYTES)
        self.nearly_full = self._slots.nearly_full
        self.usable = not self._slots.full
        self.word = word if self.usable else LOST

    def write(self, word: int) -> bool:
        """Programs one page, and reads it back. A slot that took nothing is tried again by the next call."""
        slots = self._slots
        pack_into(SLOT, self._record, 0, word, word ^ WORD_MASK)
        if not slots.program(self._record):
            return False
        found = slots.read()
        if found != slots.blank:
            slots.advance()
            self.nearly_full = slots.nearly_full
        return found == self._record
