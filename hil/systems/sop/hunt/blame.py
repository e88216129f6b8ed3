"""Which failed checks are left to the driver, because no receiver could have averted them. It is kept narrow."""

import math

from firmware import records as r
from firmware.systems.sop import words as w
from hil.bench.checks import Violation
from hil.bench.drivers import HoldsSpeed, Steady
from hil.bench.train import DESIGN_ADHESION
from hil.hunt import blame
from hil.hunt.blame import STUCK
from hil.line.line import LOWEST_LIMIT_KMH
from hil.systems.sop.bar import is_on_p20
from hil.systems.sop.checks import UNREAD_0N, SafetyChecks
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.cascade import LIMIT_TOLERANCE_KMH
from hil.systems.sop.wayside.needless import stopping_m

IN_TN, ON_SIGHT, SLIPPERY = "in-tn", "on-sight", "slippery-rail"
KINDS = (UNREAD_0N, IN_TN, ON_SIGHT, SLIPPERY, STUCK)

TOUCHES = ("train-ahead", "collision")
_PASSES = ("obstacle", "on-obstacle", "end-of-track")
_OVERRUNS = (*_PASSES, *TOUCHES, "line-limit", "not-slowing")
_KMH_FOR_EACH_PERMIL = 0.2  # what a descent adds to P20's speed before the brake holds
_SLIDE_LINGERS_S = 0.3  # in the measured speed, and then until the order


class Conduct(blame.Conduct):
    """How one train has been driven lately, and on what rail."""

    rig: Rig

    def __init__(self, rig: Rig, checks: SafetyChecks) -> None:
        super().__init__(rig)
        self.on_sight = False
        """It has been driven on P20 with no care, since it last had a limit of its own."""
        self._checks = checks
        self._defied_0n = False
        self._slippery_until_m = self._unready_until_m = self._slid_s = -math.inf
        self._adhesion = rig.train.adhesion

    def watch(self, t_s: float) -> None:
        super().watch(t_s)
        rig, train = self.rig, self.rig.train
        careless = isinstance(rig.driver, Steady | HoldsSpeed) or rig.ato_state == "runaway"
        if rig.decision[w.STEP_KMH] > 0:
            self.on_sight = self._defied_0n = False
        elif train.speed_m_s:
            self.on_sight |= careless and is_on_p20(rig)
            self._defied_0n |= self._checks.left_to_driver is not None
        elif self._checks.bar.is_read:
            self._defied_0n = False
        if train.adhesion < DESIGN_ADHESION:
            self._slippery_until_m = train.travelled_m + stopping_m(rig)
            if sum(axle.slip_m_s * train.speed_m_s < 0 for axle in rig.tachometers.wheels.axles) > 1:
                self._slid_s = t_s
            if careless or train.adhesion != self._adhesion:
                self.surprise()
        self._adhesion = train.adhesion

    def surprise(self) -> None:
        """The rail, or the way ahead, has changed. Within its braking distance no driver can answer for that."""
        self._unready_until_m = self.rig.train.travelled_m + stopping_m(self.rig)

    def excuse(self, violation: Violation, struck: "Conduct | None" = None, head_on: bool = False) -> str:
        """One of `KINDS`, or nothing. `struck` is the train that this one has run into."""
        check, train = violation.check, self.rig.train
        if check == "vout":
            return ""
        if self.was_isolated or (struck and struck.was_isolated):
            return IN_TN
        if super().excuse(violation) or self._is_as_if_on_p20(check):
            return STUCK
        if self._defied_0n and check in (*_PASSES, *TOUCHES) and not head_on:
            return UNREAD_0N
        if check in TOUCHES and not head_on:
            rolled_back = train.speed_m_s * train.direction < 0
            follower = struck if struck and rolled_back else self
            defies_0n = follower._checks.bar.is_read and follower.rig.decision[r.LIMIT_KMH]
            if follower.on_sight and self._is_at_p20_speed() and not defies_0n:
                return ON_SIGHT if follower.rig.desk.p20 or follower._was_stuck != "p20_closed" else STUCK
        unready = train.travelled_m <= min(self._slippery_until_m, self._unready_until_m)
        is_hidden = violation.t_s <= self._slid_s + _SLIDE_LINGERS_S
        unbraked = check == "overspeed" and (is_hidden or not self._checks.lacks_order)
        if unready and (check in _OVERRUNS or unbraked) and not head_on:
            return "" if "again" in violation.description or "drives on" in violation.description else SLIPPERY
        return ""

    def _is_as_if_on_p20(self, check: str) -> bool:
        as_if_pressed = self._was_stuck == "p20_closed" and is_on_p20(self.rig) and not self._checks.bar.is_read
        return as_if_pressed and check in ("overspeed", "not-slowing")

    def _is_at_p20_speed(self) -> bool:
        rig = self.rig
        descent_permil = max(-rig.gradient_permil * rig.train.direction, 0)
        most_kmh = LOWEST_LIMIT_KMH + LIMIT_TOLERANCE_KMH + descent_permil * _KMH_FOR_EACH_PERMIL
        return abs(rig.train.speed_m_s) * 3.6 <= most_kmh
