"""A kind of train, as data (SYS-4). Forces are accelerations in m/s², of the empty train."""

from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from firmware import settings
from hil.errors import InputError
from hil.files.tables import Table, load_toml, suggestion

GRAVITY = 9.81
FOLDER = Path(__file__).parents[1] / "stock"

Wheel, _, _, Pulses, DesignSpeed, _, _, BrakeTime, LeastBraking = (
    Field(ge=low, le=high) for low, high in settings.RANGES
)
_Force = Annotated[float, Field(ge=0.05, le=1.8)]  # the odometry takes anything harder for a wheel that slips
_Seconds = Annotated[float, Field(ge=0.1, le=60)]


class Suited(Table):
    """The vehicle settings that suit a train."""

    wheel_mm: Annotated[int, Wheel]
    design_speed_kmh: Annotated[int, DesignSpeed]
    brake_s: Annotated[int, BrakeTime]
    braking_cm_s2: Annotated[int, LeastBraking]


class Stock(Table):
    """A train's file, version 1."""

    version: Literal[1] = 1
    length_m: Annotated[float, Field(ge=10, le=1500)]
    antenna_m: Annotated[float, Field(ge=0, le=10)]
    """How far behind the front it senses the track."""
    traction: _Force
    """Of full power, from rest."""
    full_power_kmh: Annotated[float, Field(ge=5, le=350)]
    """Above this the power is constant."""
    motored_share: Annotated[float, Field(ge=0.01, le=1)]
    """Of its weight. Every axle is braked."""
    resistance: Annotated[float, Field(ge=0, le=0.1)]
    """At rest."""
    drag: Annotated[float, Field(ge=0, le=0.001)]
    """What each (m/s)² of speed adds to that."""
    service_brake: _Force
    emergency_brake: _Force
    parking_brake: _Force
    traction_rise_s: _Seconds
    traction_fall_s: _Seconds
    changeover_s: _Seconds
    """From full power until the service brake begins to build."""
    service_rise_s: _Seconds
    service_fall_s: _Seconds
    emergency_delay_s: _Seconds
    emergency_rise_s: _Seconds
    load_on_traction: Annotated[float, Field(ge=0, le=4)]
    """By what share a full train is heavier."""
    load_on_brake: Annotated[float, Field(ge=0, le=0.5)]
    """By what share its service brake slows it less."""
    vehicle: Suited

    def running_resistance(self, speed_m_s: float) -> float:
        return self.resistance + self.drag * speed_m_s * speed_m_s

    def full_traction(self, speed_m_s: float) -> float:
        """What full power gives at this speed."""
        corner_m_s = self.full_power_kmh / 3.6
        return self.traction if speed_m_s <= corner_m_s else self.traction * corner_m_s / speed_m_s


def stock_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def find_stock(name: str, folder: Path = Path()) -> Path:
    """A file, relative to this folder, or else the bundled train of this name."""
    if Path(name).suffix or len(Path(name).parts) > 1:
        return folder / name
    if name.strip().lower() not in stock_names():
        raise InputError(f'"{name}" is neither a .toml file nor a bundled train; {suggestion(name, stock_names())}')
    return FOLDER / f"{name.strip().lower()}.toml"


def load_stock(name: str, folder: Path = Path()) -> Stock:
    path = find_stock(name, folder)
    return _bundled(path) if path.parent == FOLDER else load_toml(path, Stock)


@cache
def _bundled(path: Path) -> Stock:
    return load_toml(path, Stock)
