"""The page's charts. Lines differ in weight and dash, marks in shape, and lanes have names: colour only helps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from hil.bench.timeline import Entry
from hil.bench.world import Ceiling
from hil.core.receiver import CYCLE_S
from hil.line.line import Line
from hil.report.interventions import Intervention
from hil.report.plot import LEFT, RIGHT, Plot, Scale, staircase
from hil.report.recording import CloseUp, Point, Recording, Slice

SHAPES = {
    "service_brake": "m0 -2l-5 -9h10Z",
    "emergency_brake": "m-5 -13h10v10h-10Z",
    "event": "m0 -2l-4 -5l4 -5l4 5Z",
    "danger": "m-5 -12l10 10m0 -10l-10 10",
}
_LANES = {
    "traction_cut": "traction cut",
    "service_brake": "service brake",
    "parking_brake": "parking brake",
    "clock_a_stopped": "clock A stopped",
    "clock_b_stopped": "clock B stopped",
    "emergency_brake": "emergency brake",
    "doors_left": "left doors released",
    "doors_right": "right doors released",
    "fuse_blown": "fuse blown",
    "no_reception": "no reception",
    "warning": "warning",
    "horn": "horn",
}
_RARE_LANES = ("parking_brake", "doors_left", "doors_right", "fuse_blown", "no_reception", "warning", "horn")
_WAVES = {
    "clock_a": "clock A",
    "clock_b": "clock B",
    **{name: _LANES[name] for name in ("emergency_brake", "service_brake", "traction_cut")},
}
_SIGHT_M = 200  # an obstacle so near beyond the run is shown too
_LANE_PX = 18
_LETTER_PX = 6.5
_STRIP_M, _STRIP_S, _MOST_STRIPS = 6000, 600, 6
_SLICES_A_STRIP = 400  # fewer would show as steps


def speed_over_distance(
    recording: Recording, train: int, interventions: Sequence[Intervention], meanings: Mapping[str, str]
) -> Iterator[Element]:
    """The train's speed under its limit, and on a line under each block's step. Nothing, if it stood still."""
    record, ceilings = recording.trains[train], recording.ceilings(train)
    points = record.points
    places_m = [point.position_m for point in points]
    if max(places_m) - min(places_m) < 0.1:
        return
    cascade = [(x, each.kmh) for each in ceilings for x in (each.from_m, each.to_m)]
    places_m += [x for x, _ in cascade]
    from_m, to_m = min(places_m), max(places_m)
    obstacles = {x: name for x, name in recording.obstacles.items() if from_m < x < to_m + _SIGHT_M}
    places_m += obstacles
    limits = staircase((point.position_m, point.permitted_kmh) for point in points)
    y = _speed_scale(points, max((each.kmh for each in ceilings), default=0), 240, 26)
    margin_m = (max(places_m) - min(places_m)) / 100
    for x in _strips(min(places_m) - margin_m, max(places_m) + margin_m, _STRIP_M, len(record.slices)):
        plot = Plot(f"Speed over distance of train {train}", x, "position, m", y.to_px, y.from_px)
        plot.y_axis(y, "km/h")
        plot.area(y, cascade or limits, "cascade")
        if recording.line:
            _draw_line(plot, y, recording.line, ceilings)
        for position_m, name in obstacles.items():
            if x.has(position_m):
                plot.mark(x(position_m), y(0), "v-60m-5 0h10", "obstacle", name)
        plot.curve(y, limits, "limit")
        plot.curve(y, ((point.position_m, point.speed_kmh) for point in points), "speed")
        _draw_brakes(plot, y, [each for each in interventions if each.train == train], meanings)
        yield plot.svg


def time_chart(recording: Recording, train: int, entries: Sequence[Entry]) -> Iterator[Element]:
    """Speeds over time, and under them a lane for each order, clock and relay."""
    record = recording.trains[train]
    slices, points = record.slices, record.points
    spans = {name: _spans(slices, name) for name in _LANES}
    lanes = [name for name in _LANES if spans[name] or name not in _RARE_LANES]
    y = _speed_scale(points, 0, 160, 20)
    for x in _strips(points[0].t_s, max(points[-1].t_s, points[0].t_s + CYCLE_S), _STRIP_S, len(slices)):
        plot = Plot(f"Time chart of train {train}", x, "time, s", y.to_px, y.from_px + 12 + _LANE_PX * len(lanes))
        plot.y_axis(y, "km/h")
        plot.curve(y, staircase((point.t_s, point.permitted_kmh) for point in points), "limit")
        plot.curve(y, ((point.t_s, point.speed_kmh) for point in points), "speed")
        plot.curve(y, ((point.t_s, point.measured_kmh) for point in points), "measured")
        for number, name in enumerate(lanes):
            top_px = y.from_px + 12 + _LANE_PX * number
            plot.text(LEFT - 8, top_px + 13, _LANES[name], "end")
            plot.rule((LEFT, top_px + _LANE_PX), (RIGHT, top_px + _LANE_PX), "grid")
            plot.bars(spans[name], top_px + 4, _LANE_PX - 7, f"bar {name}")
        _draw_entries(plot, [each for each in entries if each.train in (None, train) and x.has(each.t_s)])
        yield plot.svg


def time_distance(recording: Recording, line: Line, end_s: float) -> Element:
    """Every train's way along the line, from its front to its tail."""
    ways = {train: record.points for train, record in recording.trains.items()}
    places_m = [point.position_m for points in ways.values() for point in points]
    y = Scale(min(places_m) - line.train_m, max(places_m) + 1, 400, 14)
    plot = Plot("Time and distance of every train", Scale(0, max(end_s, CYCLE_S)), "time, s", y.to_px, y.from_px)
    named_px = math.inf
    for station in line.stations:
        if y.has(station.stop_m) and y(station.stop_m) < named_px - 28:
            named_px = y(station.stop_m)
            plot.rule((LEFT, named_px), (RIGHT, named_px), "station")
            plot.text(LEFT - 8, named_px, _cut(station.name, 18), "end title", station.name)
            plot.text(LEFT - 8, named_px + 13, f"{station.stop_m:.0f} m", "end")
    for train, points in ways.items():
        plot.curve(y, ((point.t_s, point.position_m - line.train_m) for point in points), "tail")
        plot.curve(y, ((point.t_s, point.position_m) for point in points), "speed")
        plot.text(plot.x(points[-1].t_s), y(points[-1].position_m) - 4, str(train), "middle title")
    return plot.svg


