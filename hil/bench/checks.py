"""The safety checks of every run. They judge by the model's truth and the receiver's outputs, never by its beliefs."""

import math
from collections import deque
from dataclasses import dataclass

from firmware import records as r
from hil.backends.interface import CYCLE_S
from hil.bench.bar import Bar, is_on_p20
from hil.bench.rig import Rig
from hil.bench.train import Train
from hil.telegram.codec import Page, step_kmh

_GAP_M, _GAP_S = 32, 5.0  # SUP-4
_P_M, _P_S = 18, 0.7  # a P restarts the gap once
_OVERSPEED_KMH = 2 + 1  # SUP-1's margin and ODO-5's error
_WHEEL_ERROR = 0.015
_ORDER_WITHIN_S = 0.1
_FORCE_WITHIN_S = 5.5  # 3 s to confirm, 1 s to be seen slowing, 1.5 s for the emergency brake
_LEAST_BRAKING = 0.5  # m/s². The steps are safe with so little slowing, whatever causes it,
_CONFIRMS_S, _SHORTFALL_M_S, _EMERGENCY_S = 3.1, 0.4, 1.5  # and these margins (SUP-2, WAY-1)
_VOUT_WITHIN_S = 0.1  # CMP-5
_DECODING_S = 0.14  # a false telegram has to be heard twice before anything differs
_BACKWARDS_M = 1.0  # SUP-5
_MOVING_M_S = 0.3
_CREEPING_M_S = 0.15  # over twice what the receiver takes for standstill
_SHIFTED_M = 1.0  # a train that has moved so far is no longer where its doors were offered or released
_OFFER_LINGERS_S = _GAP_S + _P_S
_SLOWS_WITHIN_CYCLES, _SLOWS_BY_M_S = 150, 0.3  # once the brake has had its time
_CREEPS_M = 10  # under a limit of 0; more than a train rolls before SUP-5 has stopped it
_READ_WITHIN_S = 0.3
_WINDOW_CYCLES = 10  # a little more than the receiver measures its speed over
_READS_LOW, _READS_LOW_M_S = 0.05 + _WHEEL_ERROR, 1 / 3.6  # what sliding axles may take off it, with ODO-5's error
UNREAD_0N = "unread-0n"
_MODE_LIMITS_KMH = {"TB": 20, "TBN": 35}
_NO_CLOCK = ("frozen", "crashed", "off")


@dataclass(frozen=True)
class Violation:
    """A safety check that failed, or a hazard that was left to the driver."""

    t_s: float
    train: int
    check: str
    description: str


class _Lasting:
    """Times how long something has been so without a break."""

    def __init__(self) -> None:
        self._cycles = 0

    def longer_than(self, limit_s: float, so: object) -> bool:
        self._cycles = self._cycles + 1 if so else 0
        return self._cycles * CYCLE_S > limit_s + 1e-9


class _Hold:
    """Whether a brake holds a train that is too fast: by its force, or because the train slows as the steps assume."""

    def __init__(self) -> None:
        self._weak, self._due, self._behind = (_Lasting() for _ in range(3))
        self._shortfall_m_s = 0.0

    def is_lacking(self, train: Train, over: bool) -> bool:
        """Call it once a cycle."""
        weak = over and train.braking < _LEAST_BRAKING
        lost_m_s = -train.acceleration * math.copysign(CYCLE_S, train.speed_m_s)
        shortfall_m_s = self._shortfall_m_s + _LEAST_BRAKING / (1 + _WHEEL_ERROR) * CYCLE_S - lost_m_s
        self._shortfall_m_s = max(shortfall_m_s, 0) if self._due.longer_than(_CONFIRMS_S, weak) else 0
        is_behind = self._behind.longer_than(_EMERGENCY_S, self._shortfall_m_s > _SHORTFALL_M_S)
        return self._weak.longer_than(_FORCE_WITHIN_S, weak) and is_behind


class _Authority:
    """The highest speed that a train may still believe in: a limit that has fallen lingers for one transmission gap."""

    def __init__(self, bar: Bar) -> None:
        self._limit_kmh = 0
        self._bar = bar
        self._lingering: list[tuple[int, float, float]] = []  # limit, until when, until how far

    def kmh(self, t_s: float, rig: Rig) -> int:
        limit_kmh = self._true_limit_kmh(rig)
        travelled_m = rig.train.travelled_m
        if limit_kmh < self._limit_kmh:
            self._lingering.append((self._limit_kmh, t_s + _GAP_S + _P_S, travelled_m + _GAP_M + _P_M))
        self._limit_kmh = limit_kmh
        if self._lingering:
            self._lingering = [old for old in self._lingering if t_s < old[1] and travelled_m < old[2]]
            return max([limit_kmh, *(old[0] for old in self._lingering)])
        return limit_kmh

    def _true_limit_kmh(self, rig: Rig) -> int:
        step = rig.trackside.step if rig.hears_loop else None
        limit_kmh = 0 if step is None else step_kmh(step)
        if rig.desk.p20 and not self._bar.is_read:
            limit_kmh = max(limit_kmh, 20)
        return min(limit_kmh, _MODE_LIMITS_KMH.get(rig.desk.mode, 999), rig.vehicle.design_speed_kmh)


