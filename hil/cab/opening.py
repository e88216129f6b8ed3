"""From the arguments of `atp cab` to the scenario that a drive starts from."""

import tomllib
from pathlib import Path
from typing import Any

from hil.bundled import LINES, find_scenario, scenario_paths
from hil.cab.part import STAND, cab_of
from hil.core.stock import FOLDER, find_stock
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.files.tables import check_table, suggestion
from hil.files.text import read_text
from hil.line.reading import find_line, read_line
from hil.scenario.model import Scenario
from hil.scenario.reading import load_scenario, scenario_model


def open_scenario(name: str | None = None, system_name: str | None = None, stock: str | None = None) -> Scenario:
    """`name` is a scenario or a line, as a file or bundled, or the bare test stand. None is the system's own line."""
    system = find_system(system_name)
    path = _bundled(cab_of(system).line, system) if name is None else _find(name, system)
    if path is None:
        return _made_up(system, stock, title="Test stand", start=dict(cab_of(system).stand))
    if path.suffix.lower() == ".json" or _is_line_file(path):
        line = read_line(path)[0]
        table = {"track": portable(path, LINES), **cab_of(system).line_keys(line)}
        return _made_up(system, stock, title=line.name, line=table)
    scenario = load_scenario(path)
    if system_name is not None and scenario.SYSTEM is not system:
        raise InputError(f"{name}: is a scenario of system {scenario.SYSTEM.name}, but --system is {system.name}")
    if stock is not None:
        raise InputError(f"--stock is for a line or the stand; {name} is a scenario, whose [train] names its stock")
    return scenario


def portable(path: Path, bundled: Path) -> str:
    """What names a file from any folder: its bare name if it is in the folder `bundled`, else its absolute path."""
    return path.stem if path.parent == bundled else str(path.parent.resolve() / path.name)


def _find(name: str, system: System) -> Path | None:
    path = Path(name)
    return path if path.suffix or len(path.parts) > 1 or path.exists() else _bundled(name, system)


def _bundled(name: str, system: System) -> Path | None:
    """None is the test stand."""
    lines, scenarios = [path.stem for path in LINES.glob("*.toml")], scenario_paths()
    if name.lower() == STAND:
        return None
    if name.lower() in lines:
        return find_line(name)
    if name.lower() in scenarios:
        return scenario_paths(system).get(name.lower()) or find_scenario(name)
    hint = suggestion(name, [STAND, *lines, *scenarios])
    hint = hint if hint.endswith("?") else "see `atp list`"
    raise InputError(f"{name}: no such file, bundled scenario or bundled line; {hint}")


def _is_line_file(path: Path) -> bool:
    try:
        return "station" in map(str.lower, tomllib.loads(read_text(path)))
    except (ValueError, RecursionError):
        return False  # the scenario's reader says what is wrong


def _made_up(system: System, stock: str | None, **tables: Any) -> Scenario:
    """It has no file, so a message names the option in place of a key."""
    if stock is not None:
        try:
            tables["train"] = {"stock": portable(find_stock(stock), FOLDER)}
        except InputError as error:
            raise InputError(f"--stock: {error}") from None
    scenario = check_table(tables, "cab", scenario_model(system))
    try:
        scenario.stock()
        system.part("bench").world(scenario)
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        if not place.startswith(f"{scenario.path}, "):
            raise
        raise InputError(f"--stock: {cause}" if place.endswith("stock") else cause) from None
    return scenario
