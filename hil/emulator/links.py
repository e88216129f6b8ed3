"""The serial lines at a board's pins: a tap that reads frames, and the cross-link's cable with its faults (CMP-5)."""

from collections import deque
from random import Random

from firmware.crc import is_intact
from firmware.pico.frame_link import MARK

_RECORDED_FRAMES = 50


class Tap:
    """Listens to one line."""

    def __init__(self, words: int) -> None:
        self._bytes: deque[int] = deque(bytes(len(MARK) + 4 * words), maxlen=len(MARK) + 4 * words)

    def take(self, byte: int) -> bytes | None:
        """The intact frame that ends with this byte, if there is one."""
        self._bytes.append(byte)
        if self._bytes[0] != MARK[0]:
            return None
        line = bytes(self._bytes)
        content = line[len(MARK) :]
        return content if line.startswith(MARK) and is_intact(memoryview(content).cast("i")) else None


class Tampering:
    """What a faulty cable does to the bytes that go one way. `fault` is a scenario's `crosslink`."""

    def __init__(self, seed: int, frame_words: int) -> None:
        self._size = len(MARK) + 4 * frame_words
        self._random = Random(seed)
        self._recording: deque[int] = deque(maxlen=_RECORDED_FRAMES * self._size)
        self._position = 0
        self._flipped_bit = 0

    def carry(self, byte: int, fault: str) -> int | None:
        """The byte that comes out at the far end, if any does."""
        self._position = position = (self._position + 1) % self._size
        if position == 1:
            self._flipped_bit = self._random.randrange(8 * self._size)
        if fault == "ok":
            self._recording.append(byte)
        elif fault == "corrupt" and self._flipped_bit // 8 == position:
            return byte ^ 1 << self._flipped_bit % 8
        elif fault == "replayed":
            self._recording.rotate(-1)
            return self._recording[-1] if self._recording else None
        return None if fault == "cut" else byte
