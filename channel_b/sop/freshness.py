"""How far and how long the train may still run on what it last heard (SUP-4)."""

from ..core.compiler import const

FRESH_CYCLES = const(245)  # with the reaction under 5 s
_FRESH_MM = const(30_000)  # over 25 m, and with the reaction under 32 m
_PATIENCE_CYCLES = const(10)  # for a returning carrier to be decoded


class Freshness:
    """The information is fresh while both `left_mm` and `left_cycles` are above 0."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.left_mm = self.left_cycles = self._patience_left = 0

    def refresh(self) -> None:
        self.left_mm = _FRESH_MM
        self.left_cycles = FRESH_CYCLES
        self._patience_left = _PATIENCE_CYCLES

    def age(self, way_mm: int, returning: int) -> int:
        """Count one cycle down, unless a carrier has just returned. Return the way that was counted."""
        if returning and self._patience_left:
            self._patience_left -= 1
            return 0
        left_mm = self.left_mm
        self.left_mm = left_mm - way_mm if left_mm > way_mm else 0
        if self.left_cycles:
            self.left_cycles -= 1
        return way_mm
