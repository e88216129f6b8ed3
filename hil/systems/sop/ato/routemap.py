"""Makes the route map that firmware/systems/sop/ato/route.py reads, with a timetable where the line has none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from struct import calcsize, pack

import numpy as np

from firmware.systems.sop.ato import inputs, pace, route
from firmware.systems.sop.ato.route import NODE_MM, PACES, SIDING, SPEED_UNIT_M_S, Stop
from hil.line.line import DOOR_BITS
from hil.systems.sop.ato import optimum
from hil.systems.sop.ato.survey import Survey
from hil.systems.sop.line import Line
from hil.systems.sop.metro import LENGTH_M, METRO
from hil.systems.sop.wayside.cascade import Cascade

SLACK = 0.10  # of the default timetable, over a half-loaded train running flat out

_NODE_M = NODE_MM / 1000
_PRICES = 0.03 * 2.0 ** np.arange(PACES)  # J/kg a second: from 3 m/s on a run of 1 km, to all but flat out
_SPEEDS = 240
_HALF_LOADED = 1 / (1 + METRO.load_on_traction / 2)
_LOST_S = pace.STARTING_S + pace.LANDING_S + 0.3  # to a run without limits on jerk, and without lag
_LONGEST_S = 0xFFFF


@dataclass(frozen=True)
class Route:
    """One line in one direction."""

    stops: Sequence[Stop]
    data: bytes


def plan_route(cascade: Cascade, stops: bool = True) -> Route:
    """Without `stops`, a train runs from the first station through to the last."""
    survey, line = Survey(cascade), cascade.line
    nodes_m = line.from_m + _NODE_M * np.arange(math.ceil((line.to_m - line.from_m) / _NODE_M) + 1)
    coasting_m_s = np.full((len(nodes_m), PACES), 255 * SPEED_UNIT_M_S)
    numbers = range(len(line.stations)) if stops else (0, len(line.stations) - 1)
    planned = [_stop(survey, numbers[0], 0, 0)]
    for before, number in pairwise(numbers):
        from_m, station = line.stations[before].stop_m, line.stations[number]
        inside = (nodes_m > from_m) & (nodes_m < station.stop_m)
        marks_m = sorted({from_m, *nodes_m[inside], (from_m + station.stop_m) / 2, station.stop_m})
        way = optimum.lay_way(line, marks_m, survey.ceiling_m_s, survey.braking, _HALF_LOADED)
        policy = optimum.coasting_speeds(way, _PRICES, _SPEEDS)
        coasting_m_s[inside] = policy[np.searchsorted(way.nodes_m, nodes_m[inside] - 0.001)]
        times_s = optimum.follow(way, np.column_stack([policy, way.highest_m_s]))[0] + _LOST_S
        run_s = math.ceil(station.run_s if station.run_s and number == before + 1 else times_s[-1] * (1 + SLACK))
        its_pace = np.interp(-(run_s + pace.AIM_MS / 1000), -times_s, np.arange(PACES + 1))
        planned.append(_stop(survey, number, float(its_pace), run_s))
    if line.turnback:
        at_m = line.turnback.stop_m
        planned.append(Stop(_mm(at_m), numbers[-1], SIDING, survey.descent_permil(at_m), PACES * 10, 0, 0))
    tables = (
        _nodes(survey, nodes_m, coasting_m_s),
        _blocks(survey),
        [pack(route.MARK, _mm(x), kind) for x, kind in marks(line)],
        [pack(route.STOP, *stop) for stop in planned],
        [pack(route.GAP, *zone) for zone in _unsupplied_mm(line)],
    )
    header = pack(route.ROUTE_HEADER, _mm(line.from_m), *map(len, tables))
    return Route(planned, header + b"".join(row for table in tables for row in table))


def map_bytes(routes: Mapping[int, Route]) -> bytes:
    """The file. A route's number is twice its line's, and one more going down."""
    at = calcsize(route.FILE_HEADER) + route.ROUTES * calcsize(route.ENTRY)
    contents = [routes[number].data if number in routes else b"" for number in range(route.ROUTES)]
    entries = []
    for content in contents:
        entries.append(pack(route.ENTRY, at, len(content)))
        at += len(content)
    return b"".join([pack(route.FILE_HEADER, route.MAGIC, route.VERSION), *entries, *contents])


def marks(line: Line) -> list[tuple[float, int]]:
    """Where an antenna meets a loop boundary or a wire crossing, and which (ATO-5)."""
    boundaries = [(x, inputs.BOUNDARY) for x in line.boundaries_m]
    return sorted(boundaries + [(x, inputs.CROSSING) for x in line.crossings_m])


def _mm(metres: float) -> int:
    return round(metres * 1000)


def _stop(survey: Survey, number: int, its_pace: float, run_s: int) -> Stop:
    station = survey.line.stations[number]
    place = (_mm(station.stop_m), number, DOOR_BITS[station.side], survey.descent_permil(station.stop_m))
    return Stop(*place, round(its_pace * 10), min(run_s, _LONGEST_S), round(station.dwell_s))


def _nodes(survey: Survey, nodes_m: optimum.Numbers, coasting_m_s: optimum.Numbers) -> list[bytes]:
    line = survey.line
    way = optimum.lay_way(line, nodes_m.tolist(), survey.ceiling_m_s, survey.braking, 1, ends_at_rest=False)
    highest = np.maximum(np.interp(nodes_m, way.nodes_m, way.highest_m_s), pace.SLOWEST_M_S) / SPEED_UNIT_M_S
    supplied_m = np.interp(nodes_m, way.nodes_m, [0, *np.cumsum(way.supplied * np.diff(way.nodes_m))])
    supply = np.diff(supplied_m, prepend=-_NODE_M) * 100 / _NODE_M
    speeds = np.minimum(np.ceil(coasting_m_s / SPEED_UNIT_M_S), 255).astype(int).tolist()
    return [
        pack(route.NODE, round(10 * (line.gradient_permil(x) + line.curve_permil(x))), round(top), round(share), *row)
        for x, top, share, row in zip(nodes_m.tolist(), highest, supply, speeds, strict=True)
    ]


def _blocks(survey: Survey) -> list[bytes]:
    rows = zip(survey.line.boundaries_m, survey.clear_kmh, survey.ceilings_kmh, survey.steps_kmh, strict=False)
    end = (survey.line.to_m, 0, 0, [0] * route.MOST_FREE)
    return [
        pack(route.BLOCK, _mm(from_m), clear_kmh, ceiling_kmh, survey.descent_permil(from_m), *steps_kmh)
        for from_m, clear_kmh, ceiling_kmh, steps_kmh in (*rows, end)
    ]


def _unsupplied_mm(line: Line) -> list[list[int]]:
    """Gaps that are less than two trains' lengths apart are coasted through as one."""
    zones: list[list[int]] = []
    for from_m, to_m in line.supply_gaps_m:
        if zones and _mm(from_m - LENGTH_M) <= zones[-1][1]:
            zones[-1][1] = max(zones[-1][1], _mm(to_m + LENGTH_M))
        else:
            zones.append([_mm(from_m), _mm(to_m + LENGTH_M)])
    return zones
