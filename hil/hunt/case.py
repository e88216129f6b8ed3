"""One run of the hunt as plain data: a line, a set-up, what happens, and the moment at which all of it clears."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

from hil.campaign.script import Tables
from hil.files.tables import check_table
from hil.scenario.faults import SOUND
from hil.scenario.model import Scenario
from hil.systems.sop.wayside.reading import load_line
from hil.systems.sop.wayside.world import LineWorld

_CLEARED: Tables = SOUND | {
    "adhesion": "dry",
    "loop": "on",
    "bit_error_rate": 0,
    "obstacle_m": "none",
    "restrictions": [],
    "hold": [],
    "skip": [],
    "recall": False,
}
_CLEARED_BY_NAME = {
    "signals": "clear",
    "points": "detected",
    "flood_gates": "open",
    "emergency_buttons": False,
    "computers": ["ok"] * 3,
}


@dataclass(frozen=True)
class Case:
    """`tables` are a scenario's, without its events and without the name of its line."""

    line: Tables
    tables: Tables
    clears_s: float
    events: list[Tables] = field(default_factory=list)

    def clearing(self) -> Tables:
        """The event that ends every fault, obstacle and weather, and gives each train to the procedure."""
        keys: Tables = {}
        for event in (self.tables["start"], *self.events):
            for key, value in event.items():
                if key in _CLEARED:
                    keys[key] = _CLEARED[key]
                elif key in _CLEARED_BY_NAME:
                    keys[key] = keys.get(key, {}) | dict.fromkeys(value, _CLEARED_BY_NAME[key])
                elif key == "transmitter":
                    keys[key] = value | {"state": "reset"}
        return {"at_s": self.clears_s, **keys, "driver": "procedure"}

    def scenario_tables(self, line_file: str, until_s: float | None = None) -> Tables:
        """With `until_s`, the run ends then."""
        events = [event for event in (*self.events, self.clearing()) if until_s is None or event["at_s"] < until_s]
        duration = {} if until_s is None else {"duration_s": until_s}
        return duration | self.tables | {"line": {"track": line_file} | self.tables["line"], "event": events}

    @contextmanager
    def staged(self) -> Iterator[tuple[Scenario, LineWorld]]:
        """Its scenario and its world, through the line's file as `atp run` reads it. Raises InputError if it cannot."""
        with TemporaryDirectory(prefix="atp-") as folder:
            path = Path(folder, "line.toml")
            path.write_text(tomli_w.dumps(self.line), encoding="utf-8")
            # The events are applied by the hunt, which also decides when the run ends.
            scenario = check_table(self.scenario_tables(path.name) | {"event": []}, "the hunt", Scenario)
            yield scenario, LineWorld(scenario, load_line(path, None, self.tables["line"].get("direction", "up")))
