"""The way run, from three tachometers on axles that may spin or slide (ATO-5)."""

from firmware.systems.sop.ato import inputs
from firmware.systems.sop.ato.inputs import turned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Sequence

_STRAY_UM = 18_000  # in one cycle: three edges, which no healthy tachometer is from the others
_APART_UM = 14_000  # in the sum over about four cycles: 0.18 m/s, and 1.6% of the speed besides
_SLIP_LINGERS_CYCLES = 75  # axles that slip are level with each other now and then
_MOST_SLIP_UM = 80_000  # 1 m/s in that sum, and a third of the speed besides; further off, a tachometer is broken


class Wheels:
    """Follows one tachometer, until it strays from the other two or ATP condemns it.

    One that differs is outvoted. When all three differ the wheels slip, and it follows the one that slips least. On
    rail that `is_wet`, two that differ by as much as a slip could make are enough.
    """

    def __init__(self, wheels_mm: "Sequence[int]", pulses_per_rev: int) -> None:
        self._edge_um = [mm * 355000 // (678 * pulses_per_rev) for mm in wheels_mm]
        self._counts: "list[int]" = []
        self._ways_um = [0, 0, 0]
        self._sums_um = [0, 0, 0]
        self._used = 0
        self.slip_cycles = 0  # not 0 while the wheels slip

    def way_m(self, record: "Sequence[int]", condemned: int, is_pulling: bool, is_wet: bool) -> float:
        """Since the last call, if the wheel has its set size."""
        counts = [record[inputs.EDGES], record[inputs.EDGES + 1], record[inputs.EDGES + 2]]
        before, self._counts = self._counts or counts, counts
        ways_um, sums_um = self._ways_um, self._sums_um
        for index in range(3):
            ways_um[index] = way_um = turned(counts[index], before[index]) * self._edge_um[index]
            sums_um[index] += way_um - (sums_um[index] >> 2)
        lowest_um, highest_um = min(sums_um), max(sums_um)
        middle_um = sum(sums_um) - lowest_um - highest_um
        apart_um = _APART_UM + (abs(middle_um) >> 6)
        all_differ = middle_um - lowest_um > apart_um < highest_um - middle_um
        if highest_um - lowest_um > apart_um:
            most_um = _MOST_SLIP_UM + abs(middle_um) // 3
            if middle_um - lowest_um > most_um or condemned >> sums_um.index(lowest_um) & 1:
                lowest_um = middle_um
            if highest_um - middle_um > most_um or condemned >> sums_um.index(highest_um) & 1:
                highest_um = middle_um
        if all_differ or (is_wet and highest_um - lowest_um > apart_um):
            self.slip_cycles = _SLIP_LINGERS_CYCLES
        elif self.slip_cycles:
            self.slip_cycles -= 1
        if self.slip_cycles:
            self._used = sums_um.index(lowest_um if is_pulling == (middle_um > 0) else highest_um)
        else:
            self._outvote(condemned, middle_um, apart_um)
        return ways_um[self._used] / 1e6

    def since_latch_m(self, record: "Sequence[int]") -> float:
        used = self._used
        return turned(record[inputs.EDGES + used], record[inputs.LATCHED + used]) * self._edge_um[used] / 1e6

    def _outvote(self, condemned: int, middle_um: int, apart_um: int) -> None:
        ways_um, used = self._ways_um, self._used
        other, third = (used + 1) % 3, (used + 2) % 3
        if condemned >> used & 1 and not condemned >> other & 1:
            self._used = other
        elif condemned >> used & 1 and not condemned >> third & 1:
            self._used = third
        elif abs(self._sums_um[used] - middle_um) > apart_um:
            self._used = self._sums_um.index(middle_um)
        elif abs(ways_um[used] - ways_um[other]) > _STRAY_UM > 2 * abs(ways_um[third] - ways_um[other]):
            self._used = other
