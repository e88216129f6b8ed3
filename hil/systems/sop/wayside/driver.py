"""The careful driver on a line: knows the road, brakes before the step falls, and calls at stations."""

import math
from collections.abc import Callable
from typing import NamedTuple

from firmware.records import LIMIT_KMH
from hil.bench.drivers import CAREFUL_MARGIN_KMH, effort_for_acceleration, without_slip
from hil.bench.rig import Driver
from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY
from hil.line.line import AT_MARK_M, LOWEST_LIMIT_KMH, Station
from hil.systems.sop.line import Line
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.journey import Journey
from hil.telegram.codec import step_kmh

BRAKING = 1.0  # m/s² on the level; the weakest service brake gives 1.12
RESPONSE_S = 1.0  # in which the driver makes up a speed error
REACTION_S = 0.25  # about the brake's lag
_ADHESION_PLANNED = 0.85
_LEAST_BRAKING = 0.03  # m/s², where a descent takes nearly all the adhesion
_FASTEST_M_S = 85 / 3.6
_SAMPLE_M = 25
_WET_SIGHT_M = 3000  # from 85 km/h at 0.1 m/s²
_SHORT_OF_ZERO_M = 3  # where the front stops before a block that sends 0
_SHORT_ON_P20_M = 8  # the receiver brakes a train on P20 that is within 3 s of a 0n
_ON_SIGHT_M = 15  # and behind the train ahead, under P20
_CLOSE_ENOUGH_M = 1.5
_DOORS_CLOSE_S = 3  # before the departure
_BRAKE_RELEASE_S = 0.5  # from the controller until the wheels turn


def braking_for(line: Line, target_m: float) -> float:
    """The deceleration to plan with, for a target here: gentler after a descent."""
    return BRAKING - GRAVITY * line.steepest_descent_permil(target_m - 300, target_m) / 1000


def wet_braking_for(line: Line, from_m: float, target_m: float, force: float) -> float:
    """The same for a force that the rail limits: less the worst mean descent of any stretch that ends at the target."""
    braking, total_permil = force, 0.0
    for count in range(1, max(math.ceil((target_m - from_m) / _SAMPLE_M), 1) + 1):
        total_permil += line.gradient_permil(target_m - (count - 0.5) * _SAMPLE_M)
        braking = min(braking, force + GRAVITY * total_permil / count / 1000)
        if 2 * braking * count * _SAMPLE_M > _FASTEST_M_S**2:
            break
    return max(min(braking, braking_for(line, target_m)), _LEAST_BRAKING)


def speed_under_m_s(kmh: float) -> float:
    """The speed that the driver keeps under a step."""
    return max(kmh - CAREFUL_MARGIN_KMH, 0) / 3.6


class _Target(NamedTuple):
    at_m: float
    speed_m_s: float
    braking: float


class Careful(Driver):
    """Never faster than the cab allows. Unlike the cab, this driver sees all the steps ahead, and knows the rail."""

    def __init__(self, journey_of: Callable[[Rig], Journey]) -> None:
        self._journey_of = journey_of
        self._targets: list[_Target] = []
        self._planned_for: object = None
        self._left: Station | None = None  # the last that it has called at
        self._stood_s = 0.0

    def effort(self, rig: Rig) -> float:
        return without_slip(rig, self._effort(rig))

    def _effort(self, rig: Rig) -> float:
        journey = self._journey_of(rig)
        if self._dwells(rig, journey):
            return -1.0
        limit_m_s = speed_under_m_s(rig.decision[LIMIT_KMH])
        if not limit_m_s or not rig.doors_closed:
            return -1.0
        force = min(_ADHESION_PLANNED * GRAVITY * rig.train.adhesion, BRAKING)
        situation = (journey, journey.block.index, journey.track.version, self._left, rig.desk.p20, force)
        if situation != self._planned_for:
            self._planned_for, self._targets = situation, self._plan(journey, rig.desk.p20, force)
        targets = self._targets
        if rig.desk.p20:
            descent = max(-GRAVITY * rig.gradient_permil * rig.train.direction / 1000, 0)
            braking = BRAKING / 2 if force == BRAKING else max((force - descent) / 2, _LEAST_BRAKING)
            targets = [*targets, _Target(journey.tail_ahead_m - _ON_SIGHT_M, 0, braking)]
        speed_m_s = rig.train.speed_m_s * rig.train.direction
        wanted = (limit_m_s - speed_m_s) / RESPONSE_S
        for at_m, target_m_s, braking in targets:
            left_m = at_m - journey.front_m - speed_m_s * REACTION_S
            if not target_m_s and left_m < (0 if speed_m_s > 0.05 else _CLOSE_ENOUGH_M):
                return -1.0
            curve_m_s = math.sqrt(target_m_s**2 + 2 * braking * max(left_m, 0))
            along_curve = braking * speed_m_s / curve_m_s if left_m > 0 else 0
            wanted = min(wanted, (curve_m_s - speed_m_s) / RESPONSE_S - along_curve)
        return effort_for_acceleration(rig, wanted)

    def _dwells(self, rig: Rig, journey: Journey) -> bool:
        station = journey.platform
        if not station or station is self._left or not journey.calls_at(station):
            self._stood_s = 0
            return False
        self._stood_s += CYCLE_S
        left_s = station.dwell_s - self._stood_s
        rig.desk.opens_doors = left_s > _DOORS_CLOSE_S and rig.doors_released != 0
        if left_s <= _BRAKE_RELEASE_S and station.stop_m < journey.end_m:
            self._left = station
        return True

    def _plan(self, journey: Journey, p20: bool, force: float) -> list[_Target]:
        track, line = journey.track, journey.track.line
        horizon_m = track.cascade.horizon_m(journey.block)
        if force < BRAKING:
            horizon_m = max(horizon_m, journey.front_m + _WET_SIGHT_M)
        station = journey.next_call(journey.front_m - AT_MARK_M)
        if station and station is self._left:
            station = journey.next_call(station.stop_m + AT_MARK_M)
        stop_m = station.stop_m if station else journey.end_m
        targets = [(stop_m, 0.0)] if stop_m < horizon_m else []
        lowest_kmh, short_m = math.inf, _SHORT_ON_P20_M if p20 else _SHORT_OF_ZERO_M
        for block in line.blocks[journey.block.index : line.block_at(horizon_m).index + 1]:  # the cab lags in its own
            step = track.step(block)
            kmh = step_kmh(step) or LOWEST_LIMIT_KMH * (p20 and step != "0n")
            if kmh < lowest_kmh:
                lowest_kmh = kmh
                targets.append((block.from_m - short_m * (not kmh), speed_under_m_s(kmh)))
            if not kmh:
                break
        if force < BRAKING:
            return [_Target(x, speed_m_s, wet_braking_for(line, journey.front_m, x, force)) for x, speed_m_s in targets]
        return [_Target(at_m, speed_m_s, braking_for(line, at_m)) for at_m, speed_m_s in targets]
