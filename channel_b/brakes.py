"""When the service brake is wanted, and whether it can be relied on."""

from .compiler import const, micropython
from .conditions import (
    AT_LIMIT,
    BLIND,
    DOORS_OPEN,
    DRIVEN,
    FAR_CAB_LINK,
    FAR_CAB_SILENT,
    IN_TBN,
    INEFFECTIVE,
    LIMIT_ZERO,
    NOTHING,
    ODOMETRY,
    ODOMETRY_FAILED,
    OVERSPEED,
    REFUSED,
    SERVICE,
    STANDSTILL,
    TESTING,
    TRAIN_LINK,
    UNCONFIRMED,
    look_up,
)
from .records import BRAKE_CONFIRMED, TRAIN_LINK_DOWN

_OVERSPEED_MM_S = const(556)  # 2 km/h
_CONFIRM_CYCLES = const(150)  # 3 s
_SHORTFALL_MM_S = const(250)  # how far the slowing may fall behind what is due
_STOPPED_MM_S = const(60)
_CREEPING_MM_S = const(300)
_DUE_CREEPING_MM_S = const(2)
# By slope, a cycle: 0.5, 0.8 and 1.0 m/s², just under what the weakest sound brake gives there
_DUE_MM_S = (10, 16, 20)

_CLEARED_AT_STANDSTILL = ODOMETRY | UNCONFIRMED | TRAIN_LINK | FAR_CAB_LINK
_SLOWING_MASK = SERVICE | STANDSTILL | BLIND | TESTING
_DRIVEN_AGAINST_STOP = LIMIT_ZERO | DRIVEN
_TURNBACK_UNHEARD = IN_TBN | FAR_CAB_SILENT

# fmt: off
_SERVICE_WANTED = (
    # all of     none of     outcome
    (OVERSPEED,  NOTHING,    SERVICE),  # SUP-1
    (REFUSED,    NOTHING,    SERVICE),  # SUP-8
    (BLIND,      NOTHING,    SERVICE),  # ODO-4
    (DOORS_OPEN, STANDSTILL, SERVICE),  # DOOR-2
)
# fmt: on


@micropython.native
def supervise_speed(facts: int, speed_mm_s: int, limit_kmh: int) -> int:
    """Reaching the limit cuts traction, 2 km/h more brakes, and under the limit both are lifted (SUP-1)."""
    limit_mm_s = limit_kmh * 2500 // 9
    if speed_mm_s < limit_mm_s:
        return facts & ~OVERSPEED
    facts |= AT_LIMIT if limit_kmh else AT_LIMIT | LIMIT_ZERO
    if (
        speed_mm_s >= limit_mm_s + _OVERSPEED_MM_S
        or facts & (_DRIVEN_AGAINST_STOP | STANDSTILL) == _DRIVEN_AGAINST_STOP
    ):
        facts |= OVERSPEED
    return facts


class Brakes:
    """Falls back on the emergency brake when the service brake fails (SUP-2) or cannot be ordered (TIU-1)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._confirm_left = _CONFIRM_CYCLES
        self._shortfall_left_mm_s = _SHORTFALL_MM_S
        self._last_mm_s = 0

    @micropython.native
    def supervise(self, facts: int, speed_mm_s: int, contacts: int, slope: int) -> int:
        """Add SERVICE to `facts` if it is wanted, and set or clear the latches of the brake, odometry and links."""
        facts |= look_up(_SERVICE_WANTED, facts, NOTHING)
        if facts & STANDSTILL:
            facts &= ~_CLEARED_AT_STANDSTILL if facts & SERVICE else ~(_CLEARED_AT_STANDSTILL | INEFFECTIVE)

        confirmed = contacts & BRAKE_CONFIRMED
        if not facts & SERVICE:
            self._confirm_left = _CONFIRM_CYCLES
        elif self._confirm_left and not confirmed:
            self._confirm_left -= 1
        if not self._confirm_left:
            facts |= UNCONFIRMED

        if facts & _SLOWING_MASK != SERVICE:
            self._shortfall_left_mm_s = _SHORTFALL_MM_S
        elif confirmed and speed_mm_s > _STOPPED_MM_S:
            facts |= self._watch_slowing(speed_mm_s, slope)
        self._last_mm_s = speed_mm_s

        if facts & ODOMETRY_FAILED:
            facts |= ODOMETRY
        if contacts & TRAIN_LINK_DOWN:
            facts |= TRAIN_LINK
        if facts & _TURNBACK_UNHEARD == _TURNBACK_UNHEARD:
            facts |= FAR_CAB_LINK
        return facts

    def _watch_slowing(self, speed_mm_s: int, slope: int) -> int:
        """Return INEFFECTIVE if a confirmed brake has fallen too far behind what the cascade reckons with (SUP-2)."""
        due_mm_s = _DUE_MM_S[slope] if speed_mm_s > _CREEPING_MM_S else _DUE_CREEPING_MM_S
        left_mm_s = self._shortfall_left_mm_s + self._last_mm_s - speed_mm_s - due_mm_s
        self._shortfall_left_mm_s = left_mm_s = max(0, min(left_mm_s, _SHORTFALL_MM_S))
        return NOTHING if left_mm_s else INEFFECTIVE
