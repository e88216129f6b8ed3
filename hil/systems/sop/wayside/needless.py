"""What hinders a train needlessly in a run without an equipment fault. It judges by the model's truth and the cab."""

import math
from collections.abc import Sequence

from firmware import records as r
from firmware.systems.sop import words as w
from hil.bench.checks import Violation
from hil.bench.train import DESIGN_ADHESION
from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY
from hil.line.line import AT_MARK_M, Station
from hil.systems.sop import SYSTEM
from hil.systems.sop.keys import ORDINARY_GAP_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.world import Wayside

_BRAKE_BLAMED = ("brake_unconfirmed", "brake_ineffective")
_BRAKE_PROVED_S = 5  # SUP-2 looks back no further
_BRIDGED_S = 4.5  # of SUP-4's 5 s, the rest is for reading three copies before the gap and after it
_AFTER_GAP_S = 2.0  # a P and a step have then been read
_DOORS_SETTLE_S = 1.5
_WITHDRAWN_S = 0.1
_UNSEEN_M_S = 0.06
_STALLS_S = 3  # under power that just balances the slope, a train is like one whose tachometers are all dead (ODO-4)
_REACTION_S = 6
_USED_ADHESION = 0.7
_GENTLE_BRAKING = 0.6  # m/s²


def stopping_m(rig: Rig) -> float:
    """Ample for a driver, or ATO, to stop from this speed on this rail."""
    train = rig.train
    speed_m_s, descent = abs(train.speed_m_s), max(-rig.gradient_permil * train.direction, 0) / 1000
    braking = min(_GENTLE_BRAKING, GRAVITY * (_USED_ADHESION * min(train.adhesion, DESIGN_ADHESION) - descent))
    return speed_m_s * _REACTION_S + speed_m_s**2 / (2 * max(braking, 0.05))


class _Train:
    def __init__(self, rig: Rig, world: Wayside) -> None:
        self.had_long_gap = False
        self._rig, self._world = rig, world
        self._slippery_s = self._disturbed_s = self._deaf_s = self._busy_s = self._released_s = -math.inf
        self._mode = rig.desk.mode
        self._gap_from: tuple[float, float] | None = None  # when, and after what way
        self._gap_is_single = self._is_blamed = self._has_stalled = False
        self._balanced_s = 0.0
        self._ato_from_m = math.inf  # from here on ATO could stop
        self._situation: object = None
        self._call: Station | None = None

    def hindrance(self, t_s: float, journey: Journey) -> tuple[str, str] | None:
        rig = self._rig
        if rig.train.adhesion < DESIGN_ADHESION:
            self._slippery_s = t_s
        if rig.emergency or rig.desk.mode != self._mode or self._mode in ("TN", "TB"):
            self._disturbed_s, self._mode = t_s, rig.desk.mode
        gap, doors, mark = self._gap(t_s), self._doors(t_s), self._mark(journey)
        reason = SYSTEM.reason_names.get(rig.decision[r.REASON])
        is_balanced = rig.effort > 0 and abs(rig.train.speed_m_s) < _UNSEEN_M_S and not rig.train.confirms_brake
        self._balanced_s = self._balanced_s + CYCLE_S if is_balanced else 0
        self._has_stalled |= self._balanced_s > _STALLS_S
        has_failed = (rig.decision[r.STATUS] >> r.CONDEMNED_SHIFT & 7).bit_count() > 1
        if has_failed and not self._has_stalled:
            return "tachometers", "sound tachometers are condemned, and odometry has failed"
        was_blamed, self._is_blamed = self._is_blamed, reason in _BRAKE_BLAMED
        if self._is_blamed and not was_blamed and t_s > self._slippery_s + _BRAKE_PROVED_S:
            return "brake", f"a sound brake is given up as {reason}"
        return gap or doors or mark

    def _gap(self, t_s: float) -> tuple[str, str] | None:
        rig, decision = self._rig, self._rig.decision
        if not rig.antennas.hear_loop:
            if not self._gap_from:
                self._gap_from = t_s, rig.train.travelled_m
                self._gap_is_single = t_s > self._deaf_s + _AFTER_GAP_S and bool(decision[r.STATUS] & w.RECEPTION)
            self._deaf_s = t_s
            self.had_long_gap |= rig.train.travelled_m - self._gap_from[1] > ORDINARY_GAP_M
            self._gap_is_single &= t_s - self._gap_from[0] < _BRIDGED_S
            return None
        self._gap_from = None
        if not self._gap_is_single:
            return None
        running = rig.train.speed_m_s * rig.train.direction >= 0 and t_s > self._disturbed_s + _BRIDGED_S
        self._gap_is_single = running and t_s < self._deaf_s + _AFTER_GAP_S and not rig.antennas.bit_error_rate
        if self._gap_is_single and decision[w.STEP_KMH] < 0 and rig.trackside.step is not None:
            return "gap", f"the limit is lost for a single gap of at most {ORDINARY_GAP_M} m"
        return None

    def _doors(self, t_s: float) -> tuple[str, str] | None:
        rig = self._rig
        offered, desk = rig.trackside.doors, rig.desk
        if not offered or rig.effort > 0 or desk.manual_release or desk.mode not in ("TR", "TA"):
            self._busy_s = t_s
        elif t_s > max(self._busy_s, self._disturbed_s, self._deaf_s) + _DOORS_SETTLE_S:
            if rig.doors_released & offered:
                self._released_s = t_s
            elif t_s - self._released_s > _WITHDRAWN_S and rig.decision[r.STATUS] & w.ACTIVE:
                if self._released_s > max(self._busy_s, self._disturbed_s, self._deaf_s):
                    return "door-release", "the door release is withdrawn from a train that stands at its mark"
        return None

    def _mark(self, journey: Journey) -> tuple[str, str] | None:
        rig, passed = self._rig, self._call
        if not rig.driver.can_frames or rig.desk.mode not in ("TA", "TBN"):
            self._situation = self._call = None
            return None
        situation = (rig.driver, journey, rig.train.adhesion)
        if situation != self._situation:
            self._situation, self._ato_from_m, passed = situation, journey.front_m + stopping_m(rig), None
        self._call = journey.next_call(journey.front_m - AT_MARK_M)
        if not passed or passed is self._call or not self._ato_from_m < passed.stop_m < journey.front_m:
            return None
        if passed.name in journey.stopping_errors_m or passed.name.lower() in self._world.history.skipped:
            return None
        return "ato-mark", f"ATO has run past the mark at {passed.name}"


class Needless:
    """Watches every train of a line. `found` has the first hindrance; none counts once equipment has failed."""

    def __init__(self, world: Wayside) -> None:
        self.found: Violation | None = None
        self._world = world
        self._trains: dict[int, _Train] = {}

    @property
    def had_long_gap(self) -> bool:
        """A loop that stays silent beyond an ordinary gap has failed."""
        return any(train.had_long_gap for train in self._trains.values())

    def see(self, t_s: float, rigs: Sequence[Rig]) -> None:
        """Call it once a cycle."""
        world = self._world
        for rig in rigs:
            if rig.number not in self._trains:
                self._trains[rig.number] = _Train(rig, world)
            hindrance = self._trains[rig.number].hindrance(t_s, world.journeys[rig.number])
            if hindrance and not (self.found or world.history.had_fault or self.had_long_gap):
                self.found = Violation(t_s, rig.number, *hindrance)
