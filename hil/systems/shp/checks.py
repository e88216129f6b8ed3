"""SHP's safety checks. They go by the magnets truly passed and the button's contact, never by the lamps."""

import math

from firmware.records import BUTTON
from hil.bench import checks
from hil.bench.checks import WHEEL_ERROR, Danger
from hil.core.receiver import CYCLE_S
from hil.systems.shp.rig import Rig

UNSENSED, STUCK_BUTTON = "unsensed-magnet", "stuck-button"

_MAGNET_S = 5.0  # the longest that a source gives (SHP-2)
_VIGILANCE_S = 65 + 0.5  # SHP-3, and the time to act
_HELD_S = 1.5 + 5 + 0.5  # SHP-4
_IDLE_SHARE = 0.1
_SPEED_ERROR_KMH = 1 + 2  # ODO-5, and how far the measured speed lags
_MOVING_M_S = 0.3


class SafetyChecks(checks.SafetyChecks[Rig]):
    """A magnet that a deaf coil misses, or a stuck button answers, is left to the driver: no board can know of it."""

    def __init__(self, rig: Rig, can_agree: bool) -> None:
        super().__init__(rig, can_agree)
        self._unanswered_since_s = math.inf
        self._unwatched_s = self._down_s = 0.0
        self._was_closed = self._must_stop = self._was_held = False

    def danger(self, t_s: float) -> Danger | None:
        danger, rig = super().danger(t_s), self._rig
        is_closed = bool(rig.stimulus.contacts & BUTTON)
        touched, self._was_closed = is_closed != self._was_closed, is_closed
        braked = rig.emergency or rig.faults.welded & 1  # a welded contact is the platform's to find
        if rig.is_isolated or braked:
            self._unanswered_since_s, self._unwatched_s = math.inf, 0
        own = [self._magnet(t_s, touched), self._vigilance(touched), self._held(bool(braked)), self._goes_on()]
        return danger or next(filter(None, own), None)

    def _magnet(self, t_s: float, touched: bool) -> Danger | None:
        rig = self._rig
        self.left_to_driver = None
        if touched and self._was_closed:
            if self._unanswered_since_s < t_s and not rig.desk.acknowledge:
                self.left_to_driver = STUCK_BUTTON, "a button that has stuck has answered a magnet"
            self._unanswered_since_s = math.inf
        is_deaf = rig.coil.state == "deaf" or set(rig.faults.channels) == {"deaf"}
        met = rig.coil.has_met_magnet and not rig.is_isolated
        if met and is_deaf:
            self.left_to_driver = UNSENSED, "a deaf sensor has missed a magnet"
        if met and not is_deaf and rig.coil.state == "ok":
            self._unanswered_since_s = min(self._unanswered_since_s, t_s)
        if t_s > self._unanswered_since_s + _MAGNET_S:
            return "magnet", f"no brake has come {_MAGNET_S:g} s after a magnet that was not acknowledged"
        return None

    def _vigilance(self, touched: bool) -> Danger | None:
        rig = self._rig
        idle_kmh = (rig.vehicle.design_speed_kmh * _IDLE_SHARE + _SPEED_ERROR_KMH) * (1 + WHEEL_ERROR)
        self._unwatched_s = 0 if touched else self._unwatched_s + CYCLE_S * (abs(rig.train.speed_m_s) * 3.6 > idle_kmh)
        if self._unwatched_s > _VIGILANCE_S:
            return "vigilance", f"the train has run for {self._unwatched_s:.0f} s without the button being touched"
        return None

    def _held(self, braked: bool) -> Danger | None:
        """The brake for a held button stays until it is pressed anew."""
        rig = self._rig
        self._down_s = self._down_s + CYCLE_S if self._was_closed and not rig.is_isolated else 0
        self._was_held = self._down_s > _HELD_S if self._down_s or rig.is_isolated else self._was_held
        if self._was_held and not braked:
            return "held", f"the button has been held for over {_HELD_S:g} s, and the train is not braked"
        return None

    def _goes_on(self) -> Danger | None:
        """SHP-6."""
        rig = self._rig
        if rig.is_isolated or abs(rig.train.speed_m_s) < _MOVING_M_S:
            self._must_stop = False
        elif self._must_stop and not rig.emergency:
            return "released", "the emergency brake is released before the train has stopped"
        else:
            self._must_stop = rig.emergency and all(
                board and board.clocking and not board.permits & 1 for board in rig.response.boards
            )
        return None
