"""The sensor under the train, whose line falls over a magnet."""

from channel_a.core.compiler import const

_COUNTER_MASK = const(0xFFFF)
_CYCLES_PER_S = const(50)
_FAILED_MM = const(10000)  # no magnet is so long

_MAGNET = const(1)  # the only event


class Dips:
    """Turns the board's count of dips into events, one a cycle, so that no magnet is missed (SHP-8)."""

    def __init__(self) -> None:
        self.counted = 0
        self.restart()

    def restart(self) -> None:
        self.noted = False

    def next_event(self, dips: int) -> int:
        """This cycle's event, or 0. Dips from before a restart make none: the restart raises the alarm (SHP-7)."""
        if not self.noted:
            self.noted = True
            self.counted = dips
        if self.counted == dips:
            return 0
        self.counted = (self.counted + 1) & _COUNTER_MASK
        return _MAGNET


class Line:
    """A line that stays low cannot fall again, and would hide every magnet (SHP-8)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.low_mm = 0

    def is_sound(self, high: bool, speed_mm_s: int) -> bool:
        """Watch the line for one cycle."""
        if high:
            self.low_mm = 0
        else:
            self.low_mm = min(self.low_mm + speed_mm_s // _CYCLES_PER_S, _FAILED_MM)
        return self.low_mm < _FAILED_MM
