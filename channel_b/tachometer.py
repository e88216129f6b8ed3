"""One tachometer: its reading over the window, and the way that it has counted beyond the vote."""

from .compiler import const, micropython

WINDOW_SAMPLES = const(8)
# Positions and times wrap here. A window spans at most 9.6 m either way, which is under half of the range.
WRAP_MASK = const((1 << 25) - 1)
_WRAP_HALF = const(1 << 24)

_COUNTER_MASK = const(0xFFFF)
_COUNTER_HALF = const(0x8000)
_MOST_TRAVEL_UM = const(1_200_000)  # 108 km/h in the longest sample


class Tachometer:
    """A three-phase tachometer on an axle with its own wheel diameter (ODO-1, ODO-5)."""

    def __init__(self, wheel_mm: int, pulses_per_rev: int) -> None:
        self._edge_um = wheel_mm * 355_000 // (678 * pulses_per_rev)  # pi is 355/113, and a pulse has six edges
        self._positions_um = [0] * WINDOW_SAMPLES
        self.edges = self.surplus_um = self.reading_mm_s = self.size_mm_s = 0

    @micropython.native
    def sample(self, edges: int, slot: int, window_10us: int) -> int:
        """Advance to a new count of edges, and return the travel.

        `slot` holds the oldest position, and the one before it the newest.
        """
        change = ((edges - self.edges + _COUNTER_HALF) & _COUNTER_MASK) - _COUNTER_HALF
        self.edges = edges
        travel_um = change * self._edge_um
        if abs(travel_um) > _MOST_TRAVEL_UM:
            travel_um = -_MOST_TRAVEL_UM if change < 0 else _MOST_TRAVEL_UM
        self.surplus_um += travel_um

        positions_um = self._positions_um
        position_um = (positions_um[slot - 1] + travel_um) & WRAP_MASK
        way_um = ((position_um - positions_um[slot] + _WRAP_HALF) & WRAP_MASK) - _WRAP_HALF
        positions_um[slot] = position_um
        self.size_mm_s = size_mm_s = abs(way_um) * 100 // window_10us
        self.reading_mm_s = -size_mm_s if way_um < 0 else size_mm_s
        return travel_um
