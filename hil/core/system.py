"""What the platform knows of a protection system, and how it finds them all. See docs/adding-a-system.md."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from comparator import frame
from hil.core import names
from hil.core.row import Shown
from hil.errors import InputError
from hil.files.tables import suggestion

_PACKAGE = "hil.systems"
_FOLDER = Path(__file__).parents[1] / "systems"


class Logged(NamedTuple):
    """The system's part of a record in the log."""

    status: int
    contacts: int
    signal: int
    """The low eight bits of the word that its fitting names."""


@dataclass(frozen=True, eq=False)
class System:
    """The `SYSTEM` of a package in hil/systems. Its folders in firmware/systems and the channels have the same name."""

    name: str
    title: str
    fitting: ModuleType
    stock: str
    """The train that runs under it, unless another is named."""
    modes: Sequence[str]
    """From code 1, in which it is isolated."""
    reasons: Mapping[int, tuple[str, str]]
    """By code, the name and the meaning of each of its own."""
    aspects: Sequence[str]
    """All that its cab signal can show."""
    contacts: Mapping[int, str]
    """By bit, the name of each of its own on the shift registers."""
    pins: Mapping[int, tuple[str, str]]
    """By GPIO, the direction and the name of each of its own."""
    shown: Callable[[Sequence[int]], Shown]
    """Reads a decision."""
    events: Callable[[Logged], dict[str, str]]
    """The value of each of its events in a record of the log."""
    unremarkable: Mapping[str, str]
    """For each of those, the value that is not worth an event at power-up."""

    @property
    def code(self) -> int:
        """In a board's settings and log."""
        return int(self.fitting.CODE)

    @property
    def package(self) -> str:
        return self.fitting.__name__.split(".")[-2]

    @property
    def folder(self) -> Path:
        return _FOLDER / self.package

    @cached_property
    def decision_at(self) -> int:
        """Where the decision begins in a cross-link frame."""
        return frame.MEASUREMENT + int(self.fitting.RECORD_WORDS[1])

    @cached_property
    def frame_words(self) -> int:
        return self.decision_at + int(self.fitting.RECORD_WORDS[2]) + 1

    @cached_property
    def reason_names(self) -> dict[int, str]:
        """By code, the core's and its own."""
        return {code: name for code, (name, _) in sorted({**names.CORE_REASONS, **self.reasons}.items())}

    @cached_property
    def mode_names(self) -> dict[int, str]:
        return dict(enumerate(self.modes, 1))

    @cached_property
    def meanings(self) -> dict[str, str]:
        """Of every word in the trace's column `reason`."""
        return names.MEANINGS | dict(self.reasons.values())

    @cached_property
    def words(self) -> dict[str, tuple[str, ...]]:
        """The values of the trace's columns that are text."""
        reasons = (*self.reason_names.values(), *names.TRIPS[1:], names.NO_BOARD)
        return {"mode": ("", *self.modes), "reason": ("", *reasons), "trip": names.TRIPS, "aspect": ("", *self.aspects)}

    def program(self, identity: int) -> str:
        """The name of its package in the channel of this identity."""
        return f"channel_{names.BOARD_NAMES[identity - 1].lower()}.{self.package}"

    def has(self, part: str) -> bool:
        """Whether it has an optional part."""
        return find_spec(f"{_PACKAGE}.{self.package}.{part}") is not None

    def part(self, name: str) -> ModuleType:
        """One of the modules that the platform looks for in its package."""
        return import_module(f"{_PACKAGE}.{self.package}.{name}")


@cache
def systems() -> dict[str, System]:
    """By name, in the order of their codes. A package whose name begins with `_` is shared by a family, and is none."""
    packages = [each.name for each in pkgutil.iter_modules([str(_FOLDER)]) if not each.name.startswith("_")]
    found: list[System] = [import_module(f"{_PACKAGE}.{package}").SYSTEM for package in packages]
    return {system.name: system for system in sorted(found, key=lambda system: system.code)}


def system_with_code(code: int) -> System | None:
    return next((system for system in systems().values() if system.code == code), None)


def find_system(name: str | None = None) -> System:
    """A file or a command that names none means the first."""
    if name is None:
        return next(iter(systems().values()))
    if name.strip().lower() not in systems():
        raise InputError(f'system "{name}" is not known; {suggestion(name, systems())}')
    return systems()[name.strip().lower()]
