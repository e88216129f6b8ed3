"""The train's motion (TRN-1). Forces are accelerations in m/s², and each brake has a level from 0 to 1."""

from typing import Annotated

from pydantic import Field

from hil.backends.interface import CYCLE_S
from hil.files.tables import Table

LENGTH_M = 120.0
ANTENNA_M = 2.0  # behind the front, and ahead of the tail for the far cab
GRAVITY = 9.81

STARTING_TRACTION = 1.215  # 1.2 after running resistance
FULL_POWER_M_S = 25 / 3.6  # above this the power is constant
SERVICE_BRAKE = 1.3
EMERGENCY_BRAKE = 1.25
PARKING_BRAKE = 0.6
CONFIRMING_LEVEL = 0.9

DRY_ADHESION = 0.3  # from here up the wheels roll true
DESIGN_ADHESION = 0.15  # the cascade's: from here up the rail carries the full service and emergency brake
MOTORED_SHARE = 2 / 3  # of the train's weight; every axle is braked

TRACTION_LAG_S = 0.15
TRACTION_RISE_S = 1.0
TRACTION_FALL_S = 0.6
CHANGEOVER_S = 1.5  # from full power until the service brake begins to build
SERVICE_RISE_S = 1.0
SERVICE_FALL_S = 0.8
EMERGENCY_DELAY_S = 0.5
EMERGENCY_RISE_S = 1.0

LOAD_ON_TRACTION = 0.25  # a full train is a quarter heavier
LOAD_ON_BRAKE = 0.04  # load weighing makes up for most of that


class TrainBuild(Table):
    """A scenario's `[train]` table: how the real train differs from what its equipment assumes."""

    load: Annotated[float, Field(ge=0, le=1)] = 0
    """From empty to full."""
    wheel_error_percent: Annotated[float, Field(ge=-1.5, le=1.5)] = 0
    """How much larger the wheels are than the vehicle settings say."""
    brake_force: Annotated[float, Field(ge=0.9, le=1.1)] = 1
    """A factor on the service brake."""
    brake_lag_s: Annotated[float, Field(ge=0.05, le=0.5)] = 0.2
    """The time constant with which the service brake follows small changes."""


def resistance(speed_m_s: float) -> float:
    """Running resistance in a tunnel."""
    return 0.012 + 0.00008 * speed_m_s * speed_m_s


def full_traction(speed_m_s: float) -> float:
    """What full power gives an empty train."""
    return STARTING_TRACTION if speed_m_s <= FULL_POWER_M_S else STARTING_TRACTION * FULL_POWER_M_S / speed_m_s


def _follow(level: float, target: float, lag_s: float, rise_s: float, fall_s: float) -> float:
    """One cycle of a first-order lag with limited slopes."""
    if abs(target - level) < 1e-4:
        return target
    return level + CYCLE_S * max(-1 / fall_s, min((target - level) / lag_s, 1 / rise_s))


class Train:
    """It begins at rest on the service brake. Position and speed are of the front, and negative backwards."""

    def __init__(self, build: TrainBuild, position_m: float) -> None:
        self.build = build
        self.position_m = position_m
        self.speed_m_s = 0.0
        self.acceleration = 0.0
        self.travelled_m = 0.0  # whichever way
        self.direction = 1  # the reverser
        self.service_brake: str | float = "ok"  # or failed; or ineffective or a factor on its force, which both confirm
        self.adhesion = DRY_ADHESION
        self.asked_braking = 0.0  # what sound brakes would give on dry rail
        self.applied_traction = self.applied_braking = 0.0  # at the wheels
        self.traction = self.braking = 0.0  # what the rail carries of that
        self.traction_energy_j_kg = 0.0  # for each kilogram of the empty train
        self._traction_level = 0.0
        self._changeover = 0.0
        self._service_level = 1.0
        self._emergency_s = 0.0
        self._emergency_level = 0.0
        self._mass = 1 + LOAD_ON_TRACTION * build.load
        self._full_service = SERVICE_BRAKE * build.brake_force * (1 - LOAD_ON_BRAKE * build.load)

    @property
    def confirms_brake(self) -> bool:
        return self._service_level >= CONFIRMING_LEVEL and self.service_brake != "failed"

    def gripping(self, effort: float, share: float) -> float:
        """The nearest effort that takes no more than this share of the adhesion."""
        most = share * self.adhesion * GRAVITY
        if effort > 0:
            return min(effort, most * MOTORED_SHARE * self._mass / full_traction(abs(self.speed_m_s)))
        return max(effort, -most / self._full_service)

    def run(self, effort: float, emergency: bool, parked: bool, gradient_permil: float) -> None:
        """Moves on by one cycle. Effort is from -1 (full service brake) to 1 (full power)."""
        speed = self.speed_m_s
        self._pull(0.0 if emergency else max(effort, 0.0))
        self._brake(max(-effort, 0.0), emergency, parked)
        if self.adhesion < DRY_ADHESION:
            self.traction = min(self.traction, self.adhesion * GRAVITY * MOTORED_SHARE)
            self.braking = min(self.braking, self.adhesion * GRAVITY)
        drive = self.traction * self.direction - GRAVITY * gradient_permil / 1000
        friction = self.braking + resistance(speed)
        if speed == 0 and abs(drive) <= friction:
            self.acceleration = 0.0
            return
        forwards = speed > 0 if speed else drive > 0
        self.acceleration = drive - friction if forwards else drive + friction
        new_speed = speed + self.acceleration * CYCLE_S
        self.speed_m_s = new_speed if (new_speed > 0) == forwards else 0.0
        way_m = (speed + self.speed_m_s) / 2 * CYCLE_S
        self.position_m += way_m
        self.travelled_m += abs(way_m)
        self.traction_energy_j_kg += self.traction * self._mass * abs(way_m)

    def _pull(self, wanted: float) -> None:
        level = _follow(self._traction_level, wanted, TRACTION_LAG_S, TRACTION_RISE_S, TRACTION_FALL_S)
        self._traction_level = level
        self._changeover = max(level if wanted else 0.0, self._changeover - CYCLE_S / CHANGEOVER_S)
        self.traction = self.applied_traction = level * full_traction(abs(self.speed_m_s)) / self._mass

    def _brake(self, wanted: float, emergency: bool, parked: bool) -> None:
        if self._changeover:
            wanted = min(wanted, self._service_level)
        lag_s = self.build.brake_lag_s
        self._service_level = _follow(self._service_level, wanted, lag_s, SERVICE_RISE_S, SERVICE_FALL_S)
        asked = applied = self._service_level * self._full_service
        if self.service_brake != "ok":
            applied *= 0.0 if isinstance(self.service_brake, str) else self.service_brake
        others = PARKING_BRAKE if parked else 0.0
        self._emergency_s = self._emergency_s + CYCLE_S if emergency else 0.0
        if emergency or self._emergency_level:
            change = CYCLE_S / EMERGENCY_RISE_S * (self._emergency_s > EMERGENCY_DELAY_S if emergency else -1)
            self._emergency_level = max(0.0, min(self._emergency_level + change, 1.0))
            others = max(others, self._emergency_level * EMERGENCY_BRAKE)
        if others:
            asked, applied = max(asked, others), max(applied, others)
        self.asked_braking = asked
        self.braking = self.applied_braking = applied
