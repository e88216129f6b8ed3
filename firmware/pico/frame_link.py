"""Frames of one size over a UART: a start mark, then the frame with its CRC. Both links use it."""

import sys

from firmware.crc import is_intact, words

if sys.implementation.name != "micropython":
    from firmware.viper import micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MARK = b"\xa7\x5c\xe3\x19"
CROSS_LINK_BAUD = 1_500_000  # 0.72 ms a frame, in the middle of the wait that board B steers for
LINK_BAUD = 115_200  # the system's own link: slow enough for RS-422 along the train


@micropython.viper
def _shift_in(window: object, size: int, newest: object, count: int) -> int:
    """Moves `count` new bytes in at the window's end. Viper cannot return None, so it returns how many stayed."""
    target = ptr8(window)
    source = ptr8(newest)
    kept = size - count
    for index in range(kept):
        target[index] = target[index + count]
    for index in range(count):
        target[kept + index] = source[index]
    return kept


@micropython.viper
def _find_mark(window: object, size: int, start: int) -> int:
    """The first place from `start` with the mark, or with as much of it as fits. Else `size`."""
    data = ptr8(window)
    mark = ptr8(MARK)
    for place in range(start, size):
        matched = 0
        while matched < 4 and place + matched < size and data[place + matched] == mark[matched]:
            matched += 1
        if matched == 4 or place + matched == size:
            return place
    return size


class FrameLink:
    """Only intact frames reach `incoming`. Junk, or a frame cut short, never costs the whole frame after it."""

    def __init__(self, uart: "Any", incoming: "memoryview") -> None:
        self._uart = uart
        self._incoming = incoming
        self._window = words(1 + len(incoming))  # the last bytes received
        self._candidate = self._window[1:]
        self._size = 4 * len(self._window)
        self._newest = bytearray(self._size)
        self._missing = self._size  # until the window can next hold a frame

    def send(self, frame: "memoryview") -> None:
        """Queues a sealed frame, and does not wait for the line."""
        self._uart.write(MARK)
        self._uart.write(frame)

    def receive(self) -> bool:
        """Whether a new frame is in `incoming`. It never waits, and looks at one frame's worth of bytes at most."""
        if self._uart.any() < self._missing:
            return False
        window, size = self._window, self._size
        self._uart.readinto(self._newest, self._missing)
        _shift_in(window, size, self._newest, self._missing)
        if _find_mark(window, size, 0) or not is_intact(self._candidate):
            self._missing = _find_mark(window, size, 1)
            return False
        _shift_in(self._incoming, size - 4, self._candidate, size - 4)
        self._missing = size
        return True
