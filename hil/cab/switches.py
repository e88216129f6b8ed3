"""The bench's switches. Each position is some scenario keys, and the first is the normal one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from firmware.systems.sop.ato.inputs import CAPS_KMH
from hil.cab.drive import flattened
from hil.line.line import Line
from hil.scenario.keys import Keys
from hil.telegram.codec import STEPS, step_kmh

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
    "far_cab": "Far cab link",
}
_TACHO_FACTORS = {"slips 20%": 1.2, "slides 20%": 0.8, "reversed": -1}
_FACTORS: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(("tacho1", "tacho2", "tacho3"), _TACHO_FACTORS),
    "service_brake": {"80% of its force": 0.8, "40% of its force": 0.4},
}
_RAILS = {"dry": "dry", "damp, 0.15": 0.15, "wet, 0.08": 0.08, "slippery, 0.05": 0.05}
_COMPUTERS = {
    "ok": ["ok", "ok", "ok"],
    "one dead": ["dead", "ok", "ok"],
    "one wrong": ["wrong-step", "ok", "ok"],
    "two dead": ["dead", "dead", "ok"],
}


@dataclass(frozen=True)
class Switch:
    """With one position it is a push button."""

    panel: str
    label: str
    positions: Mapping[str, Mapping[str, Any]]

    def position(self, held: Mapping[str, Any]) -> str | None:
        """The position that these values of `Drive.held` amount to, if any does."""
        normal = dict(flattened(next(iter(self.positions.values()))))
        for name, keys in self.positions.items():
            if all(_same(held.get(key, normal.get(key)), value) for key, value in flattened(keys)):
                return name
        return None


def _same(held: object, value: object) -> bool:
    """A step may be spelt as a number or as text."""
    return held == value or str(held).lower() == str(value) or (held in (0, "0") and value == "0p")


def switches(line: Line | None) -> list[Switch]:
    """Those of the receiver and the train, then those of the test stand or of this line."""
    return [*_faults(), *_wayside(line), *_ato(line)] if line else [*_faults(), *_stand()]


@cache
def _schema() -> dict[str, Any]:
    return dict(Keys.model_json_schema()["properties"])


def _words(key: str) -> dict[str, Any]:
    """All the words that a key takes."""
    return {word: word for form in _schema()[key].get("anyOf", [_schema()[key]]) for word in form.get("enum", ())}


def _selector(panel: str, label: str, key: str, values: Mapping[str, Any]) -> Switch:
    return Switch(panel, label, {name: {key: value} for name, value in values.items()})


def _button(panel: str, label: str, **keys: Any) -> Switch:
    return Switch(panel, label, {label: keys})


def _faults() -> Iterator[Switch]:
    for key, label in _FAULTS.items():
        yield _selector("faults", label, key, {**_words(key), **_FACTORS.get(key, {})})
    yield _selector("faults", "Rail", "adhesion", _RAILS)
    yield _selector("faults", "Door contact", "doors_closed", {"closed": True, "open": False})
    rates = {"none": 0.0, "0.001": 0.001, "0.01": 0.01, "0.05": 0.05, "0.5": 0.5}
    yield _selector("faults", "Bit errors", "bit_error_rate", rates)
    yield _button("faults", "Gap of 20 m", gap_m=20)
    yield _button("faults", "Gap of 50 m", gap_m=50)


def _stand() -> Iterator[Switch]:
    steps = {step: {"format": "sop3", "step": _spelt(step)} for step in ("0p", *STEPS["sop3"])}
    steps |= {f"{s} (SOP-2W)": {"format": "sop2w", "step": _spelt(s)} for s in sorted(STEPS["sop2w"], key=step_kmh)}
    yield Switch("track", "Step", steps)
    yield _selector("track", "Platform", "platform", _words("platform"))
    yield _selector("track", "Gradient", "gradient_permil", {"level": 0.0} | _gradients((40, 20, -20, -40)))
    yield _selector("track", "Loop", "loop", _words("loop"))
    yield _button("track", "Next block: free", loop="next")
    yield _button("track", "Next: occupied", loop="next-occupied")


def _spelt(step: str) -> str | int:
    return "0p" if step == "0" else int(step) if step.isdigit() else step


def _gradients(permils: Sequence[int]) -> dict[str, float]:
    return {f"{abs(permil)}‰ {'up' if permil > 0 else 'down'}": float(permil) for permil in permils}


def _wayside(line: Line) -> Iterator[Switch]:
    def named(label: str, key: str, name: str, values: Mapping[str, Any]) -> Switch:
        return _selector("track", label, key, {word: {name: value} for word, value in values.items()})

    yield _selector("track", "Loop", "loop", {"on": "on", "silent": "silent"})
    aspects = {"clear": "clear", "stop": "stop", "overlap locked": "stop-overlap-locked"}
    for signal in line.signals:
        yield named(f"Signal {signal.name}", "signals", signal.name, aspects)
    for points in line.points:
        yield named(f"Points {points.name}", "points", points.name, {w: w for w in ("detected", "undetected")})
    for gate in line.flood_gates:
        yield named(f"Gate {gate.name}", "flood_gates", gate.name, {w: w for w in ("open", "moving", "closed")})
    for station in line.stations:
        yield named(f"{station.name}: stop button", "emergency_buttons", station.name, {"off": False, "pressed": True})
    for station in line.stations:
        yield named(f"{station.name}: computers", "computers", station.name, _COMPUTERS)


def _ato(line: Line) -> Iterator[Switch]:
    """The driver's buttons (ATO-3), ATO's faults, and the dispatcher's orders (WAY-6)."""
    yield _selector("ato", "Depart button", "depart", {"when ready": True, "not pressed": False})
    yield _selector("ato", "Speed cap", "ato_cap_kmh", {f"{kmh} km/h": kmh for kmh in reversed(CAPS_KMH)})
    yield _selector("ato", "Button held", "ato_button", _words("ato_button"))
    yield _selector("ato", "ATO's board", "ato", _words("ato"))
    stations: dict[str, list[str]] = {"no station": []}
    yield _selector("ato", "Hold at", "hold", stations | {each.name: [each.name] for each in line.stations})
    yield _selector("ato", "Skip", "skip", stations | {each.name: [each.name] for each in line.stations[1:-1]})
    yield _selector("ato", "Recall", "recall", {"no": False, "yes": True})
    yield _selector("ato", "Correction", "correction_s", {"none": 0} | {f"{s:+} s": s for s in (-30, -10, 10, 30, 60)})
