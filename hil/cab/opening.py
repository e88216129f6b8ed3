"""From the argument of `atp cab` to the scenario that a drive starts from."""

import tomllib
from pathlib import Path

from hil.bundled import LINES, find_scenario, scenario_paths
from hil.errors import InputError
from hil.files.tables import suggestion
from hil.files.text import read_text
from hil.line.keys import LineTable
from hil.line.reading import find_line
from hil.scenario.model import Scenario
from hil.scenario.reading import load_scenario
from hil.systems.sop.wayside.reading import load_line

STAND = "stand"


def open_scenario(name: str) -> Scenario:
    """`name` is a scenario or a line, as a file or bundled, or the bare test stand."""
    path = Path(name)
    if not (path.suffix or len(path.parts) > 1 or path.exists()):
        return _bundled(name)
    if path.suffix.lower() == ".json" or _is_line_file(path):
        return _on_line(str(path.absolute()), path)
    return load_scenario(path)


def _bundled(name: str) -> Scenario:
    lines, scenarios = [path.stem for path in LINES.glob("*.toml")], scenario_paths()
    if name.lower() == STAND:
        return Scenario.model_validate({"title": "Test stand", "start": {"step": 60}})
    if name.lower() in lines:
        return _on_line(name.lower(), find_line(name))
    if name.lower() in scenarios:
        return load_scenario(find_scenario(name))
    hint = suggestion(name, [STAND, *lines, *scenarios])
    hint = hint if hint.endswith("?") else "see `atp list`"
    raise InputError(f"{name}: no such file, bundled scenario or bundled line; {hint}")


def _is_line_file(path: Path) -> bool:
    try:
        return "station" in map(str.lower, tomllib.loads(read_text(path)))
    except (ValueError, RecursionError):
        return False  # the scenario's reader says what is wrong


def _on_line(track: str, path: Path) -> Scenario:
    line = load_line(path)
    return Scenario(title=line.name, line=LineTable(track=track, turnback=line.turnback is not None))
