"""What the page is told once: the dial, the lamps, the desk and the switches of this system and this train."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hil.cab.lamps import Drawing, Lamp, lamps
from hil.cab.part import HERE, Cab, HeldButton, Readout, cab_of
from hil.cab.switches import PANELS, Switch
from hil.scenario.model import Scenario

_DIALS = ((100, 10, 2.5), (140, 20, 5), (180, 20, 5), (250, 50, 10), (300, 50, 10), (400, 50, 10))
"""In km/h: the full scale, from numeral to numeral, and from tick to tick."""
_OVERSPEED_PERCENT = 110
_TEST = HeldButton("test_button", "Test", ("t",), "Self-test, at standstill")


def layout(scenario: Scenario, switches: Sequence[Switch]) -> dict[str, Any]:
    system, design_kmh = scenario.SYSTEM, scenario.settings().design_speed_kmh
    cab = cab_of(system)
    panels = [each for each in (PANELS | dict(cab.panels)).items() if any(s.panel == each[0] for s in switches)]
    return {
        "title": scenario.title or scenario.name,
        "system": system.name,
        "has_line": scenario.line is not None,
        "design_kmh": design_kmh,
        "length_m": scenario.stock().length_m,
        "dial": next((each for each in _DIALS if 100 * each[0] >= _OVERSPEED_PERCENT * design_kmh), _DIALS[-1]),
        "lamps": [_lamp(lamp) for lamp in lamps(cab.lamps)],
        "readouts": _labels(cab.readouts),
        "rows": [(name, _labels(row)) for name, row in cab.rows.items()],
        "next_limit": cab.next_limit,
        "bar_m": cab.bar_m,
        "buttons": [button._asdict() for button in held_buttons(cab)],
        "modes": [(mode, cab.modes.get(mode, "")) for mode in system.modes],
        "drivers": list(drivers(cab).items()),
        "hears": cab.hears is not None,
        "panels": panels,
        "switches": [{"panel": s.panel, "label": s.label, "positions": list(s.positions.items())} for s in switches],
        "example": cab.example,
        "tools": [tool._asdict() for tool in cab.tools],
        "here": HERE,
        "files": list(own_files(cab)),
    }


def held_buttons(cab: Cab) -> list[HeldButton]:
    return [*cab.buttons, _TEST]


def drivers(cab: Cab) -> dict[str, str]:
    """The labels of those to whom the desk can hand over."""
    return {"careful": "Careful driver", **cab.drivers}


def own_files(cab: Cab) -> dict[str, Path]:
    """By their addresses, the system's files for the page."""
    return {f"system/{path.name}": path for path in sorted(cab.static.iterdir())} if cab.static else {}


def _lamp(lamp: Lamp) -> dict[str, Any]:
    icon = {"path": lamp.icon.path} if isinstance(lamp.icon, Drawing) else {"icon": lamp.icon}
    tone = lamp.tone._asdict() if lamp.tone else None
    return {"name": lamp.name, "label": lamp.label, "colour": lamp.colour, "tone": tone, **icon}


def _labels(readouts: Sequence[Readout]) -> list[tuple[str, str]]:
    return [(each.name, each.label) for each in readouts]
