"""The simple drivers. Each gives an effort from -1 (full service brake) to 1 (full power)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from firmware.records import LIMIT_KMH
from hil.bench import train as model

if TYPE_CHECKING:
    from hil.bench.rig import Rig

_RESPONSE_S = 1.2  # a driver makes up a speed error in about this time
CAREFUL_MARGIN_KMH = 3
_ADHESION_USED = 0.98
_RELEASED = 0.02  # m/s²
_GENTLY = 0.012  # of the controller's travel in a cycle: 0.8 m/s³


class Driver:
    """Whoever or whatever works the controller."""

    can_frames: Sequence[bytes] = ()
    """What it puts on the train's bus in this cycle."""

    def effort(self, rig: "Rig") -> float:
        """Called once a cycle. A driver may also work `rig.desk`."""
        raise NotImplementedError

    def close(self) -> None:
        """Called when the driver is relieved."""


class Steady(Driver):
    """Leaves the controller where it is."""

    def __init__(self, effort: float) -> None:
        self._effort = effort

    def effort(self, rig: "Rig") -> float:
        return self._effort


class HoldsSpeed(Driver):
    """Holds a speed, whatever the cab shows."""

    def __init__(self, speed_kmh: float) -> None:
        self._speed_m_s = speed_kmh / 3.6

    def effort(self, rig: "Rig") -> float:
        return effort_for_speed(rig, self._speed_m_s)


class FollowsCab(Driver):
    """Keeps a little under the limit that the cab shows."""

    def effort(self, rig: "Rig") -> float:
        return without_slip(rig, effort_for_speed(rig, (rig.decision[LIMIT_KMH] - CAREFUL_MARGIN_KMH) / 3.6))


class CruisesInTa(FollowsCab):
    """Stands in for ATO where there is no line, and so no map and no station."""

    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self._effort = rig.effort
        rig.desk.mode = "TA"

    def effort(self, rig: "Rig") -> float:
        wanted = super().effort(rig) if rig.desk.mode == "TA" and rig.doors_closed else without_slip(rig, -1.0)
        if not rig.train.speed_m_s and min(wanted, self._effort) <= 0:  # at rest no change is felt
            self._effort = min(wanted, max(effort_for_acceleration(rig, 0), _GENTLY))
        else:
            waits_for_brake = self._effort > 0 and rig.train.braking > _RELEASED
            self._effort += max(-_GENTLY, min(wanted - self._effort, 0 if waits_for_brake else _GENTLY))
        return self._effort

    def close(self) -> None:
        if self._rig.desk.mode == "TA":
            self._rig.desk.mode = "TR"


def without_slip(rig: "Rig", effort: float) -> float:
    """The effort of a driver who knows the rail. A train at rest is held with any brake."""
    train = rig.train
    if train.adhesion >= model.DRY_ADHESION or (effort < 0 and not train.speed_m_s):
        return effort
    return train.gripping(effort, _ADHESION_USED)


def effort_for_speed(rig: "Rig", wanted_m_s: float) -> float:
    """The effort that brings the train to a speed in the reverser's direction, and holds it there."""
    if wanted_m_s <= 0:
        return -1.0
    return effort_for_acceleration(rig, (wanted_m_s - rig.train.speed_m_s * rig.train.direction) / _RESPONSE_S)


def effort_for_acceleration(rig: "Rig", wanted: float) -> float:
    """The effort for an acceleration in the reverser's direction, by a driver who knows the gradient."""
    train = rig.train
    speed_m_s = abs(train.speed_m_s)
    force = (
        wanted + model.resistance(speed_m_s) + model.GRAVITY * rig.trackside.gradient_permil * train.direction / 1000
    )
    if force > 0:
        return min(force / model.full_traction(speed_m_s), 1.0)
    return max(force / model.SERVICE_BRAKE, -1.0)
