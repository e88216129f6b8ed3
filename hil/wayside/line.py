"""A line: one track, seen in one direction of travel. Positions rise in that direction."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from hil.bench.train import LENGTH_M
from hil.telegram.codec import P_DESCENTS_PERMIL, Format
from hil.wayside.profile import LEVEL, Profile

SHORTEST_BLOCK_M, LONGEST_BLOCK_M = 30, 300  # TEL-1
LOWEST_LIMIT_KMH = 20  # the lowest step that lets a train move
STEEPEST_PERMIL = 60  # on this descent a weak service brake still passes SUP-2's test of 0.5 m/s²
_SLOPE_HOLDS_M = 70  # beyond a block's end, until the receiver has entered the next at the latest
LONGEST_LINE_M = 500_000
MOST_STATIONS = 1000
OVERLAP_M = 250  # behind a terminus: lets a train run in as fast as at any other station
DWELL_S, SHORTEST_DWELL_S, LONGEST_DWELL_S = 25.0, 5, 1000
AT_MARK_M = 3.0  # a front this near to the mark is at the stopping point (DOOR-1)
DOOR_BITS = {"left": 1, "right": 2}


@dataclass(frozen=True, slots=True)
class Station:
    """The platform is a train's length, and ends at the mark where the front stops."""

    name: str
    stop_m: float
    side: str = "left"
    dwell_s: float = DWELL_S
    run_s: float | None = None
    """The timetable: from leaving the station before until stopping here."""


@dataclass(frozen=True, slots=True)
class Block:
    """One loop. A train is in it while its antenna is."""

    index: int
    from_m: float
    to_m: float
    format: Format
    area: str
    """The station whose computers work it: the nearest."""
    slope: int
    """What its P tells of the descent, and so how hard the receiver expects the service brake to slow the train."""

    @property
    def address(self) -> int:
        return (self.index + 1) % 256

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m


@dataclass(frozen=True, slots=True)
class Signal:
    name: str
    at_m: float
    overlap_m: float
    faces_travel: bool = True


@dataclass(frozen=True, slots=True)
class Spot:
    """A set of points, or a flood gate."""

    name: str
    at_m: float


@dataclass(frozen=True, slots=True)
class Turnback:
    """A siding behind the last station. Its points lead back to that station's other platform."""

    points_m: float
    stop_m: float


@dataclass(frozen=True)
class Line:
    """`layout.laid_out` gives it its boundaries."""

    name: str
    from_m: float
    to_m: float
    stations: tuple[Station, ...]
    limits_kmh: Profile
    gradients_permil: Profile = LEVEL
    curves_permil: Profile = LEVEL
    """The resistance of curves, as the gradient that would equal it."""
    sop2w: Profile = LEVEL
    """1 where the loops send SOP-2W, else 0."""
    boundaries_m: tuple[float, ...] = ()
    """Of the blocks, with both ends of the track."""
    crossings_m: tuple[float, ...] = ()
    """Where a loop's wires cross (ATO-5)."""
    supply_gaps_m: tuple[tuple[float, float], ...] = ()
    signals: tuple[Signal, ...] = ()
    points: tuple[Spot, ...] = ()
    flood_gates: tuple[Spot, ...] = ()
    turnback: Turnback | None = None
    sign: int = 1
    """A position in the line's file, times this, is the position here."""

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        borders_m = [(one.stop_m + other.stop_m - LENGTH_M) / 2 for one, other in pairwise(self.stations)]

        def block(index: int, from_m: float, to_m: float) -> Block:
            middle_m = (from_m + to_m) / 2
            format: Format = "sop2w" if self.sop2w.at(middle_m) else "sop3"
            descent_permil = self.steepest_descent_permil(from_m, to_m + _SLOPE_HOLDS_M)
            slope = sum(descent_permil <= permil for permil in P_DESCENTS_PERMIL.values()) if format == "sop3" else 0
            return Block(index, from_m, to_m, format, self.stations[bisect_right(borders_m, middle_m)].name, slope)

        return tuple(block(index, *ends) for index, ends in enumerate(pairwise(self.boundaries_m)))

    def block_at(self, position_m: float) -> Block:
        """Off the track, the nearest."""
        return self.blocks[bisect_right(self.boundaries_m, position_m, 1, len(self.blocks)) - 1]

    def gradient_permil(self, front_m: float) -> float:
        """The mean under a train, uphill positive."""
        return self.gradients_permil.mean(front_m - LENGTH_M, front_m)

    def curve_permil(self, front_m: float) -> float:
        return 0 if self.curves_permil is LEVEL else self.curves_permil.mean(front_m - LENGTH_M, front_m)

    def steepest_descent_permil(self, from_m: float, to_m: float) -> float:
        """The most that a train is pulled forwards while its front is in this stretch; 0 if it never is."""
        changes_m = self.gradients_permil.changes_within
        kinks_m = (*changes_m(from_m, to_m), *(x + LENGTH_M for x in changes_m(from_m - LENGTH_M, to_m - LENGTH_M)))
        return max(0.0, *(-self.gradient_permil(x) for x in (from_m, to_m, *kinks_m)))

    def limit_kmh(self, front_m: float) -> float:
        """A restriction holds until the tail has left it."""
        return self.limits_kmh.lowest(front_m - LENGTH_M, front_m)

    def with_dwell(self, dwell_s: float | None) -> "Line":
        """With this dwell, if one is given, at every station."""
        return replace(self, stations=tuple(replace(each, dwell_s=dwell_s or each.dwell_s) for each in self.stations))

    def mirrored(self) -> "Line":
        """The same track and loops in the other direction, where every position is negated (WAY-5)."""
        stations = self.stations[::-1]
        runs_s = (None, *(station.run_s for station in stations[:-1]))
        other_side = {"left": "right", "right": "left"}
        return Line(
            self.name,
            -self.to_m,
            -self.from_m,
            tuple(
                replace(each, stop_m=LENGTH_M - each.stop_m, side=other_side[each.side], run_s=run_s)
                for each, run_s in zip(stations, runs_s, strict=True)
            ),
            self.limits_kmh.mirrored(),
            self.gradients_permil.mirrored(-1),
            LEVEL if self.curves_permil is LEVEL else self.curves_permil.mirrored(),
            self.sop2w.mirrored(),
            tuple(-x for x in self.boundaries_m[::-1]),
            tuple(-x for x in self.crossings_m[::-1]),
            tuple((-to_m, -from_m) for from_m, to_m in self.supply_gaps_m[::-1]),
            tuple(replace(each, at_m=-each.at_m, faces_travel=not each.faces_travel) for each in self.signals),
            tuple(replace(each, at_m=-each.at_m) for each in self.points),
            tuple(replace(each, at_m=-each.at_m) for each in self.flood_gates),
            None,  # the siding lies behind the last station going up
            -self.sign,
        )
