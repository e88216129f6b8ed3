"""TOML files checked against pydantic models, with one message that names the place and the nearest valid word."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, ValidationError, model_validator
from pydantic_core.core_schema import no_info_plain_validator_function

from hil.errors import InputError
from hil.files.text import read_text

Place = Sequence[str | int]
UNKNOWN_KEY = "unknown key"


class Misplaced(ValueError):
    """For a model's validator: what is wrong, and at which key below that model."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(cause)
        self.place = tuple(place)


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message about a mistyped word."""
    by_case = {choice.lower(): choice for choice in valid}
    near = difflib.get_close_matches(word.lower(), by_case, n=1, cutoff=0.5)
    return f'did you mean "{by_case[near[0]]}"?' if near else "use one of: " + ", ".join(by_case.values())


def choice(*words: str, low: float | None = None, high: float | None = None) -> GetPydanticSchema:
    """For `Annotated`: one of these words in any letter case, or a number from `low` to `high` if they are given."""
    by_case = {word.lower(): word for word in words}
    numbers = "" if low is None else f"a number from {low:g} to {high:g}"

    def check(value: object) -> str | float:
        if isinstance(value, str):
            if value.strip().lower() in by_case:
                return by_case[value.strip().lower()]
            also = f" (or {numbers}, without quotes)" if numbers else ""
            raise ValueError(f'"{value}" is not known; {suggestion(value, words)}{also}')
        if low is not None and high is not None and isinstance(value, int | float) and not isinstance(value, bool):
            if low <= value <= high:
                return value
        raise ValueError(f"{value!r} is not valid; use one of: " + ", ".join(filter(None, (*words, numbers))))

    schema: dict[str, Any] = {"enum": list(words)}
    if numbers:
        schema = {"anyOf": [schema, {"type": "number", "minimum": low, "maximum": high}]}
    return checked_by(check, schema)


def checked_by(check: Callable[[Any], Any], json_schema: dict[str, Any]) -> GetPydanticSchema:
    """For `Annotated`: a function that alone checks and normalises the value, and what editors are to be told."""
    return GetPydanticSchema(lambda *_: no_info_plain_validator_function(check), lambda *_: dict(json_schema))


class Table(BaseModel):
    """A TOML table. Keys may be in any letter case; an unknown key, or a value of another type, is refused."""

    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        table: dict[str, Any] = {}
        for key, value in data.items():
            if key.lower() not in keys:
                raise Misplaced([key], f"{UNKNOWN_KEY}; {suggestion(key, keys)}")
            if key.lower() in table:
                raise Misplaced([key], "given twice")
            table[key.lower()] = value
        return table


T = TypeVar("T", bound=BaseModel)


def load_toml(path: Path, model: type[T]) -> T:
    """Reads and checks a TOML file of up to 1 MiB."""
    return parse_toml(read_text(path), str(path), model)


def parse_toml(text: str, source: str, model: type[T]) -> T:
    """Checks TOML text; `source` names it in messages."""
    return check_table(toml_data(text, source), source, model, text)


def toml_data(text: str, source: str) -> dict[str, Any]:
    """TOML text, parsed and not yet checked."""
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid TOML: {error}") from None
    if not data:
        raise InputError(f"{source}: is empty")
    return data


def check_table(data: object, source: str, model: type[T], text: str = "") -> T:
    """Checks parsed data. With the TOML `text` that it came from, a message gives the line too."""
    try:
        return model.model_validate(data)
    except ValidationError as errors:
        error = errors.errors()[0]
        cause = error.get("ctx", {}).get("error")
        place = (*error["loc"], *getattr(cause, "place", ()))
        if cause is not None:
            message = str(cause)
        elif error["type"] == "missing":
            message = "is missing"
        else:
            wanted = re.sub(r"valid dictionary.*", "table", error["msg"].removeprefix("Input "))
            message = f"{wanted}, not {error['input']!r:.60}"
        raise InputError(f"{describe_place(source, place, text)}: {message}") from None


@contextmanager
def located(path: Path, place: Place) -> Iterator[None]:
    """Puts this place of a TOML file in front of an InputError's message."""
    try:
        yield
    except InputError as error:
        text = read_text(path) if path.is_file() else ""
        raise InputError(f"{describe_place(str(path), place, text)}: {error}") from None


def describe_place(source: str, place: Place, text: str = "") -> str:
    """For example `a.toml, line 9, event 2, step`."""
    line = _line_of(text, place)
    keys = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in place)
    return f"{source}{f', line {line}' if line else ''}{keys}"


def _line_of(text: str, place: Place) -> int | None:
    """The line of the longest leading part of `place` that is a header or a key. tomllib keeps no positions."""
    wanted = tuple(part.lower() if isinstance(part, str) else part for part in place)
    table: tuple[str | int, ...] = ()
    seen: dict[str, int] = {}
    best, best_length = None, 0
    for number, line in enumerate(text.lower().split("\n"), 1):
        if header := re.match(r"\s*\[(\[?)\s*([a-z_][\w.]*)\s*\]", line):
            table = tuple(header[2].split("."))
            if header[1]:
                seen[header[2]] = seen.get(header[2], -1) + 1
                table += (seen[header[2]],)
            here = table
        elif key := re.match(r"""\s*["']?([\w-]+)["']?\s*[=.]""", line):
            here = (*table, key[1])
        else:
            continue
        if len(here) > best_length and wanted[: len(here)] == here:
            best, best_length = number, len(here)
    return best
