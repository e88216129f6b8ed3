"""ATO's own inputs from the track: tachometer counts, and the counts latched at marks (ATO-5)."""

import random
from bisect import bisect_right
from math import floor

from firmware.systems.sop.ato import inputs
from hil.systems.sop.ato.routemap import marks
from hil.systems.sop.metro import ANTENNA_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.journey import Journey

LATCH_ERROR_M = {inputs.BOUNDARY: 0.20, inputs.CROSSING: 0.05}
"""A mark is seen up to this far from where the map has it, evenly either way. These are assumed, not measured: two
loops' fields overlap at a boundary, while a crossing is a sharp null."""


class Sensors:
    """A mark is seen only on a loop that is heard."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._journey: Journey | None = None
        self._marks: list[tuple[float, int]] = []
        self._next = 0
        self._antenna_m = 0.0
        self._edges = [0.0, 0.0, 0.0]

    def sample(self, rig: Rig, journey: Journey, record: list[int]) -> None:
        """Fills the input record's counters and mark."""
        antenna_m, edges = journey.front_m - ANTENNA_M, rig.stimulus.edges[:]
        if journey is not self._journey:
            self._enter(journey, antenna_m)
        record[inputs.EDGES : inputs.EDGES + 3] = [floor(count) & 0xFFFF for count in edges]
        record[inputs.MARK] = 0
        while self._next < len(self._marks) and self._marks[self._next][0] <= antenna_m:
            at_m, kind = self._marks[self._next]
            self._next += 1
            if rig.antennas.hear_loop and (rig.trackside.telegram or rig.trackside.far_telegram):
                share = (at_m - self._antenna_m) / (antenna_m - self._antenna_m)
                counts = (before + (now - before) * share for before, now in zip(self._edges, edges, strict=True))
                record[inputs.MARK : inputs.LATCHED + 3] = [kind, *(floor(count) & 0xFFFF for count in counts)]
        self._antenna_m, self._edges = antenna_m, edges

    def _enter(self, journey: Journey, antenna_m: float) -> None:
        self._journey = journey
        error = self._random.uniform
        self._marks = sorted((x + error(-1, 1) * LATCH_ERROR_M[kind], kind) for x, kind in marks(journey.track.line))
        self._next = bisect_right(self._marks, antenna_m, key=lambda mark: mark[0])
