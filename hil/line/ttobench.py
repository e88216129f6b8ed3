"""Tracks in TTOBench's JSON format. Every field states its own units."""

import json
import math
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn

from hil.errors import InputError
from hil.files.text import MIB, read_text
from hil.line import line as lines
from hil.line.line import Line, Station
from hil.line.profile import LEVEL, Profile

_LARGEST_BYTES = 4 * MIB
_FIELDS = ("stops", "speed limits", "gradients", "curvatures")
_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_KMH = {"km/h": 1.0, "m/s": 3.6, "mph": 1.609344}
_PERMIL = {"permil": 1.0, "‰": 1.0, "percent": 10.0, "%": 10.0}
_CURVE_PERMIL_M = 700  # a curve resists like a climb of this over its radius: the usual figure for standard gauge
_TIGHTEST_M = 25


def read_ttobench(path: Path) -> Line:
    """The line gets an overlap behind either terminus."""
    return _Reader(path).line()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            data = json.loads(read_text(path, _LARGEST_BYTES), parse_int=float, object_pairs_hook=self._object)
        except json.JSONDecodeError as error:
            self._refuse(f"line {error.lineno}", f"not valid JSON: {error.msg}" if error.doc.strip() else "is empty")
        except RecursionError:
            self._refuse("the top level", "is nested too deeply")
        self._data = self._table(data, "the top level")
        for field in _FIELDS:  # other fields are ignored, but mistyped gradients must not read as level track
            if field not in self._data and (near := get_close_matches(field, self._data, cutoff=0.8)):
                self._refuse(near[0], f'unknown field; did you mean "{field}"?')

    def line(self) -> Line:
        stops_m = self._stops()
        metadata = self._data.get("metadata")
        name = metadata.get("id") if isinstance(metadata, dict) else None
        return Line(
            name if isinstance(name, str) and name.isprintable() else self._path.stem,
            stops_m[0] - lines.PLATFORM_M - lines.OVERLAP_M,
            stops_m[-1] + lines.OVERLAP_M,
            tuple(Station(f"Stop {number}", stop_m) for number, stop_m in enumerate(stops_m, 1)),
            self._limits(),
            self._gradients() if "gradients" in self._data else LEVEL,
            self._curves() if "curvatures" in self._data else LEVEL,
        )

    def _stops(self) -> list[float]:
        field = self._field("stops")
        factor = self._unit(field, "unit", "stops", _METRES)
        values = self._values(field, "stops")
        if not 2 <= len(values) <= lines.MOST_STATIONS:
            self._refuse("stops", f"has {len(values)} values; a line has 2 to {lines.MOST_STATIONS} stops")
        stops_m = [self._number(value, f"stops, value {n}", factor) for n, value in enumerate(values, 1)]
        self._check_positions("stops", stops_m, 2 * lines.AT_MARK_M)
        return stops_m

    def _limits(self) -> Profile:
        rows = self._rows("speed limits", {"velocity": _KMH})
        for number, (_, kmh) in enumerate(rows, 1):
            if kmh < lines.LOWEST_LIMIT_KMH:
                cause = f"{kmh:g} km/h is below the lowest limit, {lines.LOWEST_LIMIT_KMH} km/h"
                self._refuse(f"speed limits, value {number}", cause)
        return Profile((position_m, kmh) for position_m, kmh in rows)

    def _gradients(self) -> Profile:
        rows = self._rows("gradients", {"slope": _PERMIL})
        for number, (_, permil) in enumerate(rows, 1):
            if abs(permil) > lines.STEEPEST_PERMIL:
                cause = f"{permil:g} per mille is steeper than the {lines.STEEPEST_PERMIL} that the train is built for"
                self._refuse(f"gradients, value {number}", cause)
        return Profile((position_m, permil) for position_m, permil in rows)

    def _curves(self) -> Profile:
        rows = self._rows("curvatures", {"radius at start": _METRES, "radius at end": _METRES})
        for number, (_, *radii_m) in enumerate(rows, 1):
            if min(map(abs, radii_m)) < _TIGHTEST_M:
                self._refuse(
                    f"curvatures, value {number}", f'a radius is under {_TIGHTEST_M} m; straight is "infinity"'
                )
        return Profile((x, _CURVE_PERMIL_M * (1 / abs(first) + 1 / abs(last)) / 2) for x, first, last in rows)

    def _rows(self, name: str, quantities: dict[str, dict[str, float]]) -> list[list[float]]:
        """A field's values, each a position and these quantities."""
        field = self._field(name)
        units = self._table(field.get("units"), f"{name}, units")
        columns = {"position": _METRES, **quantities}
        factors = [self._unit(units, key, f"{name}, units", known) for key, known in columns.items()]
        rows = []
        for number, row in enumerate(self._values(field, name), 1):
            place = f"{name}, value {number}"
            if not isinstance(row, list) or len(row) != len(columns):
                self._refuse(place, f"should be [{', '.join(columns)}]")
            cells = zip(columns, row, factors, strict=True)
            rows.append([math.inf if _is_straight(key, x) else self._number(x, place, by) for key, x, by in cells])
        self._check_positions(name, [row[0] for row in rows], 0)
        return rows

    def _check_positions(self, name: str, positions_m: Sequence[float], apart_m: float) -> None:
        if positions_m[0] != 0:
            self._refuse(f"{name}, value 1", f"is at {positions_m[0]:g} m; the first is at 0")
        for number, (before_m, at_m) in enumerate(zip(positions_m, positions_m[1:], strict=False), 2):
            if at_m <= before_m + apart_m:
                by = f" by more than {apart_m:g} m" if apart_m else ""
                self._refuse(f"{name}, value {number}", f"{at_m:g} m follows {before_m:g} m; positions must rise{by}")
            if at_m > lines.LONGEST_LINE_M:
                self._refuse(f"{name}, value {number}", f"is beyond the limit of {lines.LONGEST_LINE_M // 1000} km")

    def _field(self, name: str) -> dict[str, Any]:
        return self._table(self._data.get(name), name)

    def _values(self, field: dict[str, Any], name: str) -> list[Any]:
        values = field.get("values")
        if not isinstance(values, list) or not values:
            self._refuse(f"{name}, values", "should be a list that is not empty")
        return values

    def _table(self, value: object, place: str) -> dict[str, Any]:
        if not isinstance(value, dict):
            self._refuse(place, "is missing" if value is None else "should be an object")
        return value

    def _unit(self, units: dict[str, Any], key: str, place: str, known: dict[str, float]) -> float:
        if key not in units:
            self._refuse(f"{place}, {key}", "is missing")
        unit = str(units[key]).strip().lower()
        if unit not in known:
            self._refuse(f"{place}, {key}", f'"{unit:.40}" is not known; use one of: {", ".join(known)}')
        return known[unit]

    def _number(self, value: object, place: str, factor: float) -> float:
        if not isinstance(value, float) or not math.isfinite(value * factor):
            self._refuse(place, f"{value!r:.40} is not a finite number")
        return round(value * factor, 6)  # 16.666... m/s is 60 km/h, not a hair under

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key.strip().lower() in table:
                self._refuse(key, "given twice")
            table[key.strip().lower()] = value
        return table

    def _refuse(self, place: str, cause: str) -> NoReturn:
        raise InputError(f"{self._path}, {place}: {cause}") from None


def _is_straight(key: str, value: object) -> bool:
    return key.startswith("radius") and str(value).strip().lower().lstrip("+-") in ("infinity", "inf")
