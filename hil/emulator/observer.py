"""What a board did, as far as its cross-link shows."""

from array import array

from comparator import trips
from comparator.gate import Comparator, Limits
from comparator.tolerance import Tolerance
from firmware.crc import words
from firmware.pacing import WAIT_LIMIT_US
from hil.core.system import System

_SILENT_US = 30_000  # a running board sends at least every 25 ms
_PUNCTUAL_US = range(15_000, 25_001)
_SENDING_US = 550  # from the start of a board's wait to the end of its own frame


class Observer:
    """Keeps a board's last frame, whose decision is that of the cycle before.

    No pin carries the trip code. It is worked out here, by a comparator that gets the frames which the board got.
    """

    def __init__(self, system: System, identity: int) -> None:
        self.frame = words(system.frame_words)
        self._fitting = system.fitting
        self._identity = identity
        self._sent_us = -float(_SILENT_US)
        self._sampled_us = 0.0
        self._restart()

    def is_running(self, now_us: float) -> bool:
        return now_us - self._sent_us < _SILENT_US

    def samples(self, now_us: float) -> None:
        """The board begins a cycle."""
        self._finish_review()
        self._punctual = int(now_us - self._sampled_us) in _PUNCTUAL_US
        self._sampled_us = now_us

    def sends(self, content: bytes, ended_us: float) -> None:
        if not self.is_running(ended_us):
            self._restart()
        self.frame[:] = array("i", content)
        self._mine[:] = self.frame
        self._sent_us = ended_us
        self._waiting = True

    def receives(self, content: bytes, ended_us: float) -> None:
        self._inbox.append((ended_us, content))
        del self._inbox[:-3]  # as many as the board's own buffer holds

    def trip(self, now_us: float) -> int:
        """Of the last review that the board has made."""
        self._review(now_us)
        return self._trip

    def _restart(self) -> None:
        self._mine, self._theirs = words(len(self.frame)), words(len(self.frame))
        layout = self._fitting.RECORD_WORDS[1], Tolerance(self._fitting.tolerances())
        self._comparator = Comparator(self._identity, self._mine, self._theirs, *layout, False, False, Limits())
        self._inbox: list[tuple[float, bytes]] = []
        self._waiting = self._arrived = False
        self._punctual = True
        self._trip = trips.LINK_SILENT

    def _finish_review(self) -> None:
        self._review(float("inf"))

    def _review(self, now_us: float) -> None:
        if not self._waiting:
            return
        limit_us = self._sent_us - _SENDING_US + WAIT_LIMIT_US
        fresh = False
        while self._inbox and self._inbox[0][0] <= min(now_us, limit_us) and not fresh:
            self._theirs[:] = array("i", self._inbox.pop(0)[1])
            self._arrived, fresh = True, self._comparator.is_fresh()
        if fresh or now_us >= limit_us:
            self._trip = self._comparator.review(self._arrived, self._punctual)
            self._waiting = self._arrived = False
