"""The vigilance button P20."""

from channel_a.core.compiler import const
from channel_a.sop.mode import TB, TBN, TR

_MAX_HELD_CYCLES = const(6000)  # two minutes
_MAX_IDLE_CYCLES = const(300)  # six seconds in which the press was not needed


class Vigilance:
    """Grants P20 for a deliberate, recent press. A stuck or wedged button allows nothing (SUP-7)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.press_valid = False  # the button must first be seen up
        self.held_cycles = self.idle_cycles = 0

    def grants(self, pressed: bool, mode: int, last_track_limit_kmh: int) -> bool:
        """Watch the button for one cycle. Returns whether P20 is granted."""
        if not pressed:
            self.press_valid = True
            self.held_cycles = self.idle_cycles = 0
            return False
        if self.press_valid:  # counting ends when the press lapses, which bounds both counters
            self.held_cycles += 1
            if mode != TB and last_track_limit_kmh:
                self.idle_cycles += 1
            self.press_valid = self.held_cycles <= _MAX_HELD_CYCLES and self.idle_cycles <= _MAX_IDLE_CYCLES
        return self.press_valid and (mode == TR or mode == TB or mode == TBN)
