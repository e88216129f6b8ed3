"""A drive as a scenario file that replays it."""

import math
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from hil.bundled import LINES
from hil.cab.drive import Drive
from hil.cab.opening import portable
from hil.core.row import Row
from hil.core.stock import FOLDER, find_stock
from hil.errors import InputError
from hil.files.text import MIB
from hil.line.reading import find_line

_END = """[[expect]]
says = "The replay ends where the drive did"
train = {row.train}
at_end = {{ position_m = {position}, speed_kmh = {speed}, emergency_brake = {emergency} }}
"""


def save(drive: Drive, folder: Path) -> Path:
    """Writes the first of drive-1.toml, drive-2.toml and so on that does not exist."""
    try:
        data = scenario_text(drive).encode()
    except UnicodeEncodeError:
        raise InputError("the line's or the train's path is not Unicode text, so a scenario cannot name it") from None
    if len(data) > MIB:
        raise InputError("the drive is larger than a scenario's limit of 1 MiB")
    paths = (folder / f"drive-{number}.toml" for number in count(1))
    return next(path for path in paths if _create(path, data))


def scenario_text(drive: Drive) -> str:
    """The scenario's set-up and all that has happened. Its expectations were for another run, and are left out."""
    if not drive.done_s:
        raise InputError("there is nothing to save yet")
    events = [{"at_s": at_s, **keys.given()} for at_s, keys in drive.history if at_s < drive.done_s]
    parts = [tomli_w.dumps(_set_up(drive)), *map(_event, events)]
    if drive.scenario.line:
        parts.append("# This keeps the last train on the line to the end.\n" + _event({"at_s": drive.done_s}))
    return "\n".join([*parts, *map(_end_of, drive.rows)])


def _set_up(drive: Drive) -> dict[str, Any]:
    scenario = drive.scenario
    left_out = {"system", "requirements", "event", "expect"}
    tables: dict[str, Any] = {**scenario.heading(), "title": ""}
    tables |= scenario.model_dump(exclude_defaults=True, by_alias=True, exclude=left_out)
    tables |= {"title": f"A drive from the cab: {scenario.title or scenario.name}", "duration_s": drive.done_s}
    if scenario.train.stock:
        tables["train"]["stock"] = portable(find_stock(scenario.train.stock, scenario.path.parent), FOLDER)
    if scenario.line:
        track = portable(find_line(scenario.line.track, scenario.path.parent), LINES)
        tables["line"] |= {"track": track, **drive.cab.saved_line_keys(drive.world)}
    return tables


def _event(table: dict[str, Any]) -> str:
    return tomli_w.dumps({"event": table}).replace("[event]", "[[event]]", 1)


def _end_of(row: Row) -> str:
    emergency = "true" if row.emergency_brake else "false"
    return _END.format(row=row, position=_around(row.position_m), speed=_around(row.speed_kmh), emergency=emergency)


def _around(value: float) -> str:
    return f"{{ min = {math.floor(value * 100 - 0.5) / 100}, max = {math.ceil(value * 100 + 0.5) / 100} }}"


def _create(path: Path, data: bytes) -> bool:
    """False if the name is taken."""
    created = False
    try:
        with path.open("xb") as file:
            created = True
            file.write(data)
    except FileExistsError:
        return False
    except OSError as error:
        if created:
            path.unlink(missing_ok=True)
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    return True
