"""Writing to a file in a Pico's flash while the cycle runs.

LittleFS allocates, and erases a sector for each write, which stops the board for longer than a cycle. So such a file
has its full size from power-up, and its unused part is 0xFF like erased flash. LittleFS keeps no checksum of a file's
data, so a record can be put into that part with one page program. Nothing is erased while the board runs, and no block
is touched that is not the file's.
"""

from struct import pack_into

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4096
_PAGE_BYTES = 256


class BlankSlots:
    """The slots of a file from `end` to `size`, one after another. A file that cannot be read has none."""

    def __init__(self, flash: "Any", path: str, end: int, size: int, slot_bytes: int) -> None:
        self.blank = b"\xff" * slot_bytes
        self._flash = flash
        self._page = bytearray(b"\xff" * _PAGE_BYTES)
        self._slot = bytearray(slot_bytes)
        self._layout = "%ds" % slot_bytes
        try:
            self._runs = _blank_runs(flash, path, end, size, slot_bytes)
        except OSError:
            self._runs = []
        self.full = self.nearly_full = False
        self._run = self._target = -1
        self._address = self._limit = 0
        self._following = self._next_slot()
        self.advance()

    def program(self, record: bytearray) -> bool:
        """Puts a record into the present slot, if there is one. Interrupts are off for up to 3 ms."""
        if not self.full and self.read() != self.blank:
            self.full = True  # someone has changed the file under us, and the block may be another file's now
        if self.full:
            return False
        offset = self._target % _BLOCK_BYTES
        place = offset % _PAGE_BYTES
        pack_into(self._layout, self._page, place, record)
        try:
            self._flash.writeblocks(self._target // _BLOCK_BYTES, self._page, offset - place)
        finally:
            pack_into(self._layout, self._page, place, self.blank)
        return True

    def read(self) -> bytearray:
        """What the present slot holds, in a buffer that the next call uses again."""
        self._flash.readblocks(self._target // _BLOCK_BYTES, self._slot, self._target % _BLOCK_BYTES)
        return self._slot

    def advance(self) -> None:
        """Looks one slot ahead, so that the last record can say that it is the last."""
        self._target = self._following
        self._following = self._next_slot()
        self.full = self._target < 0
        self.nearly_full = self._following < 0

    def _next_slot(self) -> int:
        """The flash address of the next blank slot, or -1. A slot that lies across two pages is left out."""
        size = len(self.blank)
        while True:
            address = self._address
            if address + size <= self._limit:
                self._address += size
                if address % _PAGE_BYTES <= _PAGE_BYTES - size:
                    return address
            elif self._run + 1 < len(self._runs):
                self._run += 1
                self._address, self._limit = self._runs[self._run]
            else:
                return -1


class _Observer:
    """A block device that cannot write, and notes which block was read last."""

    def __init__(self, flash: "Any") -> None:
        self.ioctl = flash.ioctl
        self.block = -1
        self._flash = flash

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self.block = block
        self._flash.readblocks(block, buffer, offset)


def _blank_runs(flash: "Any", path: str, end: int, size: int, slot_bytes: int) -> "list[tuple[int, int]]":
    """For each block of the file after `end`: the flash addresses of its first whole slot and of its data's end.

    LittleFS itself shows where the blocks are, by reading them through a second, read-only mount.
    """
    import vfs  # type: ignore[import-not-found]

    observer = _Observer(flash)
    runs = []
    with vfs.VfsLfs2(observer).open(path, "rb") as file:
        index = start = 0
        while start < size:
            pointers = _pointer_bytes(index)
            stop = min(start + _BLOCK_BYTES - pointers, size)
            if stop > end:
                observer.block = -1
                file.seek(stop - 1)
                file.read(1)
                if observer.block < 0:
                    break
                origin = observer.block * _BLOCK_BYTES + pointers - start
                runs.append((origin + max(end, start + -start % slot_bytes), origin + stop))
            index, start = index + 1, stop
    return runs


def _pointer_bytes(index: int) -> int:
    """Each block of a file but its first begins with a pointer for each power of two that divides its index."""
    count = 0
    while index and index % (1 << count) == 0:
        count += 1
    return 4 * count
