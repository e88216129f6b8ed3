"""The strip: the track around a train, which runs from left to right. It shows the models' truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hil.bench.journey import Journey
from hil.bench.line_world import LineWorld
from hil.bench.rig import Rig
from hil.bench.world import World
from hil.cab.lamps import Colour
from hil.line.line import AT_MARK_M, PLATFORM_M, Limit, Station
from hil.line.obstacles import Obstacle
from hil.lineside.world import Lineside

_LEAST_AHEAD_M = 1000
_ROUND_M = 500
_ROOM = 1.25  # times the braking distance ahead, and the train's length behind
_OVERRUN_M = 30
_POSTS_M = (100, 200, 500, 1000, 2000, 5000)  # without posts, a train on the test stand would not be seen to move
_MOST_POSTS = 13


class Section(NamedTuple):
    """A stretch of the track, and the speed that it allows."""

    from_m: float
    to_m: float
    kmh: float
    label: str
    number: int | None = None
    occupied: bool = False


class Mark(NamedTuple):
    """A piece of a system's equipment on the track."""

    at_m: float
    label: str
    colour: Colour = "amber"


class Post(NamedTuple):
    """A main signal, or the distant signal that repeats it."""

    at_m: float
    name: str
    shows_stop: bool
    is_distant: bool = False


@dataclass
class Strip:
    """Positions are those of the train's journey. Whatever lies outside `from_m` to `to_m` is left out later."""

    from_m: float
    to_m: float
    front_m: float
    journey: Journey[Any] | None
    sections: list[Section] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    signals: list[Post] = field(default_factory=list)
    stations: list[Station] = field(default_factory=list)
    """One without a side is a place to stop that has no platform."""
    obstacles: list[Obstacle] = field(default_factory=list)
    restrictions: list[Limit] = field(default_factory=list)
    spots: list[tuple[str, float]] = field(default_factory=list)
    trains: list[tuple[int, float]] = field(default_factory=list)
    """The number and the front of each."""

    def shows(self, from_m: float, to_m: float) -> bool:
        return to_m >= self.from_m and from_m <= self.to_m

    def view(self) -> dict[str, Any]:
        """For the page."""
        sections = (each for each in self.sections if self.shows(each.from_m, each.to_m))
        stations = (each for each in self.stations if self.shows(each.stop_m - PLATFORM_M, each.stop_m))
        return {
            "from_m": self.from_m,
            "to_m": self.to_m,
            "front_m": self.front_m,
            "sign": self.journey.line.sign if self.journey else 1,
            "sections": [(max(from_m, self.from_m), min(to_m, self.to_m), *rest) for from_m, to_m, *rest in sections],
            "marks": [each for each in self.marks if self.shows(each.at_m, each.at_m)],
            "signals": [each for each in self.signals if self.shows(each.at_m, each.at_m)],
            "stations": [(each.name, each.stop_m - PLATFORM_M, each.stop_m, each.side) for each in stations],
            "obstacles": [(each.name, each.from_m) for each in self.obstacles if self.shows(each.from_m, each.to_m)],
            "restrictions": [each for each in self.restrictions if self.shows(each[0], each[1])],
            "spots": [(name, at_m) for name, at_m in self.spots if self.shows(at_m, at_m)],
            "trains": self.trains,
            "next_stop": _next_stop(self.journey, self.stations) if self.journey else None,
        }


def strip_around(world: World[Any, Any], rig: Rig) -> Strip:
    """With all that the platform knows of."""
    journey = world.journeys[rig.number] if isinstance(world, LineWorld) else None
    front_m = journey.front_m if journey else rig.train.position_m
    stock = rig.train.stock
    braking_m = (rig.vehicle.design_speed_kmh / 3.6) ** 2 / (2 * stock.service_brake)
    ahead_m = max(_LEAST_AHEAD_M, math.ceil(_ROOM * max(braking_m, stock.length_m) / _ROUND_M) * _ROUND_M)
    strip = Strip(front_m - max(ahead_m / 4, _ROOM * stock.length_m), front_m + ahead_m, front_m, journey)
    if isinstance(world, LineWorld):
        _draw_line(strip, world, world.journeys[rig.number])
    else:
        _draw_stand(strip, rig)
    if isinstance(world, Lineside):
        _draw_lineside(strip, world)
    return strip


def _draw_stand(strip: Strip, rig: Rig) -> None:
    apart_m = next((each for each in _POSTS_M if strip.to_m - strip.from_m <= each * _MOST_POSTS), _POSTS_M[-1])
    posts_m = range(math.ceil(strip.from_m / apart_m) * apart_m, math.floor(strip.to_m), apart_m)
    kmh = rig.vehicle.design_speed_kmh
    strip.sections = [Section(strip.from_m, strip.to_m, kmh, str(kmh))]
    strip.spots = [(f"{at_m} m", at_m) for at_m in posts_m]
    strip.trains = [(rig.number, strip.front_m)]


def _draw_line(strip: Strip, world: LineWorld[Any, Any, Any], journey: Journey[Any]) -> None:
    line = journey.line
    limits = line.limits_kmh.sections(strip.from_m, strip.to_m)
    on_track = ((max(from_m, line.from_m), min(to_m, line.to_m), kmh) for from_m, to_m, kmh in limits)
    strip.sections = [Section(from_m, to_m, kmh, f"{kmh:g}") for from_m, to_m, kmh in on_track if from_m < to_m]
    strip.stations = list(line.stations)
    strip.obstacles = [*world.obstacles(), Obstacle("the end of the track", line.to_m, line.to_m)]
    strip.spots = [(f"signal {each.name}", each.at_m) for each in line.signals if each.faces_travel]
    strip.spots += [(f"points {each.name}", each.at_m) for each in line.points]
    strip.spots += [(f"flood gate {each.name}", each.at_m) for each in line.flood_gates]
    strip.trains = [(number, other.front_m) for number, other in world.journeys.items() if other.line is line]


def _draw_lineside(strip: Strip, world: Lineside[Any, Any]) -> None:
    strip.restrictions = list(world.limits)
    for signal in world.signals:
        if strip.shows(signal.at_m if signal.distant_m is None else signal.distant_m, signal.at_m):
            at_stop = world.shows_stop(signal)
            strip.signals.append(Post(signal.at_m, signal.name, at_stop))
            if signal.distant_m is not None:
                strip.signals.append(Post(signal.distant_m, signal.name, at_stop, is_distant=True))


def _next_stop(journey: Journey[Any], stations: Sequence[Station]) -> tuple[str, float, bool] | None:
    """Its name, the way to its mark, and whether that is near enough. One that was overrun stays a little longer."""
    for station in stations:
        way_m = station.stop_m - journey.front_m
        was_served = station.name in journey.stopping_errors_m or station.stop_m <= journey.start_m
        if way_m >= -(AT_MARK_M if was_served else _OVERRUN_M):
            return station.name, way_m, abs(way_m) <= AT_MARK_M
    return None
