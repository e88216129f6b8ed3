"""A line file, version 1: TOML, written by hand."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self
from unicodedata import category

from pydantic import AfterValidator, Field, model_validator

from hil.files.tables import Misplaced, Place, Table, choice
from hil.line import line as lines
from hil.line.keys import Dwell, Position, Stretch
from hil.line.line import PLATFORM_M, Line
from hil.line.profile import Profile

_MOST_ENTRIES = 2000
_BEFORE_POINTS_M = 30


def _plain(name: str) -> str:
    if not name.strip() or any(category(char) == "Cc" for char in name):
        raise ValueError(f"{name!r} is not a name: it is empty, or has a control character")
    return name.strip()


_Name = Annotated[str, Field(max_length=80), AfterValidator(_plain)]
_Limit = Annotated[float, Field(ge=lines.LOWEST_LIMIT_KMH, le=500)]


class _Station(Table):
    name: _Name
    stop_m: Position
    """Where the front stops, going up. The platform is the 120 m before it."""
    side: Annotated[str, choice(*lines.DOOR_BITS)]
    """The platform's side, going up."""
    dwell_s: Dwell = lines.DWELL_S
    run_s: Annotated[float | None, Field(gt=0, le=36_000)] = None
    """The timetable: from leaving the station before until stopping here."""


class _Restriction(Stretch):
    kmh: _Limit


class _Gradient(Table):
    from_m: Position
    permil: Annotated[float, Field(ge=-lines.STEEPEST_PERMIL, le=lines.STEEPEST_PERMIL)]
    """Uphill is positive, going up. It holds until the next gradient."""


class _Spot(Table):
    name: _Name
    at_m: Position


class _Signal(_Spot):
    overlap_m: Annotated[float, Field(ge=0, le=1000)] = 0
    facing: Annotated[str, choice("up", "down")] = "up"
    """The direction of the trains that obey it."""


class _Turnback(Table):
    points_m: Position
    stop_m: Position


class LineFile(Table):
    """A line. Going up, positions rise. A system may add keys, in a subclass in its part `linefile`."""

    version: Literal[1] = 1
    name: _Name | None = None
    from_m: Position | None = None
    """The ends of the track. Without them: 250 m beyond the first and the last place where a train stands."""
    to_m: Position | None = None
    limit_kmh: _Limit = 85
    station: Annotated[list[_Station], Field(min_length=2, max_length=lines.MOST_STATIONS)]
    restriction: Annotated[list[_Restriction], Field(max_length=_MOST_ENTRIES)] = []
    gradient: list[_Gradient] = []
    supply_gap: list[Stretch] = []
    signal: list[_Signal] = []
    points: list[_Spot] = []
    flood_gate: list[_Spot] = []
    turnback: _Turnback | None = None

    @property
    def ends_m(self) -> tuple[float, float]:
        last_m = (self.turnback or self.station[-1]).stop_m
        return (
            self.station[0].stop_m - PLATFORM_M - lines.OVERLAP_M if self.from_m is None else self.from_m,
            last_m + lines.OVERLAP_M if self.to_m is None else self.to_m,
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_rising("station", "stop_m", [each.stop_m for each in self.station], PLATFORM_M)
        check_rising("gradient", "from_m", [each.from_m for each in self.gradient])
        for key in ("station", "signal", "points", "flood_gate"):
            _check_names(key, [each.name for each in getattr(self, key)])
        if self.station[0].run_s is not None:
            raise Misplaced(["station", 0, "run_s"], "the first station has no run before it")
        self._check_equipment()
        self._check_turnback()
        from_m, to_m = self.ends_m
        for place, position_m in self._positions():
            if not from_m <= position_m <= to_m:
                cause = f"reaches {position_m:g} m, off the track, which runs from {from_m:g} to {to_m:g} m"
                raise Misplaced(place, cause)
        return self

    def _check_equipment(self) -> None:
        """For a system's own keys."""

    def _check_turnback(self) -> None:
        if not self.turnback:
            return
        if self.turnback.points_m < self.station[-1].stop_m + _BEFORE_POINTS_M:
            raise Misplaced(["turnback", "points_m"], f"must be {_BEFORE_POINTS_M} m beyond the last station")
        if self.turnback.stop_m < self.turnback.points_m + PLATFORM_M + lines.AT_MARK_M:
            raise Misplaced(["turnback", "stop_m"], f"leaves a train of {PLATFORM_M:g} m standing on the points")

    def _positions(self) -> Iterator[tuple[Place, float]]:
        yield ("station", 0, "stop_m"), self.station[0].stop_m - PLATFORM_M
        for key in ("station", "restriction", "gradient", "supply_gap", "signal", "points", "flood_gate"):
            for index, entry in enumerate(getattr(self, key)):
                for name in ("stop_m", "from_m", "to_m", "at_m"):
                    if hasattr(entry, name):
                        yield (key, index, name), getattr(entry, name)
        for index, signal in enumerate(self.signal):
            yield ("signal", index, "overlap_m"), signal.at_m + signal.overlap_m * (1 if signal.facing == "up" else -1)
        if self.turnback:
            yield ("turnback", "stop_m"), self.turnback.stop_m

    def line(self, default_name: str) -> Line:
        from_m, to_m = self.ends_m
        before_m = from_m - 1
        return Line(
            self.name or default_name,
            from_m,
            to_m,
            tuple(lines.Station(**each.model_dump()) for each in self.station),
            self._limits(before_m),
            Profile([(before_m, 0), *((each.from_m, each.permil) for each in self.gradient)]),
            supply_gaps_m=tuple(sorted((each.from_m, each.to_m) for each in self.supply_gap)),
            signals=tuple(lines.Signal(s.name, s.at_m, s.overlap_m, s.facing == "up") for s in self.signal),
            points=tuple(lines.Spot(each.name, each.at_m) for each in self.points),
            flood_gates=tuple(lines.Spot(each.name, each.at_m) for each in self.flood_gate),
            turnback=lines.Turnback(self.turnback.points_m, self.turnback.stop_m) if self.turnback else None,
        )

    def _limits(self, before_m: float) -> Profile:
        """Where restrictions overlap, the lowest holds."""
        stretches = [(each.from_m, each.to_m, each.kmh) for each in self.restriction]
        changes_m = sorted({before_m, *(x for stretch in stretches for x in stretch[:2])})
        return Profile(
            (x, min([self.limit_kmh, *(kmh for from_m, to_m, kmh in stretches if from_m <= x < to_m)]))
            for x in changes_m
        )


def check_rising(table: str, key: str | None, positions_m: Sequence[float], apart_m: float = 0) -> None:
    for index, (before_m, at_m) in enumerate(pairwise(positions_m), 1):
        if at_m <= before_m or at_m < before_m + apart_m:
            by = f" by at least {apart_m:g} m" if apart_m else ""
            place: Place = (table, index, key) if key else (table, index)
            raise Misplaced(place, f"{at_m:g} m follows {before_m:g} m; positions must rise{by}")


def _check_names(table: str, names: Sequence[str]) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name.lower() in seen:
            raise Misplaced([table, index, "name"], f'"{name}" is given twice')
        seen.add(name.lower())
