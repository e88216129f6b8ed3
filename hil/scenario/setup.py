"""Whether all that a scenario says of its line exists."""

from typing import NoReturn

from hil.errors import InputError
from hil.files.tables import Place, located, suggestion
from hil.line.line import PLATFORM_M, Line
from hil.scenario.keys import Keys
from hil.scenario.model import Scenario


def check_on_line(scenario: Scenario, line: Line) -> None:
    """Refuses a position that is off the track, and a name that the line does not have."""
    table = scenario.line
    assert table
    positions: list[tuple[Place, float]] = []
    if table.obstacle_m is not None:
        positions.append((("line", "obstacle_m"), table.obstacle_m))
    if table.start_m is not None:
        positions += [(("line", "start_m"), table.start_m - back_m * line.sign) for back_m in (0, PLATFORM_M)]
    for place, keys in scenario.in_order():
        _check_names(scenario, line, place, keys)
        positions += [((*place, *below), position_m) for below, position_m in keys.places()]
    from_m, to_m = sorted((line.from_m * line.sign, line.to_m * line.sign))
    for place, position_m in positions:
        if not from_m <= position_m <= to_m:
            refuse(scenario, place, f"{position_m:g} m is off the track, which runs from {from_m:g} to {to_m:g} m")


def _check_names(scenario: Scenario, line: Line, place: Place, keys: Keys) -> None:
    for key in keys.NAME_THINGS:
        names = [each.name for each in getattr(line, key, line.stations)]
        for name in getattr(keys, key) or ():
            if name.lower() not in map(str.lower, names):
                hint = suggestion(name, names) if names else f"it has no {key.replace('_', ' ')}"
                refuse(scenario, (*place, key), f'"{name}" is not on the line; {hint}')


def refuse(scenario: Scenario, place: Place, cause: str) -> NoReturn:
    """Raises the InputError for this place of the scenario's file."""
    with located(scenario.path, place):
        raise InputError(cause)
