"""The simple drivers. Each gives an effort from -1 (full service brake) to 1 (full power)."""

from firmware.records import LIMIT_KMH
from hil.bench.rig import Driver, Rig
from hil.bench.train import DRY_ADHESION
from hil.core.stock import GRAVITY

CAREFUL_MARGIN_KMH = 3
_CAREFUL_SHARE = 0.02  # at high speed: more than worn wheels add to the cab's reading
_RESPONSE_S = 1.2  # a driver makes up a speed error in about this time,
_OF_THE_BRAKES_TIME = 0.8  # or in this share of the time that a slow brake takes
_ADHESION_USED = 0.98


class Steady(Driver):
    """Leaves the controller where it is."""

    def __init__(self, effort: float) -> None:
        self._effort = effort

    def effort(self, rig: Rig) -> float:
        return self._effort


class HoldsSpeed(Driver):
    """Holds a speed, whatever the cab shows."""

    def __init__(self, speed_kmh: float) -> None:
        self._speed_m_s = speed_kmh / 3.6

    def effort(self, rig: Rig) -> float:
        return effort_for_speed(rig, self._speed_m_s)


class FollowsCab(Driver):
    """Keeps a little under the limit that the cab shows."""

    def effort(self, rig: Rig) -> float:
        return without_slip(rig, effort_for_speed(rig, careful_m_s(rig.decision[LIMIT_KMH])))


def careful_m_s(limit_kmh: float) -> float:
    """The speed that a careful driver aims at."""
    return (limit_kmh - max(CAREFUL_MARGIN_KMH, limit_kmh * _CAREFUL_SHARE)) / 3.6


def response_s(rig: Rig) -> float:
    """The time in which the driver of this train makes up a speed error."""
    return max(_RESPONSE_S, rig.train.stock.service_rise_s * _OF_THE_BRAKES_TIME)


def without_slip(rig: Rig, effort: float) -> float:
    """The effort of a driver who knows the rail. A train at rest is held with any brake."""
    train = rig.train
    if train.adhesion >= DRY_ADHESION or (effort < 0 and not train.speed_m_s):
        return effort
    return train.gripping(effort, _ADHESION_USED)


def effort_for_speed(rig: Rig, wanted_m_s: float) -> float:
    """The effort that brings the train to a speed in the reverser's direction, and holds it there."""
    if wanted_m_s <= 0:
        return -1.0
    return effort_for_acceleration(rig, (wanted_m_s - rig.train.speed_m_s * rig.train.direction) / response_s(rig))


def effort_for_acceleration(rig: Rig, wanted: float) -> float:
    """The effort for an acceleration in the reverser's direction, by a driver who knows the gradient."""
    train, stock = rig.train, rig.train.stock
    speed_m_s = abs(train.speed_m_s)
    force = wanted + stock.running_resistance(speed_m_s) + GRAVITY * rig.gradient_permil * train.direction / 1000
    if force > 0:
        return min(force / stock.full_traction(speed_m_s), 1.0)
    return max(force / stock.service_brake, -1.0)
