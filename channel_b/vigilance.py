"""The vigilance button P20 (SUP-7)."""

from .compiler import const, micropython
from .conditions import NOTHING, P20_GRANTED
from .modes import TB, TBN, TR
from .records import P20_PRESSED

_PRESS_CYCLES = const(6000)  # a press counts for two minutes
_IDLE_CYCLES = const(300)  # and for six seconds in which it was not needed


class Vigilance:
    """Only a released button winds the timer up, so one that is stuck from the start allows nothing."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._press_left = 0
        self._idle_left = _IDLE_CYCLES

    @micropython.native
    def watch(self, contacts: int, mode: int, last_track_limit_kmh: int) -> int:
        """Return P20_GRANTED or NOTHING."""
        if not contacts & P20_PRESSED:
            self._press_left = _PRESS_CYCLES
            self._idle_left = _IDLE_CYCLES
            return NOTHING
        if not self._press_left:
            return NOTHING
        self._press_left -= 1
        if mode != TB and last_track_limit_kmh > 0:
            self._idle_left -= 1
        return P20_GRANTED if self._idle_left >= 0 and (mode == TR or mode == TB or mode == TBN) else NOTHING
