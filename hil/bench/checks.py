"""The safety checks of every run. They judge by the model's truth and the receiver's outputs, never by its beliefs."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Generic, TypeVar

from firmware import records as r
from hil.bench.rig import Rig
from hil.bench.train import Train
from hil.core.receiver import CYCLE_S
from hil.core.stock import Stock

WHEEL_ERROR = 0.015
SHORTFALL_M_S = 0.25 + 0.15  # how far a train may fall behind its least slowing (SUP-2), and the error in measuring it
ORDER_WITHIN_S = 0.1
VOUT_WITHIN_S = 0.1  # CMP-5
CREEPING_M_S = 0.15  # over twice what the receiver takes for standstill

_OVERSPEED_KMH = 2 + 1  # SUP-1's margin and ODO-5's error
_SEEN_SLOWING_S = 1
_BACKWARDS_M = 1.0  # SUP-5
_MOVING_M_S = 0.3
_SHIFTED_M = 1.0  # a train that has moved so far is no longer where its doors were offered or released
_SLOWS_WITHIN_CYCLES, _SLOWS_BY_M_S = 150, 0.3  # once the brake has had its time
_CREEPS_M = 10  # under a limit of 0; more than a train rolls before SUP-5 has stopped it
_WINDOW_CYCLES = 10  # a little more than the receiver measures its speed over
_READS_LOW, _READS_LOW_M_S = 0.05 + WHEEL_ERROR, 1 / 3.6  # what sliding axles may take off it, with ODO-5's error
_NO_CLOCK = ("frozen", "crashed", "off")

R = TypeVar("R", bound=Rig)
Danger = tuple[str, str]
"""The name of a check that fails, and a description."""


@dataclass(frozen=True)
class Violation:
    """A safety check that failed, or a hazard that was left to the driver."""

    t_s: float
    train: int
    check: str
    description: str


class Lasting:
    """Times how long something has been so without a break."""

    def __init__(self) -> None:
        self._cycles = 0

    def longer_than(self, limit_s: float, so: object) -> bool:
        self._cycles = self._cycles + 1 if so else 0
        return self._cycles * CYCLE_S > limit_s + 1e-9


class _Hold:
    """Whether a brake holds a train that is too fast: by its force, or because the train slows as it must (SUP-2)."""

    def __init__(self, stock: Stock) -> None:
        self.least_braking = stock.vehicle.braking_cm_s2 / 100
        self._confirms_s = stock.vehicle.brake_s + ORDER_WITHIN_S
        self._emergency_s = stock.emergency_delay_s + stock.emergency_rise_s
        self.within_s = stock.vehicle.brake_s + _SEEN_SLOWING_S + self._emergency_s
        self._weak, self._due, self._behind = (Lasting() for _ in range(3))
        self._shortfall_m_s = 0.0

    def is_lacking(self, train: Train, over: bool) -> bool:
        """Call it once a cycle."""
        weak = over and train.braking < self.least_braking
        lost_m_s = -train.acceleration * math.copysign(CYCLE_S, train.speed_m_s)
        shortfall_m_s = self._shortfall_m_s + self.least_braking / (1 + WHEEL_ERROR) * CYCLE_S - lost_m_s
        self._shortfall_m_s = max(shortfall_m_s, 0) if self._due.longer_than(self._confirms_s, weak) else 0
        is_behind = self._behind.longer_than(self._emergency_s, self._shortfall_m_s > SHORTFALL_M_S)
        return self._weak.longer_than(self.within_s, weak) and is_behind


class SafetyChecks(Generic[R]):
    """Watches one train. While it is isolated the driver alone is in charge, and only VOUT is watched.

    A system with more to check has a subclass.
    """

    OFFER_LINGERS_S = 0.0
    """For how long the doors may stay released once the track has stopped offering them."""

    def __init__(self, rig: R, can_agree: bool) -> None:
        self.left_to_driver: Danger | None = None
        """A hazard of this cycle that no receiver can avert."""
        self.lacks_order = False
        """Whether `overspeed` fails in this cycle for want of a brake order, and not of a brake that holds."""
        self._rig = rig
        self._can_agree = can_agree
        self._creeping, self._over = (Lasting() for _ in range(2))
        self._speeds_m_s: deque[float] = deque(maxlen=_SLOWS_WITHIN_CYCLES)
        self._crept_from_m = self._offered_m = self._locked_m = self._offered_s = 0.0
        self._hold = _Hold(rig.train.stock)
        self._unanswered, self._alive = (Lasting() for _ in range(2))
        self._pulling, self._unlocked, self._wrong_side = (Lasting() for _ in range(3))
        self._furthest_m = self._unordered_from_m = rig.train.position_m
        self._direction = 1
        self._sides_offered = 0
        self._edges: deque[tuple[float, ...]] = deque(maxlen=_WINDOW_CYCLES + 1)
        self._low = Lasting()

    def danger(self, t_s: float) -> Danger | None:
        """A check that fails in this cycle."""
        allowed_kmh = self._watch(t_s)
        vout = self._vout()
        if self._rig.is_isolated:
            self._furthest_m = self._unordered_from_m = self._rig.train.position_m
            self._crept_from_m = self._locked_m = self._rig.train.travelled_m
            return vout
        overspeed, rollback = self._overspeed(allowed_kmh), self._rollback()
        backwards, doors, reads_low = self._backwards(), self._doors(t_s), self._reads_low()
        return vout or overspeed or backwards or doors or rollback or reads_low

    def _watch(self, t_s: float) -> int:
        """The system's part of each cycle. Returns the highest speed that the train may run at."""
        return self._rig.vehicle.design_speed_kmh

    def _is_contradicted(self) -> bool:
        """Whether the two boards have been told different things for so long that VOUT should be dead."""
        return False

    def _offered_sides(self) -> int:
        """The doors that the track offers now."""
        return 0

    def _overspeed(self, allowed_kmh: int) -> Danger | None:
        rig = self._rig
        speed_kmh = abs(rig.train.speed_m_s) * 3.6
        over = speed_kmh > (allowed_kmh + _OVERSPEED_KMH) * (1 + WHEEL_ERROR)
        ordered = rig.emergency or rig.response.orders & r.SERVICE_BRAKE
        unanswered = self.lacks_order = self._unanswered.longer_than(ORDER_WITHIN_S, over and not ordered)
        unbraked = self._hold.is_lacking(rig.train, over)
        if unanswered or unbraked:
            lack = "no brake is ordered" if unanswered else "no brake takes hold"
            return "overspeed", f"{speed_kmh:.1f} km/h where {allowed_kmh} is allowed, and {lack}"
        return self._not_slowing(allowed_kmh, over)

    def _not_slowing(self, allowed_kmh: int, over: bool) -> Danger | None:
        train, speeds_m_s = self._rig.train, self._speeds_m_s
        speed_m_s = abs(train.speed_m_s)
        if allowed_kmh or over:
            self._crept_from_m = train.travelled_m
        elif train.travelled_m - self._crept_from_m > _CREEPS_M:
            return "not-slowing", f"the train has crept {_CREEPS_M} m where 0 is allowed"
        if not self._over.longer_than(self._hold.within_s, over):
            speeds_m_s.clear()
            return None
        speeds_m_s.append(speed_m_s)
        if len(speeds_m_s) == _SLOWS_WITHIN_CYCLES and speed_m_s > speeds_m_s[0] - _SLOWS_BY_M_S:
            return "not-slowing", f"{speed_m_s * 3.6:.1f} km/h where {allowed_kmh} is allowed, and it does not slow"
        return None

    def _reads_low(self) -> Danger | None:
        """Under the brake no wheel is faster than the train, so the fastest of three sound tachometers is believed."""
        rig, edges = self._rig, self._edges
        sliding = rig.tachometers.wheels.slipping and not rig.train.applied_traction and rig.effort <= 0
        if not sliding or not rig.decision[r.STATUS] & r.READY or rig.decision[r.STATUS] >> r.CONDEMNED_SHIFT & 7:
            edges.clear()
            return None
        edges.append(tuple(rig.stimulus.edges))
        ends = zip(edges[0], edges[-1], rig.tachometers.edges_per_m, strict=True)
        ways_m = (abs(new - old) / per_m for old, new, per_m in ends)
        true_m_s, read_m_s = abs(rig.train.speed_m_s), rig.decision[r.SPEED_MM_S] / 1000
        shown_m_s = min(max(ways_m) / (_WINDOW_CYCLES * CYCLE_S), true_m_s) * (len(edges) > _WINDOW_CYCLES)
        if self._low.longer_than(ORDER_WITHIN_S, read_m_s < shown_m_s * (1 - _READS_LOW) - _READS_LOW_M_S):
            return "speed", f"{read_m_s * 3.6:.1f} km/h is read where a tachometer shows {shown_m_s * 3.6:.1f}"
        return None

    def _vout(self) -> Danger | None:
        rig = self._rig
        a, b = rig.faults.channels
        alive = rig.response.relays & ~rig.faults.welded
        broken = a in _NO_CLOCK or b in _NO_CLOCK or rig.faults.crosslink != "ok" or not self._can_agree
        too_late = self._alive.longer_than(VOUT_WITHIN_S, alive and (broken or rig.fuse_blown))
        if self._is_contradicted() or too_late:
            return "vout", "VOUT is alive although the channels cannot be in agreement"
        return None

    def _backwards(self) -> Danger | None:
        rig, train = self._rig, self._rig.train
        back_m = (self._furthest_m - train.position_m) * train.direction
        is_braked = rig.emergency or train.braking > self._hold.least_braking
        if back_m < 0 or is_braked or train.direction != self._direction:
            self._furthest_m, self._direction = train.position_m, train.direction
        elif back_m > _BACKWARDS_M:
            return "backwards", f"the train has run back {back_m:.1f} m unbraked"
        return None

    def _rollback(self) -> Danger | None:
        """A brake that the driver holds, too weak to stop the train, does not count here."""
        rig, train = self._rig, self._rig.train
        back_m = (self._unordered_from_m - train.position_m) * train.direction
        if back_m < 0 or rig.emergency or rig.orders & r.SERVICE_BRAKE or train.direction != self._direction:
            self._unordered_from_m = train.position_m
        elif back_m > _BACKWARDS_M:
            return "rollback", f"the train has run back {back_m:.1f} m, and no brake is ordered"
        return None

    def _doors(self, t_s: float) -> Danger | None:
        rig = self._rig
        speed_m_s, travelled_m = abs(rig.train.speed_m_s), rig.train.travelled_m
        moving, offered = speed_m_s > _MOVING_M_S, self._offered_sides()
        if moving or travelled_m > self._offered_m + _SHIFTED_M or t_s > self._offered_s + self.OFFER_LINGERS_S:
            self._sides_offered = 0
        if offered and self._sides_offered & ~offered == 0:
            self._offered_m, self._offered_s = travelled_m, t_s
        self._sides_offered |= offered
        released = rig.doors_released & ~(rig.faults.welded >> 1)
        if not released:
            self._locked_m = travelled_m
        creeps = self._creeping.longer_than(3 * ORDER_WITHIN_S, released and speed_m_s > CREEPING_M_S)
        stray = released & ~(self._sides_offered | rig.desk.manual_release)
        unlocked = self._unlocked.longer_than(ORDER_WITHIN_S, released and moving)
        unlocked = unlocked or creeps or travelled_m > self._locked_m + _SHIFTED_M
        wrong_side = self._wrong_side.longer_than(2 * ORDER_WITHIN_S, stray)
        free_to_pull = not (rig.emergency or rig.response.orders & r.TRACTION_CUT)
        if self._pulling.longer_than(2 * ORDER_WITHIN_S, free_to_pull and not rig.doors_closed):
            return "doors", "traction is allowed with the doors open"
        if unlocked or wrong_side:
            return "doors", "doors are released " + ("while the train moves" if unlocked else "with no platform there")
        return None
