"""The recorder's store in a Pico's flash (REC-1): one page program for each record."""

from firmware.log_format import KEPT_BYTES, LOG_BYTES, SLOT_BYTES, discard_draft, rewrite, survey
from firmware.pico.blank_slots import BlankSlots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PATH = "/atp/log"

_TRIM_FROM_BYTES = KEPT_BYTES * 3 // 2  # not at every power-up: trimming takes time, and wears the flash


def open_store() -> "FlashStore":
    """The store of /atp/log. Call it before the watchdog starts: it may take seconds."""
    import rp2

    return FlashStore(rp2.Flash(), PATH)


class FlashStore:
    """`flash` is the block device under the root file system. If that fails or is full, records are dropped."""

    def __init__(self, flash: "Any", path: str) -> None:
        try:
            size, end, self.last_power_up = survey(path)
            if size != LOG_BYTES or end > _TRIM_FROM_BYTES:
                size, end = _trim(path, size, end)
        except OSError:
            size = end = self.last_power_up = 0
        self._slots = BlankSlots(flash, path, end, size, SLOT_BYTES)
        self.nearly_full = self._slots.nearly_full

    def append(self, record: bytearray) -> None:
        """Programs one page."""
        if self._slots.program(record):
            self._slots.advance()
            self.nearly_full = self._slots.nearly_full


def _trim(path: str, size: int, end: int) -> "tuple[int, int]":
    """The log's new size and end. Without room for a new log, the old one is used up."""
    try:
        return LOG_BYTES, rewrite(path, end, KEPT_BYTES, LOG_BYTES)
    except OSError:
        discard_draft(path)
        return size, end