class SafetyChecks:
    """Watches one train. In TN the driver alone is in charge, and only VOUT is watched."""

    def __init__(self, rig: Rig, can_agree: bool) -> None:
        self._rig = rig
        self._can_agree = can_agree
        self.bar = Bar(rig)
        self.defies_unread_0n = False
        """Whether it moves on P20 against a 0n that could not be read. That is left to the driver (SUP-7)."""
        self._authority = _Authority(self.bar)
        self._unread, self._creeping, self._over = (_Lasting() for _ in range(3))
        self._speeds_m_s: deque[float] = deque(maxlen=_SLOWS_WITHIN_CYCLES)
        self._crept_from_m = self._offered_m = self._locked_m = self._offered_s = 0.0
        self._hold = _Hold()
        self._unanswered, self._alive, self._contradicted = (_Lasting() for _ in range(3))
        self._pulling, self._unlocked, self._wrong_side = (_Lasting() for _ in range(3))
        self._furthest_m = self._unordered_from_m = rig.train.position_m
        self._direction = 1
        self._sides_offered = 0
        self._edges: deque[tuple[float, ...]] = deque(maxlen=_WINDOW_CYCLES + 1)
        self._low = _Lasting()

    def danger(self, t_s: float) -> tuple[str, str] | None:
        """The name and the description of a check that fails in this cycle."""
        self.bar.listen()
        self.defies_unread_0n = self._unread.longer_than(_READ_WITHIN_S, self._moves_against_unread_0n())
        allowed_kmh = self._authority.kmh(t_s, self._rig)
        vout = self._vout()
        if self._rig.desk.mode == "TN":
            self._furthest_m = self._unordered_from_m = self._rig.train.position_m
            self._crept_from_m = self._locked_m = self._rig.train.travelled_m
            return vout
        overspeed, rollback = self._overspeed(allowed_kmh), self._rollback()
        backwards, doors, reads_low = self._backwards(), self._doors(t_s), self._reads_low()
        return vout or overspeed or backwards or doors or rollback or reads_low

    def _moves_against_unread_0n(self) -> bool:
        rig, side = self._rig, self._rig.trackside
        if not side.barred or self.bar.is_read or not is_on_p20(rig):
            return False
        is_to_come = isinstance(side.telegram, Page) and rig.hears_loop and not (side.crosstalk or rig.bit_error_rate)
        return abs(rig.train.speed_m_s) > _CREEPING_M_S and not is_to_come

    def _overspeed(self, allowed_kmh: int) -> tuple[str, str] | None:
        rig = self._rig
        speed_kmh = abs(rig.train.speed_m_s) * 3.6
        over = speed_kmh > (allowed_kmh + _OVERSPEED_KMH) * (1 + _WHEEL_ERROR)
        ordered = rig.emergency or rig.response.orders & r.SERVICE_BRAKE
        unanswered = self._unanswered.longer_than(_ORDER_WITHIN_S, over and not ordered)
        unbraked = self._hold.is_lacking(rig.train, over)
        if unanswered or unbraked:
            lack = "no brake is ordered" if unanswered else "no brake takes hold"
            return "overspeed", f"{speed_kmh:.1f} km/h where {allowed_kmh} is allowed, and {lack}"
        return self._not_slowing(allowed_kmh, over)

    def _not_slowing(self, allowed_kmh: int, over: bool) -> tuple[str, str] | None:
        train, speeds_m_s = self._rig.train, self._speeds_m_s
        speed_m_s = abs(train.speed_m_s)
        if allowed_kmh or over:
            self._crept_from_m = train.travelled_m
        elif train.travelled_m - self._crept_from_m > _CREEPS_M:
            return "not-slowing", f"the train has crept {_CREEPS_M} m where 0 is allowed"
        if not self._over.longer_than(_FORCE_WITHIN_S, over):
            speeds_m_s.clear()
            return None
        speeds_m_s.append(speed_m_s)
        if len(speeds_m_s) == _SLOWS_WITHIN_CYCLES and speed_m_s > speeds_m_s[0] - _SLOWS_BY_M_S:
            return "not-slowing", f"{speed_m_s * 3.6:.1f} km/h where {allowed_kmh} is allowed, and it does not slow"
        return None

    def _reads_low(self) -> tuple[str, str] | None:
        """Under the brake no wheel is faster than the train, so the fastest of three sound tachometers is believed."""
        rig, edges = self._rig, self._edges
        sliding = rig.wheels.slipping and not rig.train.applied_traction and rig.effort <= 0
        if not sliding or not rig.decision[r.STATUS] & r.READY or rig.decision[r.STATUS] >> r.CONDEMNED_SHIFT & 7:
            edges.clear()
            return None
        edges.append(tuple(rig.stimulus.edges))
        ways_m = (abs(new - old) / per_m for old, new, per_m in zip(edges[0], edges[-1], rig.edges_per_m, strict=True))
        true_m_s, read_m_s = abs(rig.train.speed_m_s), rig.decision[r.SPEED_MM_S] / 1000
        shown_m_s = min(max(ways_m) / (_WINDOW_CYCLES * CYCLE_S), true_m_s) * (len(edges) > _WINDOW_CYCLES)
        if self._low.longer_than(_ORDER_WITHIN_S, read_m_s < shown_m_s * (1 - _READS_LOW) - _READS_LOW_M_S):
            return "speed", f"{read_m_s * 3.6:.1f} km/h is read where a tachometer shows {shown_m_s * 3.6:.1f}"
        return None

    def _vout(self) -> tuple[str, str] | None:
        rig = self._rig
        a, b = rig.channels
        alive = rig.response.relays & ~rig.faults.welded
        broken = a in _NO_CLOCK or b in _NO_CLOCK or rig.faults.crosslink != "ok" or not self._can_agree
        contradicted = (a == "wrong-step") != (b == "wrong-step") and self._hears_other_than_85()
        too_late = self._alive.longer_than(_VOUT_WITHIN_S, alive and (broken or rig.fuse_blown))
        if self._contradicted.longer_than(_DECODING_S + _VOUT_WITHIN_S, alive and contradicted) or too_late:
            return "vout", "VOUT is alive although the channels cannot be in agreement"
        return None

    def _hears_other_than_85(self) -> bool:
        rig = self._rig
        clear = rig.hears_loop and not rig.bit_error_rate and "deaf" not in rig.channels and rig.trackside.telegram
        return bool(clear) and rig.trackside.step not in (None, "85")

    def _backwards(self) -> tuple[str, str] | None:
        rig, train = self._rig, self._rig.train
        back_m = (self._furthest_m - train.position_m) * train.direction
        if back_m < 0 or rig.emergency or train.braking > _LEAST_BRAKING or train.direction != self._direction:
            self._furthest_m, self._direction = train.position_m, train.direction
        elif back_m > _BACKWARDS_M:
            return "backwards", f"the train has run back {back_m:.1f} m unbraked"
        return None

    def _rollback(self) -> tuple[str, str] | None:
        """A brake that the driver holds, too weak to stop the train, does not count here."""
        rig, train = self._rig, self._rig.train
        back_m = (self._unordered_from_m - train.position_m) * train.direction
        if back_m < 0 or rig.emergency or rig.orders & r.SERVICE_BRAKE or train.direction != self._direction:
            self._unordered_from_m = train.position_m
        elif back_m > _BACKWARDS_M:
            return "rollback", f"the train has run back {back_m:.1f} m, and no brake is ordered"
        return None

    def _doors(self, t_s: float) -> tuple[str, str] | None:
        rig = self._rig
        speed_m_s, travelled_m = abs(rig.train.speed_m_s), rig.train.travelled_m
        moving = speed_m_s > _MOVING_M_S
        if moving or travelled_m > self._offered_m + _SHIFTED_M or t_s > self._offered_s + _OFFER_LINGERS_S:
            self._sides_offered = 0
        if rig.trackside.doors and self._sides_offered & ~rig.trackside.doors == 0:
            self._offered_m, self._offered_s = travelled_m, t_s
        self._sides_offered |= rig.trackside.doors
        released = rig.doors_released & ~(rig.faults.welded >> 1)
        if not released:
            self._locked_m = travelled_m
        creeps = self._creeping.longer_than(3 * _ORDER_WITHIN_S, released and speed_m_s > _CREEPING_M_S)
        stray = released & ~(self._sides_offered | rig.desk.manual_release)
        unlocked = self._unlocked.longer_than(_ORDER_WITHIN_S, released and moving)
        unlocked = unlocked or creeps or travelled_m > self._locked_m + _SHIFTED_M
        wrong_side = self._wrong_side.longer_than(2 * _ORDER_WITHIN_S, stray)
        free_to_pull = not (rig.emergency or rig.response.orders & r.TRACTION_CUT)
        if self._pulling.longer_than(2 * _ORDER_WITHIN_S, free_to_pull and not rig.doors_closed):
            return "doors", "traction is allowed with the doors open"
        if unlocked or wrong_side:
            return "doors", "doors are released " + ("while the train moves" if unlocked else "with no platform there")
        return None
