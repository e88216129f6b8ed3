"""Blocks for a line that brings none: short where trains are slow, long between."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from hil.systems.sop.line import LONGEST_BLOCK_M, SHORTEST_BLOCK_M, Line
from hil.systems.sop.metro import LENGTH_M

BLOCK_M = 45  # three to a platform
_OPEN_LINE_FACTOR = 3
_STATION_ZONE_M = 600  # on either side of a platform, where a follower has the train at it within braking distance
_CLEAR_OF_TAIL_M, _CLEAR_OF_FRONT_M = 5, 10  # so that no stopping train stands on a boundary
_CROSSINGS_M = (112, 95, 70, 50, 25, 8)  # before the mark; the same from either end of the platform
_CROSSING_CLEARANCE_M = 2


def laid_out(line: Line, block_m: float = BLOCK_M) -> Line:
    """Blocks of about `block_m` at most around stations, and three times that elsewhere; the same either way."""
    if line.sign < 0:
        return laid_out(line.mirrored(), block_m).mirrored()
    marks_m = [line.from_m, line.to_m]
    for mark_m in _wanted_boundaries(line):
        if line.from_m < mark_m < line.to_m and _distance_m(marks_m, mark_m) >= SHORTEST_BLOCK_M:
            insort(marks_m, mark_m)
    middles_m = [station.stop_m - LENGTH_M / 2 for station in line.stations]
    boundaries_m = [line.from_m]
    for from_m, to_m in pairwise(marks_m):
        near = _distance_m(middles_m, (from_m + to_m) / 2) < _STATION_ZONE_M + LENGTH_M / 2
        boundaries_m += _divided(from_m, to_m, min(block_m * (1 if near else _OPEN_LINE_FACTOR), LONGEST_BLOCK_M))
    return replace(line, boundaries_m=tuple(boundaries_m))


def with_crossings(line: Line) -> Line:
    """Adds wire crossings along every platform (ATO-5)."""
    wanted_m = sorted({station.stop_m - before_m for station in line.stations for before_m in _CROSSINGS_M})
    boundaries_m = list(line.boundaries_m)
    return replace(
        line, crossings_m=tuple(x for x in wanted_m if _distance_m(boundaries_m, x) >= _CROSSING_CLEARANCE_M)
    )


def _wanted_boundaries(line: Line) -> Iterator[float]:
    """The most important first: one that would make too short a block is left out."""
    yield from (signal.at_m for signal in line.signals)
    yield from line.sop2w.starts_m[1:]
    if line.turnback:
        yield from (line.turnback.points_m, line.turnback.stop_m + _CLEAR_OF_FRONT_M)
    for station in line.stations:
        yield from (station.stop_m - LENGTH_M - _CLEAR_OF_TAIL_M, station.stop_m + _CLEAR_OF_FRONT_M)
    for before, after in pairwise(line.stations):
        leaves_m, enters_m = before.stop_m + _STATION_ZONE_M, after.stop_m - LENGTH_M - _STATION_ZONE_M
        if leaves_m < enters_m:
            yield from (leaves_m, enters_m)


def _distance_m(sorted_m: list[float], position_m: float) -> float:
    index = bisect_left(sorted_m, position_m)
    return min(abs(position_m - x) for x in sorted_m[max(index - 1, 0) : index + 1])


def _divided(from_m: float, to_m: float, longest_m: float) -> Iterable[float]:
    """The ends of equal blocks."""
    length_m = to_m - from_m
    count = max(1, min(math.ceil(length_m / longest_m), int(length_m // SHORTEST_BLOCK_M)))
    return (*(from_m + length_m * n / count for n in range(1, count)), to_m)
