"""SOP's safety checks: the limit that the track truly gives, and what P20 may do against a 0n."""

from hil.bench import checks
from hil.bench.checks import CREEPING_M_S, VOUT_WITHIN_S, Lasting
from hil.systems.sop.bar import Bar, is_on_p20
from hil.systems.sop.rig import Rig
from hil.telegram.codec import Page, step_kmh

UNREAD_0N = "unread-0n"

_GAP_M, _GAP_S = 32, 5.0  # SUP-4
_P_M, _P_S = 18, 0.7  # a P restarts the gap once
_DECODING_S = 0.14  # a false telegram has to be heard twice before anything differs
_READ_WITHIN_S = 0.3
_MODE_LIMITS_KMH = {"TB": 20, "TBN": 35}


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
        step = rig.trackside.step if rig.antennas.hear_loop else None
        limit_kmh = 0 if step is None else step_kmh(step)
        if rig.desk.p20 and not self._bar.is_read:
            limit_kmh = max(limit_kmh, 20)
        return min(limit_kmh, _MODE_LIMITS_KMH.get(rig.desk.mode, 999), rig.vehicle.design_speed_kmh)


class SafetyChecks(checks.SafetyChecks[Rig]):
    """A train that moves on P20 against a 0n that could not be read is left to the driver (SUP-7)."""

    OFFER_LINGERS_S = _GAP_S + _P_S

    def __init__(self, rig: Rig, can_agree: bool) -> None:
        super().__init__(rig, can_agree)
        self.bar = Bar(rig)
        self._authority = _Authority(self.bar)
        self._unread, self._contradicted = Lasting(), Lasting()

    def _watch(self, t_s: float) -> int:
        self.bar.listen()
        defies = self._unread.longer_than(_READ_WITHIN_S, self._moves_against_unread_0n())
        self.left_to_driver = (
            (UNREAD_0N, "the train moves on P20 against a 0n that could not be read") if defies else None
        )
        return self._authority.kmh(t_s, self._rig)

    def _offered_sides(self) -> int:
        return self._rig.trackside.doors

    def _is_contradicted(self) -> bool:
        rig = self._rig
        a, b = rig.faults.channels
        alive = rig.response.relays & ~rig.faults.welded
        contradicted = (a == "wrong-step") != (b == "wrong-step") and self._hears_other_than_85()
        return self._contradicted.longer_than(_DECODING_S + VOUT_WITHIN_S, alive and contradicted)

    def _hears_other_than_85(self) -> bool:
        rig = self._rig
        clear = rig.antennas.hear_loop and not rig.antennas.bit_error_rate and "deaf" not in rig.faults.channels
        return bool(clear and rig.trackside.telegram) and rig.trackside.step not in (None, "85")

    def _moves_against_unread_0n(self) -> bool:
        rig, side = self._rig, self._rig.trackside
        if not side.barred or self.bar.is_read or not is_on_p20(rig):
            return False
        is_clear = rig.antennas.hear_loop and not (side.crosstalk or rig.antennas.bit_error_rate)
        return abs(rig.train.speed_m_s) > CREEPING_M_S and not (isinstance(side.telegram, Page) and is_clear)
