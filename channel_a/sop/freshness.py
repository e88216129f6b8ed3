"""How old the last word from the track is."""

from channel_a.core.compiler import const, micropython

_MAX_GAP_MM = const(30000)  # rides through 25 m and acts within 32 m (SUP-4)
_MAX_GAP_CYCLES = const(245)  # 4.9 s, to act within 5 s
_RECEPTION_CYCLES = const(45)  # 0.9 s, which outlasts a P
_PATIENCE_CYCLES = const(10)  # for the decoder to make out a returning carrier
_HIDING_CYCLES = const(12)  # a gap this long may have hidden a P
_MAX_WAITED_CYCLES = const(50)


class Freshness:
    """A step is good for a short way and a short time; after that the limit is 0 (SUP-4)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.gap_mm = _MAX_GAP_MM
        self.gap_cycles = _MAX_GAP_CYCLES
        self.excused_cycles = _PATIENCE_CYCLES
        self.settle()

    def settle(self) -> None:
        """The train knows where it is, so no P is missing."""
        self.doubt = False
        self.waited_cycles = 0

    def refresh(self) -> None:
        self.gap_mm = self.gap_cycles = self.excused_cycles = 0

    def expire(self) -> None:
        self.gap_mm = _MAX_GAP_MM

    @micropython.native
    def age(self, way_mm: int, returning: bool) -> bool:
        """Age by one cycle, unless a returning carrier excuses it. Returns whether the cycle counted."""
        counts = not returning or self.excused_cycles == _PATIENCE_CYCLES
        if counts:
            self.gap_mm = min(self.gap_mm + way_mm, _MAX_GAP_MM)
            self.gap_cycles = min(self.gap_cycles + 1, _MAX_GAP_CYCLES)
        else:
            self.excused_cycles += 1
        if self.gap_cycles >= _HIDING_CYCLES:
            self.doubt = True
        return counts

    def holds(self) -> bool:
        return self.gap_mm < _MAX_GAP_MM and self.gap_cycles < _MAX_GAP_CYCLES

    def is_recent(self) -> bool:
        return self.gap_cycles < _RECEPTION_CYCLES

    def waits_for_p(self) -> bool:
        """Spend a cycle on waiting for a P that may have been missed, if there is one to spend."""
        if not self.doubt or self.waited_cycles == _MAX_WAITED_CYCLES:
            return False
        self.waited_cycles += 1
        return True
