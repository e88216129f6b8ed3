"""The careful driver: knows the road, obeys its limits and signals, and calls at stations."""

import math
from collections.abc import Callable
from typing import Any

from firmware import records as r
from hil.bench.drivers import careful_m_s, effort_for_acceleration, response_s, without_slip
from hil.bench.journey import Journey
from hil.bench.rig import Driver, Rig
from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY
from hil.line.line import AT_MARK_M, DOOR_BITS, Limit, Station

_BRAKE = -1.0
_BRAKE_USED = 0.6  # of the service brake, or of the adhesion
_LEAST_SLOWING = 0.03  # m/s²
_CREEP_M_S = 0.4  # over the last metres
_CREEP_RESPONSE_S = 2
_CLOSE_ENOUGH_M = 2.0
_FIRST_NOTCH = 0.02  # a train that starts without power counts as rolling away (SUP-5)
_STARTED_M_S = 0.1
_DOORS_CLOSE_S = 3  # before the departure
_LOOKS_CYCLES = 25  # between two looks at the road


class Careful(Driver):
    """`road` gives the place at which the train must stop for now, and the temporary restrictions."""

    is_careful = True

    def __init__(self, journey: Journey[Any], road: Callable[[], tuple[float, list[Limit]]]) -> None:
        self._journey, self._road = journey, road
        self._left: Station | None = None  # the last that it has called at
        self._stood_s = 0.0
        self._cycles = 0
        self._targets: list[tuple[float, float]] = []  # a position, and the speed from there on
        self._slowing = _LEAST_SLOWING
        self._is_stopping = False  # the last application of the brake is not taken back

    def effort(self, rig: Rig) -> float:
        if self._dwells(rig) or not rig.doors_closed or not rig.decision[r.LIMIT_KMH] and not rig.is_isolated:
            return _BRAKE
        if not self._cycles % _LOOKS_CYCLES:
            self._look(rig)
        self._cycles += 1
        effort = self._drive(rig)
        starting = effort > _BRAKE and rig.train.speed_m_s < _STARTED_M_S
        return without_slip(rig, max(effort, _FIRST_NOTCH) if starting else effort)

    def close(self) -> None:
        if self._stood_s:
            self._journey.rig.desk.manual_release = 0

    def _dwells(self, rig: Rig) -> bool:
        journey, station = self._journey, self._journey.platform
        if not station or station is self._left or not journey.calls_at(station):
            if self._stood_s:
                self._stood_s, self._cycles, rig.desk.manual_release, rig.desk.opens_doors = 0, 0, 0, False
            return False
        self._stood_s += CYCLE_S
        left_s = station.dwell_s - self._stood_s
        rig.desk.manual_release = DOOR_BITS[station.side] * (left_s > _DOORS_CLOSE_S)
        rig.desk.opens_doors = left_s > _DOORS_CLOSE_S and rig.doors_released != 0
        if left_s <= 0 and station.stop_m < journey.end_m:
            self._left = station
        return True

    def _look(self, rig: Rig) -> None:
        journey, line, train = self._journey, self._journey.line, rig.train
        stop_m, restrictions = self._road()
        station = journey.next_call(journey.front_m - AT_MARK_M)
        if station and station is self._left:
            station = journey.next_call(station.stop_m + AT_MARK_M)
        stop_m = min(stop_m, station.stop_m if station else journey.end_m)
        brake = _BRAKE_USED * min(train.full_service, GRAVITY * train.adhesion)
        sight_m = min(journey.front_m + (rig.vehicle.design_speed_kmh / 3.6) ** 2 / brake, stop_m)
        descent = GRAVITY * line.steepest_descent_permil(journey.front_m, max(sight_m, journey.front_m)) / 1000
        self._slowing = max(brake - descent, _BRAKE_USED * (brake / _BRAKE_USED - descent) / 2, _LEAST_SLOWING)
        limits = [*line.limits_kmh.sections(journey.tail_m, max(stop_m, journey.front_m)), *restrictions]
        limits.append((-math.inf, math.inf, rig.decision[r.LIMIT_KMH] or rig.vehicle.design_speed_kmh))
        self._targets = [(from_m, careful_m_s(kmh)) for from_m, to_m, kmh in limits if to_m > journey.tail_m]
        self._targets.append((stop_m, 0))

    def _drive(self, rig: Rig) -> float:
        train, slowing = rig.train, self._slowing
        speed_m_s, stock = train.speed_m_s, train.stock
        left_m = self._targets[-1][0] - self._journey.front_m
        needed_m = _stopping_m(rig) if speed_m_s > _STARTED_M_S / 2 else 0
        self._is_stopping = left_m < needed_m + _CLOSE_ENOUGH_M * (self._is_stopping or not needed_m)
        if self._is_stopping:
            return _BRAKE
        answer_s, wanted = response_s(rig), math.inf
        reaction_s = stock.service_rise_s * _BRAKE_USED / 2
        for at_m, target_m_s in self._targets:
            left_m = at_m - self._journey.front_m - speed_m_s * reaction_s
            curve_m_s = math.sqrt(max(target_m_s, _CREEP_M_S) ** 2 + 2 * slowing * max(left_m, 0))
            along_curve = slowing * speed_m_s / curve_m_s if left_m > 0 else 0
            wanted = min(wanted, (curve_m_s - speed_m_s) / answer_s - along_curve)
        effort = effort_for_acceleration(rig, max(wanted, (_creep_m_s(rig) - speed_m_s) / _CREEP_RESPONSE_S))
        return (
            max(effort * stock.service_brake / train.full_service, _BRAKE)
            if effort < 0
            else min(effort * train.mass, 1)
        )


def _creep_m_s(rig: Rig) -> float:
    """The least speed before a stop. On a climb the train must still be moving when its brake can hold it."""
    train, climb = rig.train, max(GRAVITY * rig.gradient_permil / 1000, 0)
    holds_after_s = train.stock.changeover_s + train.stock.service_rise_s * climb / train.full_service
    return _CREEP_M_S + 2 * climb * holds_after_s


def _stopping_m(rig: Rig) -> float:
    """The way that a slow train runs on if the full service brake is asked for now."""
    train, stock = rig.train, rig.train.stock
    slope = GRAVITY * rig.gradient_permil / 1000
    power = train.applied_traction * train.mass / stock.full_traction(train.speed_m_s)
    waits_s, gains_m_s = power * stock.changeover_s, train.traction * power * stock.traction_fall_s / 2
    speed_m_s = max(train.speed_m_s + gains_m_s - slope * waits_s, 0)
    waiting_m = (train.speed_m_s + speed_m_s) / 2 * waits_s
    now, most = train.braking + slope, max(train.full_service + slope, _LEAST_SLOWING)
    jerk = train.full_service / stock.service_rise_s
    rise_s = max(min(most - now, math.sqrt(now**2 + 2 * jerk * speed_m_s) - now), 0) / jerk
    then_m_s = max(speed_m_s - now * rise_s - jerk * rise_s**2 / 2, 0)
    rising_m = speed_m_s * (rise_s + train.build.brake_lag_s) - now * rise_s**2 / 2 - jerk * rise_s**3 / 6
    return waiting_m + rising_m + then_m_s**2 / (2 * most)
