"""From a file or a table to the scenario of the system that it names."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from hil.core.system import System, find_system, systems
from hil.errors import InputError
from hil.files.tables import UNKNOWN_KEY, Place, check_table, describe_place, toml_data
from hil.files.text import read_text
from hil.scenario.model import Scenario


def scenario_model(system: System) -> type[Scenario]:
    model: type[Scenario] = system.part("keys").Scenario
    return model


def load_scenario(path: Path) -> Scenario:
    """Reads and checks a scenario file."""
    text = read_text(path)
    scenario = check_scenario(toml_data(text, str(path)), str(path), text)
    scenario._path = path
    return scenario


def check_scenario(data: dict[str, object], source: str, text: str = "") -> Scenario:
    """Checks a scenario's tables; `source` names them in messages. With the TOML `text`, a message gives the line."""
    name = next((value for key, value in data.items() if key.lower() == "system"), None)
    try:
        system = find_system(None if name is None else str(name))
    except InputError as error:
        raise InputError(f"{describe_place(source, ['system'], text)}: {error}") from None
    try:
        return check_table(data, source, scenario_model(system), text)
    except InputError as error:
        place, unknown, _ = str(error).partition(UNKNOWN_KEY)
        owners = unknown and _owners(data, system)
        if owners:
            raise InputError(f"{place}is no key of system {system.name}, but of {' and '.join(owners)}") from None
        raise


def _owners(data: dict[str, object], system: System) -> list[str]:
    """The other systems that know the first key which this one does not."""
    unknown = next(_unknown_keys(data, system), None)
    return [other.name for other in systems().values() if unknown and unknown not in _unknown_keys(data, other)]


def _unknown_keys(data: dict[str, object], system: System) -> Iterator[Place]:
    try:
        scenario_model(system).model_validate(data)
    except ValidationError as errors:
        for error in errors.errors():
            cause = error.get("ctx", {}).get("error")
            if str(cause).startswith(UNKNOWN_KEY):
                yield (*error["loc"], *getattr(cause, "place", ()))
