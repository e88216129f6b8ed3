"""One tachometer: its reading over the window, and the way that it has counted beyond the vote."""

from .compiler import const, micropython

WINDOW_SAMPLES = const(8)
# Positions and times wrap here. A window spans at most 32 m either way, which is under half of the range.
WRAP_MASK = const((1 << 26) - 1)
_WRAP_HALF = const(1 << 25)

_COUNTER_MASK = const(0xFFFF)
_COUNTER_HALF = const(0x8000)
_MOST_TRAVEL_UM = const(4_000_000)  # 360 km/h in the longest sample


class Tachometer:
    """A three-phase tachometer on an axle with its own wheel diameter (ODO-1, ODO-5)."""

    def __init__(self, wheel_mm: int, pulses_per_rev: int) -> None:
        self._edge_um = wheel_mm * 355_000 // (678 * pulses_per_rev)  # pi is 355/113, and a pulse has six edges
        self._positions_um = [0] * WINDOW_SAMPLES
        self.edges = self.surplus_um = self.reading_mm_s = self.size_mm_s = 0

    @micropython.viper
    def sample(self, edges: int, slot: int, window_10us: int) -> int:
        """Advance to a new count of edges, and return the travel.

        `slot` holds the oldest position, and the one before it the newest.
        """
        change = ((edges - int(self.edges) + _COUNTER_HALF) & _COUNTER_MASK) - _COUNTER_HALF
        self.edges = edges
        travel_um = change * int(self._edge_um)
        if travel_um > _MOST_TRAVEL_UM:
            travel_um = _MOST_TRAVEL_UM
        elif travel_um < -_MOST_TRAVEL_UM:
            travel_um = -_MOST_TRAVEL_UM
        self.surplus_um = int(self.surplus_um) + travel_um

        positions_um = self._positions_um
        position_um = (int(positions_um[slot - 1]) + travel_um) & WRAP_MASK
        way_um = ((position_um - int(positions_um[slot]) + _WRAP_HALF) & WRAP_MASK) - _WRAP_HALF
        positions_um[slot] = position_um
        sign = -1 if way_um < 0 else 1
        way_um *= sign
        # A hundred times the way can pass 2^30, so the quotient and the remainder are scaled apart (SYS-2).
        size_mm_s = way_um // window_10us * 100 + way_um % window_10us * 100 // window_10us
        self.size_mm_s = size_mm_s
        self.reading_mm_s = sign * size_mm_s
        return travel_um
