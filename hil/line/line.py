"""A line: one track, seen in one direction of travel. Positions rise in that direction."""

from dataclasses import dataclass, replace
from typing import Self

from hil.line.profile import LEVEL, Profile

PLATFORM_M = 120.0
LOWEST_LIMIT_KMH = 20  # a lower restriction is an obstacle
STEEPEST_PERMIL = 60  # on this descent a metro's weak service brake still passes SUP-2's test of 0.5 m/s²
LONGEST_LINE_M = 500_000
MOST_STATIONS = 1000
OVERLAP_M = 250  # behind a terminus: lets a train run in as fast as at any other station
DWELL_S, SHORTEST_DWELL_S, LONGEST_DWELL_S = 25.0, 5, 1000
AT_MARK_M = 3.0  # a front this near to the mark is at the stopping point (DOOR-1)
DOOR_BITS = {"left": 1, "right": 2}

Limit = tuple[float, float, float]
"""From where, to where, and how many km/h."""


@dataclass(frozen=True, slots=True)
class Station:
    """The platform is 120 m long, and ends at the mark where the front stops."""

    name: str
    stop_m: float
    side: str = "left"
    dwell_s: float = DWELL_S
    run_s: float | None = None
    """The timetable: from leaving the station before until stopping here."""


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
    """A system may add its own equipment, in a subclass."""

    name: str
    from_m: float
    to_m: float
    stations: tuple[Station, ...]
    limits_kmh: Profile
    gradients_permil: Profile = LEVEL
    curves_permil: Profile = LEVEL
    """The resistance of curves, as the gradient that would equal it."""
    supply_gaps_m: tuple[tuple[float, float], ...] = ()
    signals: tuple[Signal, ...] = ()
    points: tuple[Spot, ...] = ()
    flood_gates: tuple[Spot, ...] = ()
    turnback: Turnback | None = None
    sign: int = 1
    """A position in the line's file, times this, is the position here."""
    train_m: float = PLATFORM_M
    """The length of the trains that run on it."""

    def gradient_permil(self, front_m: float) -> float:
        """The mean under a train, uphill positive."""
        return self.gradients_permil.mean(front_m - self.train_m, front_m)

    def curve_permil(self, front_m: float) -> float:
        return 0 if self.curves_permil is LEVEL else self.curves_permil.mean(front_m - self.train_m, front_m)

    def steepest_descent_permil(self, from_m: float, to_m: float) -> float:
        """The most that a train is pulled forwards while its front is in this stretch; 0 if it never is."""
        changes_m, train_m = self.gradients_permil.changes_within, self.train_m
        kinks_m = (*changes_m(from_m, to_m), *(x + train_m for x in changes_m(from_m - train_m, to_m - train_m)))
        return max(0.0, *(-self.gradient_permil(x) for x in (from_m, to_m, *kinks_m)))

    def limit_kmh(self, front_m: float) -> float:
        """A restriction holds until the tail has left it."""
        return self.limits_kmh.lowest(front_m - self.train_m, front_m)

    def with_dwell(self, dwell_s: float | None) -> Self:
        """With this dwell, if one is given, at every station."""
        return replace(self, stations=tuple(replace(each, dwell_s=dwell_s or each.dwell_s) for each in self.stations))

    def mirrored(self) -> Self:
        """The same track in the other direction, where every position is negated."""
        stations = self.stations[::-1]
        runs_s = (None, *(station.run_s for station in stations[:-1]))
        other_side = {"left": "right", "right": "left"}
        return replace(
            self,
            from_m=-self.to_m,
            to_m=-self.from_m,
            stations=tuple(
                replace(each, stop_m=PLATFORM_M - each.stop_m, side=other_side[each.side], run_s=run_s)
                for each, run_s in zip(stations, runs_s, strict=True)
            ),
            limits_kmh=self.limits_kmh.mirrored(),
            gradients_permil=self.gradients_permil.mirrored(-1),
            curves_permil=LEVEL if self.curves_permil is LEVEL else self.curves_permil.mirrored(),
            supply_gaps_m=tuple((-to_m, -from_m) for from_m, to_m in self.supply_gaps_m[::-1]),
            signals=tuple(replace(each, at_m=-each.at_m, faces_travel=not each.faces_travel) for each in self.signals),
            points=tuple(replace(each, at_m=-each.at_m) for each in self.points),
            flood_gates=tuple(replace(each, at_m=-each.at_m) for each in self.flood_gates),
            turnback=None,  # the siding lies behind the last station going up
            sign=-self.sign,
        )
