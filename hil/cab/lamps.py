"""The display's lamps and sounds, and the lamps that every system has."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from firmware.records import ISOLATED
from hil.cab.heard import Heard, Rule, both, either, never
from hil.core.names import CORE_REASONS

Colour = Literal["green", "amber", "orange", "red", "blue", "white"]

_SELF_TEST = next(code for code, (name, _) in CORE_REASONS.items() if name == "self_test")


class Drawing(NamedTuple):
    """An icon, as the SVG path of its strokes in a field of 30 by 24."""

    path: str


class Tone(NamedTuple):
    hz: tuple[float, ...] = (440, 554)
    """These sound together."""
    wave: Literal["sine", "triangle", "square", "sawtooth"] = "sawtooth"
    beats_per_s: float = 0
    """0 is unbroken."""


@dataclass(frozen=True)
class Lamp:
    name: str
    label: str
    colour: Colour
    icon: str | Drawing
    steady: Rule = never
    flashing: Rule = never
    """It outranks `steady`."""
    tone: Tone | None = None
    """It sounds while the lamp is lit, so that no sound is without its lamp."""
    before: str = "ready"
    """For a system's own: the name of the common lamp that it precedes."""


LOUDSPEAKER = Drawing("M4 9h4l6-5v16l-6-5H4ZM18 8a5 5 0 0 1 0 8M22 4a11 11 0 0 1 0 16")
_BRAKE = "M7 12a8 8 0 1 0 16 0a8 8 0 1 0-16 0M6 3a13 13 0 0 0 0 18M24 3a13 13 0 0 1 0 18"
_NO_POWER = Drawing("M18 2 8 14h7l-3 8 10-12h-7ZM5 3l20 18")


def is_off(heard: Heard) -> bool:
    return bool(heard.lead["Mode"] == ISOLATED)


def _is_testing(heard: Heard) -> bool:
    return bool(heard.lead["Reason"] == _SELF_TEST)


def _has_failed(heard: Heard) -> bool:
    return not (heard.both("Ready") or _is_testing(heard) or is_off(heard))


def _permits(signal: str) -> Rule:
    return lambda heard: heard.both("Clocking") and heard.both(signal)


def _is_in_emergency(heard: Heard) -> bool:
    return not is_off(heard) and (_is_testing(heard) or not _permits("RunPermit")(heard))


_COMMON = (
    Lamp("ready", "Ready", "green", "✓", both("Ready")),
    Lamp("failed", "Failed", "red", "✕", _has_failed),
    Lamp("test", "Test", "amber", "T", lambda heard: heard.either("TestDue") or _is_testing(heard)),
    Lamp("traction_cut", "Traction cut", "amber", _NO_POWER, either("TractionCut")),
    Lamp("service_brake", "Service brake", "orange", Drawing(_BRAKE), either("ServiceBrake")),
    Lamp("emergency_brake", "Emergency brake", "red", Drawing(_BRAKE + "M15 7v6m0 2v2"), _is_in_emergency),
    Lamp("doors_left", "Doors\nleft", "green", "◀", _permits("DoorsLeftPermit")),
    Lamp("doors_right", "Doors\nright", "green", "▶", _permits("DoorsRightPermit")),
)


def lamps(own: Iterable[Lamp]) -> list[Lamp]:
    """A system's own among the common ones, in the order of reading."""
    every = list(_COMMON)
    for lamp in own:
        every.insert([each.name for each in every].index(lamp.before), lamp)
    return every
