"""The bench's switches. Each position is some scenario keys, and the first is the normal one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from hil.line.line import Line
from hil.scenario.keys import Keys

PANELS = {"faults": "Faults", "track": "Track"}

_FAULTS = {
    "channel_a": "Channel A",
    "channel_b": "Channel B",
    "crosslink": "Cross-link",
    "tacho1": "Tachometer 1",
    "tacho2": "Tachometer 2",
    "tacho3": "Tachometer 3",
    "service_brake": "Service brake",
    "welded": "Welded relay",
    "stuck_pin": "Stuck pin",
    "stuck_contact": "Stuck contact",
    "can": "CAN bus",
}
_TACHO_FACTORS = {"slips 20%": 1.2, "slides 20%": 0.8, "reversed": -1}
_FACTORS: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(("tacho1", "tacho2", "tacho3"), _TACHO_FACTORS),
    "service_brake": {"80% of its force": 0.8, "40% of its force": 0.4},
}
_RAILS = {"dry": "dry", "damp, 0.15": 0.15, "wet, 0.08": 0.08, "slippery, 0.05": 0.05}
_GRADIENTS = {"level": 0.0, "40‰ up": 40.0, "20‰ up": 20.0, "20‰ down": -20.0, "40‰ down": -40.0}


@dataclass(frozen=True)
class Switch:
    """With one position it is a push button."""

    panel: str
    label: str
    positions: Mapping[str, Mapping[str, Any]]
    spelt: Callable[[Any], object] = lambda value: value
    """For values that a scenario can spell in several ways: the spelling of the positions."""
    is_first: bool = False
    """For a system's own: whether it precedes the common ones of its panel."""

    def first(self) -> Self:
        return replace(self, is_first=True)

    def position(self, held: Mapping[str, Any]) -> str | None:
        """The position that these values of `Drive.held` amount to, if any does."""
        normal = dict(flattened(next(iter(self.positions.values()))))
        for name, keys in self.positions.items():
            if all(self.spelt(held.get(key, normal.get(key))) == value for key, value in flattened(keys)):
                return name
        return None


def flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`signals = { M1 = "stop" }` becomes `signals.m1`, for each name holds its own value."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name.lower()}", each) for name, each in value.items())
        else:
            yield key, value


def selector(panel: str, label: str, key: str, values: Mapping[str, Any]) -> Switch:
    """Sets one key. `values` are by the positions' names."""
    return Switch(panel, label, {name: {key: value} for name, value in values.items()})


def named(label: str, key: str, name: str, values: Mapping[str, Any]) -> Switch:
    """Sets the state of one of a line's things."""
    return selector("track", label, key, {word: {name: value} for word, value in values.items()})


def button(panel: str, label: str, **keys: Any) -> Switch:
    return Switch(panel, label, {label: keys})


def words(model: type[Keys], key: str) -> dict[str, Any]:
    """All the words that a key takes, as a selector's values."""
    schema = _schema(model)[key]
    return {word: word for form in schema.get("anyOf", [schema]) for word in form.get("enum", ())}


def switches(model: type[Keys], line: Line | None, own: Iterable[Switch]) -> list[Switch]:
    """Those of the receiver and the train, those of the test stand or of this line, and a system's own."""
    track = _wayside(line) if line else [selector("track", "Gradient", "gradient_permil", _GRADIENTS)]
    return sorted([*_faults(model), *track, *own], key=lambda switch: not switch.is_first)


@cache
def _schema(model: type[Keys]) -> dict[str, Any]:
    return dict(model.model_json_schema()["properties"])


def _faults(model: type[Keys]) -> Iterator[Switch]:
    for key, label in _FAULTS.items():
        yield selector("faults", label, key, {**words(model, key), **_FACTORS.get(key, {})})
    yield selector("faults", "Rail", "adhesion", _RAILS)
    yield selector("faults", "Door contact", "doors_closed", {"closed": True, "open": False})


def _wayside(line: Line) -> Iterator[Switch]:
    aspects = {"clear": "clear", "stop": "stop", "overlap locked": "stop-overlap-locked"}
    for signal in line.signals:
        yield named(f"Signal {signal.name}", "signals", signal.name, aspects)
    for points in line.points:
        yield named(f"Points {points.name}", "points", points.name, {w: w for w in ("detected", "undetected")})
    for gate in line.flood_gates:
        yield named(f"Gate {gate.name}", "flood_gates", gate.name, {w: w for w in ("open", "moving", "closed")})
    for station in line.stations:
        yield named(f"{station.name}: stop button", "emergency_buttons", station.name, {"off": False, "pressed": True})
