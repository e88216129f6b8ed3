"""What bars or restricts the way, from what a scenario has set."""

from collections.abc import Iterator
from dataclasses import dataclass

from hil.line.keys import LineKeys, TemporaryRestriction
from hil.line.line import LOWEST_LIMIT_KMH, PLATFORM_M, Limit, Line


@dataclass(frozen=True, slots=True)
class Obstacle:
    """Something that no train may run into."""

    name: str
    from_m: float
    to_m: float
    overlap_locked: bool = False
    """It is a signal and its overlap. A train may draw up to the signal, and is sure to stop within the overlap."""
    is_signal: bool = False

    @property
    def danger_m(self) -> float:
        """What no train may pass."""
        return self.to_m if self.overlap_locked else self.from_m


class Settings:
    """The state of the line's equipment. Names are in lower case."""

    def __init__(self, obstacle_m: float | None) -> None:
        self._obstacle_m = obstacle_m
        self._restrictions: list[TemporaryRestriction] = []
        self._states: dict[tuple[str, str], str | bool] = {}

    def apply(self, keys: LineKeys) -> None:
        if keys.obstacle_m is not None:
            self._obstacle_m = None if isinstance(keys.obstacle_m, str) else keys.obstacle_m
        if keys.restrictions is not None:
            self._restrictions = keys.restrictions
        for kind in ("signals", "points", "flood_gates", "emergency_buttons"):
            for name, state in (getattr(keys, kind) or {}).items():
                self._states[kind, name.lower()] = state

    def limits(self, line: Line) -> Iterator[Limit]:
        """The temporary restrictions that a train can run through."""
        return (limit for limit in self._restricted(line) if limit[2] >= LOWEST_LIMIT_KMH)

    def obstacles(self, line: Line) -> Iterator[Obstacle]:
        if self._obstacle_m is not None:
            yield Obstacle("the obstacle", self._obstacle_m * line.sign, self._obstacle_m * line.sign)
        for from_m, to_m, kmh in self._restricted(line):
            if kmh < LOWEST_LIMIT_KMH:
                yield Obstacle("the restriction to 0", from_m, to_m)
        for signal in line.signals:
            state = self._states.get(("signals", signal.name.lower()), "clear")
            if signal.faces_travel and state != "clear":
                locked = state == "stop-overlap-locked"
                name = "the overlap of " * locked + f"signal {signal.name}"
                yield Obstacle(name, signal.at_m, signal.at_m + signal.overlap_m * locked, locked, is_signal=True)
        for points in line.points:
            if self._states.get(("points", points.name.lower())) == "undetected":
                yield Obstacle(f"points {points.name}", points.at_m, points.at_m)
        for gate in line.flood_gates:
            if self._states.get(("flood_gates", gate.name.lower()), "open") != "open":
                yield Obstacle(f"flood gate {gate.name}", gate.at_m, gate.at_m)
        for station in line.stations:
            if self._states.get(("emergency_buttons", station.name.lower())):
                yield Obstacle(f"the emergency stop at {station.name}", station.stop_m - PLATFORM_M, station.stop_m)

    def _restricted(self, line: Line) -> Iterator[Limit]:
        for each in self._restrictions:
            from_m, to_m = sorted((each.from_m * line.sign, each.to_m * line.sign))
            yield from_m, to_m, each.kmh
