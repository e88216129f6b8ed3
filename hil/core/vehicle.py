"""Vehicle settings: what the boards are told about their train."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from firmware import settings
from hil.core.stock import BrakeTime, DesignSpeed, LeastBraking, Pulses, Stock, Wheel, load_stock
from hil.core.system import System, find_system, system_with_code
from hil.errors import InputError
from hil.files.tables import Table, choice, load_toml, located

_WIRINGS = {"parallel": settings.PARALLEL, "can": settings.CAN, "both": settings.BOTH}


class Settings(NamedTuple):
    """A vehicle with nothing left to a default."""

    system: System
    wheel_mm: Sequence[int]
    pulses_per_rev: int
    design_speed_kmh: int
    wiring: str
    brake_s: int
    braking_cm_s2: int

    def values(self) -> tuple[int, ...]:
        """In the order in which the firmware takes them."""
        first = (*self.wheel_mm, self.pulses_per_rev, self.design_speed_kmh, _WIRINGS[self.wiring])
        return (*first, self.system.code, self.brake_s, self.braking_cm_s2)

    def with_can(self) -> "Settings":
        return self._replace(wiring="both") if self.wiring == "parallel" else self


def system_of(values: Sequence[int]) -> System:
    """The system that a board's settings name."""
    if system := system_with_code(values[settings.SYSTEM]):
        return system
    raise InputError(f"the settings name system number {values[settings.SYSTEM]}, which this release does not have")


def describe(values: Sequence[int] | None) -> str:
    """A board's settings in words."""
    if values is None:
        return "missing or damaged"
    *wheels_mm, pulses, speed_kmh, wiring, code, brake_s, braking_cm_s2 = values
    system = system_with_code(code)
    return (
        f"wheels {'/'.join(map(str, wheels_mm))} mm, {pulses} pulses a revolution, design speed {speed_kmh} km/h, "
        f"wiring {next(name for name, each in _WIRINGS.items() if each == wiring)}, "
        f"brake {brake_s} s and {braking_cm_s2} cm/s2, system {system.name if system else code}"
    )


class Vehicle(Table):
    """A scenario's `[vehicle]` table. What it leaves out follows the train's stock."""

    version: Literal[1] = 1
    wheel_mm: Annotated[list[Annotated[int, Wheel]] | None, Field(min_length=3, max_length=3)] = None
    """The wheel diameter at each of the three tachometers."""
    pulses_per_rev: Annotated[int, Pulses] = 80
    design_speed_kmh: Annotated[int | None, DesignSpeed] = None
    wiring: Annotated[str, choice(*_WIRINGS)] = "parallel"
    """How orders reach the train computer."""
    brake_s: Annotated[int | None, BrakeTime] = None
    """The service brake applies within this time, and releases within it."""
    braking_cm_s2: Annotated[int | None, LeastBraking] = None
    """The least slowing that a sound service brake gives, on the steepest descent."""

    def settings(self, system: System, stock: Stock | None = None) -> Settings:
        """Without a stock, for the system's usual one."""
        suited = (stock or load_stock(system.stock)).vehicle
        return Settings(
            system,
            self.wheel_mm or [suited.wheel_mm] * 3,
            self.pulses_per_rev,
            self.design_speed_kmh or suited.design_speed_kmh,
            self.wiring,
            self.brake_s or suited.brake_s,
            self.braking_cm_s2 or suited.braking_cm_s2,
        )


class VehicleFile(Vehicle):
    """A vehicle settings file."""

    system: str | None = None
    """The protection system, as `atp systems` lists them."""
    stock: str | None = None
    """A bundled train, or a train's file relative to this one. Without it, the system's usual train."""


def load_settings(path: Path | None, system_name: str | None = None) -> Settings:
    """Of a vehicle settings file, or else of the default vehicle. `system_name` is from the command line."""
    system = find_system(system_name)
    if path is None:
        return Vehicle().settings(system)
    file = load_toml(path, VehicleFile)
    with located(path, ["system"]):
        named = system if file.system is None else find_system(file.system)
        if system_name and named is not system:
            raise InputError(f"is {named.name}, but --system is {system.name}")
    with located(path, ["stock"]):
        return file.settings(named, None if file.stock is None else load_stock(file.stock, path.parent))
