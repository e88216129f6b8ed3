"""The coil under the train, and the line that it gives as it passes over magnets."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Final

from hil.bench.train import Train
from hil.systems.shp.keys import Keys
from hil.systems.shp.sensor import Levels

TUNED_HZ: Final = 1000
_REACH_M = 0.25  # on either side of a magnet's middle
_PASSED_NOW = ((0.0, 1), (0.4, 0), (0.65, 1))  # as briefly as at 350 km/h, and between the two boards' samples


class Coil:
    """`magnets_m` are the magnets' positions, in rising order. The world sets them."""

    def __init__(self, train: Train) -> None:
        self.magnets_m: Sequence[float] = ()
        self.state = "ok"
        self.has_met_magnet = False
        """In this cycle, whether the coil works or not."""
        self._train = train
        self._at_m = train.position_m - train.stock.antenna_m
        self._was_over = self._passes_now = False

    def apply(self, keys: Keys) -> None:
        self.state = keys.sensor or self.state
        self._passes_now = self._passes_now or keys.magnet == TUNED_HZ

    def pick_up(self) -> Levels | None:
        """The line over the cycle in which the train has just moved."""
        from_m, to_m = self._at_m, self._train.position_m - self._train.stock.antenna_m
        levels = _PASSED_NOW if self._passes_now else self._levels(from_m, to_m)
        self.has_met_magnet = any(not level and (at or not self._was_over) for at, level in levels)
        self._at_m, self._was_over, self._passes_now = to_m, not levels[-1][1], False
        return {"ok": levels, "dead": ((0, 0),), "deaf": None}[self.state]

    def _levels(self, from_m: float, to_m: float) -> Levels:
        low_m, high_m = sorted((from_m, to_m))
        near_m = self.magnets_m[
            bisect_left(self.magnets_m, low_m - _REACH_M) : bisect_right(self.magnets_m, high_m + _REACH_M)
        ]
        levels = [(0.0, int(not any(abs(from_m - at_m) < _REACH_M for at_m in near_m)))]
        forwards = to_m > from_m
        for at_m in near_m:
            for edge_m, level in ((at_m - _REACH_M, not forwards), (at_m + _REACH_M, forwards)):
                if low_m < edge_m < high_m:
                    levels.append(((edge_m - from_m) / (to_m - from_m), int(level)))
        return sorted(levels)