def close_up(moment: CloseUp) -> Element:
    """Each cycle around a moment, as a logic analyser would show it."""
    times_ms = [(row.t_s - moment.moment.t_s) * 1000 for row in moment.rows]
    x = Scale(times_ms[0], times_ms[-1] + CYCLE_S * 1000, 112, 484)
    plot = Plot(moment.what, x, "ms", 4, 8 + 24 * len(_WAVES), width=500)
    plot.rule((x(0), plot.top), (x(0), plot.bottom), "station")
    for number, (name, label) in enumerate(_WAVES.items()):
        y = Scale(0, 1, 24 * number + 26, 24 * number + 12)
        levels = [getattr(row, name) for row in moment.rows]
        wave = staircase(zip([*times_ms, x.high], [*levels, levels[-1]], strict=True))
        plot.text(x.from_px - 8, y.from_px - 3, label, "end")
        plot.area(y, wave, "cascade")
        plot.curve(y, wave, "wave")
    return plot.svg


def _speed_scale(points: Sequence[Point], least_kmh: float, from_px: float, to_px: float) -> Scale:
    top_kmh = max(least_kmh, *(max(point.speed_kmh, point.measured_kmh, point.permitted_kmh) for point in points))
    return Scale(0, max(top_kmh * 1.12, 5), from_px, to_px)


def _strips(low: float, high: float, length: float, slices: int) -> list[Scale]:
    """A long run is drawn as several strips, one under the other."""
    count = max(min(round((high - low) / length), _MOST_STRIPS, slices // _SLICES_A_STRIP), 1)
    return [Scale(low + (high - low) * n / count, low + (high - low) * (n + 1) / count) for n in range(count)]


def _spans(slices: Sequence[Slice], signal: str) -> list[tuple[float, float]]:
    return [(each.points[0].t_s, each.points[-1].t_s + CYCLE_S) for each in slices if getattr(each.signals, signal)]


def _draw_line(plot: Plot, y: Scale, line: Line, ceilings: Sequence[Ceiling]) -> None:
    """Blocks with their steps, and stations, as far as there is room."""
    x, joints = plot.x, []
    for block in ceilings:
        width_px = x(block.to_m) - x(block.from_m)
        if x.has(block.from_m) and width_px > 5:
            joints += [(block.from_m, 0), (block.from_m, block.kmh), (block.from_m, 0)]
        if x.has(block.from_m) and x.has(block.to_m) and width_px > 15:
            plot.text(x(block.from_m) + width_px / 2, y(0) - 5, str(block.kmh), "middle small", f"block {block.number}")
    plot.curve(y, joints, "joint")
    free_px = 0.0
    for station in line.stations:
        name = _cut(station.name, 20)
        half_px = len(name) * _LETTER_PX / 2
        if x.has(station.stop_m):
            plot.rule((x(station.stop_m), plot.top - 4), (x(station.stop_m), plot.bottom), "station")
            middle_px = min(x(station.stop_m), RIGHT + 12 - half_px)
            if middle_px - half_px > free_px:
                plot.text(middle_px, plot.top - 10, name, "middle title", station.name)
                free_px = middle_px + half_px + 6


def _draw_brakes(plot: Plot, y: Scale, interventions: Sequence[Intervention], meanings: Mapping[str, str]) -> None:
    drawn = set()
    for each in interventions:
        spot = (each.action, plot.x(each.position_m) // 8)
        if each.action in SHAPES and each.speed_kmh and plot.x.has(each.position_m) and spot not in drawn:
            drawn.add(spot)
            hint = f"{each.from_s:.2f} s, {_LANES[each.action]}: {meanings.get(each.reason, each.reason)}"
            plot.mark(plot.x(each.position_m), y(abs(each.speed_kmh)), SHAPES[each.action], each.action, hint)


def _draw_entries(plot: Plot, entries: Sequence[Entry]) -> None:
    drawn = set()
    for each in entries:
        x_px = plot.x(each.t_s)
        if each.kind in SHAPES and (each.kind, x_px // 8) not in drawn:
            drawn.add((each.kind, x_px // 8))
            plot.rule((x_px, plot.top), (x_px, plot.bottom), "station" if each.kind == "event" else "danger")
            plot.mark(x_px, plot.top, SHAPES[each.kind], each.kind, f"{each.t_s:.2f} s: {_cut(each.text, 200)}")


def _cut(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1] + "…"
