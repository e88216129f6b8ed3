"""The driver who follows docs/systems/sop/driving.md and nothing else, going by the cab's display."""

from collections.abc import Callable
from copy import copy

from firmware import records as r
from firmware.systems.sop import words as w
from hil.bench.rig import Driver
from hil.core.receiver import CYCLE_S
from hil.line.line import AT_MARK_M, DOOR_BITS, LOWEST_LIMIT_KMH, Station
from hil.systems.sop import SYSTEM
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.driver import Careful
from hil.systems.sop.wayside.history import History
from hil.systems.sop.wayside.journey import Journey

PATIENCE_S = 25  # at rest, apart from a dwell; every remedy has then been tried
_BRAKE = -1.0
_MOMENT_S = 0.3  # for which a button is pressed or let go, and the controller is left in a position
_LOOKS_S = 1.2  # before the driver takes it that a limit or a door release is not coming
_LASTING_STOP_S = 10
_SIGHT_M = 200
_P20_RENEWED_S = 110
_REMEDY_S = 6  # to see whether one has worked
_FIRST_NOTCH = 0.05
_RELEASED_BY_A_LIMIT = ("brake_unconfirmed", "brake_ineffective", "rollaway", "reverse")


class Procedure(Driver):
    """The careful driver works the controller, unless the procedure says otherwise."""

    def __init__(self, journey_of: Callable[[Rig], Journey], turns_back: bool, history: History) -> None:
        self.has_given_up = False
        """Whether the train stands, and the procedure has nothing more to try."""
        self._journey_of = journey_of
        self._turns_back = turns_back
        self._history = history
        self._careful = Careful(journey_of)
        self._next_call: Station | None = None
        self._t_s = 0.0
        self._since_s: dict[str, float] = {}
        self._p20_changed_s = 0.0
        self._remedied_s = -_REMEDY_S - _MOMENT_S
        self._has_tested = self._has_switched_off = False

    def effort(self, rig: Rig) -> float:
        journey, desk = self._journey_of(rig), rig.desk
        if not self._t_s:
            rig.desk.door_contact, desk.manual_release, desk.test_button, desk.p20 = True, 0, False, False
        self._t_s += CYCLE_S
        dwell_s = journey.platform.dwell_s if journey.platform else 0
        self.has_given_up = self._lasted_s("at rest", not rig.train.speed_m_s) > PATIENCE_S + dwell_s
        call = journey.next_call(journey.front_m - AT_MARK_M)
        if call is not self._next_call:  # also after a mark that was overshot
            self._next_call, self._careful = call, Careful(self._journey_of)
        if (rig.fuse_blown and self._history.had_fault) or self._is_called_on(rig, journey):
            effort = self._drive_isolated(rig, journey)
        else:
            self._select_mode(rig, journey)
            self._remedy(rig)
            self._work_p20(rig, journey)
            effort = self._drive(rig)
        self._release_doors(rig, journey, effort)
        return effort

    def close(self) -> None:
        self._careful.close()

    def _lasted_s(self, what: str, so: object) -> float:
        if not so:
            self._since_s.pop(what, None)
            return 0.0
        return self._t_s - self._since_s.setdefault(what, self._t_s)

    def _is_called_on(self, rig: Rig, journey: Journey) -> bool:
        """Whether the dispatcher lets a barred train go on in TN: its way is clear, and no loop can tell it so."""
        unheard = not (rig.antennas.hear_loop and rig.trackside.telegram) and not journey.backwards
        barred = rig.decision[r.STATUS] & w.BARRED and journey.track.step(journey.block) != "0n"
        return self._lasted_s("barred in silence", unheard and barred) > _LASTING_STOP_S

    def _select_mode(self, rig: Rig, journey: Journey) -> None:
        at_end = self._turns_back and journey.front_m >= journey.end_m - AT_MARK_M and not rig.train.speed_m_s
        rig.desk.mode = "TBN" if journey.backwards or at_end else "TR"

    def _remedy(self, rig: Rig) -> None:
        """The test button, and then the main switch. That is not touched unless equipment has really failed."""
        if self._t_s - self._remedied_s > _MOMENT_S:
            rig.desk.test_button = False
            if self._has_switched_off:
                self._switch(rig, "ok")
        reason = _reason(rig)
        remedies = ("odometry", "relay_fault") if self._history.had_fault else ("odometry",) * (not self._has_tested)
        failed = reason in remedies and not rig.train.speed_m_s
        if self._lasted_s("failed", failed) > _LOOKS_S and self._t_s - self._remedied_s > _REMEDY_S:
            self._remedied_s = self._t_s
            self._has_tested = rig.desk.test_button = reason == "odometry" and not self._has_tested
            if not self._has_tested:
                self._switch(rig, "off")

    def _switch(self, rig: Rig, state: str) -> None:
        self._has_switched_off = state == "off"
        rig.faults.channels[:] = state, state

    def _work_p20(self, rig: Rig, journey: Journey) -> None:
        desk, status, step_kmh = rig.desk, rig.decision[r.STATUS], rig.decision[w.STEP_KMH]
        is_ready = status & r.READY or _reason(rig) in _RELEASED_BY_A_LIMIT  # those hold up the self-test
        may = is_ready and not status & w.BARRED and min(step_kmh, rig.decision[w.NEXT_KMH]) <= 0
        waited_s = self._lasted_s("no limit", may and status & r.STANDSTILL)
        held_s = self._t_s - self._p20_changed_s
        if desk.p20:
            pressed = may and held_s < (_P20_RENEWED_S if status & w.P20_GRANTED else _MOMENT_S)
        elif step_kmh < 0:
            pressed = waited_s > _LOOKS_S and held_s > _MOMENT_S
        else:
            lasts = waited_s > _LASTING_STOP_S + (journey.platform.dwell_s if journey.platform else 0)
            pressed = lasts and held_s > _MOMENT_S and journey.tail_ahead_m > journey.front_m + _SIGHT_M
        if bool(pressed) != desk.p20:
            desk.p20, self._p20_changed_s = bool(pressed), self._t_s

    def _drive(self, rig: Rig) -> float:
        effort, status = self._careful.effort(rig), rig.decision[r.STATUS]
        rolled = _reason(rig) in ("rollaway", "reverse") and status & r.STANDSTILL
        acknowledges = self._lasted_s("rolled", rolled) % (3 * _MOMENT_S) > 2 * _MOMENT_S
        if SYSTEM.mode_names.get(rig.decision[r.MODE]) != rig.desk.mode or (rig.emergency and not acknowledges):
            return _BRAKE
        starting = effort > _BRAKE and status & r.STANDSTILL
        return max(effort, _FIRST_NOTCH) if starting else effort  # on a descent too, a train is started under power

    def _drive_isolated(self, rig: Rig, journey: Journey) -> float:
        """In TN the cab shows nothing, and the driver keeps to what P20 would allow."""
        desk = rig.desk
        if desk.mode != "TN" and rig.train.speed_m_s:
            return _BRAKE
        desk.mode, desk.p20 = "TN", True
        imagined = copy(rig)
        imagined.decision = [LOWEST_LIMIT_KMH if word == r.LIMIT_KMH else x for word, x in enumerate(rig.decision)]
        return _BRAKE if journey.backwards else self._careful.effort(imagined)

    def _release_doors(self, rig: Rig, journey: Journey, effort: float) -> None:
        station, desk = journey.platform, rig.desk
        calling = station and journey.calls_at(station) and effort == _BRAKE
        locked_s = self._lasted_s("locked", calling and not rig.doors_released)
        if not station or not calling:
            desk.manual_release = 0
        elif locked_s > _LOOKS_S:
            desk.manual_release = DOOR_BITS[station.side]


def _reason(rig: Rig) -> str:
    return SYSTEM.reason_names.get(rig.decision[r.REASON], "")
