"""When the service brake is wanted, and whether it can be relied on."""

from .compiler import const, micropython
from .conditions import (
    AT_LIMIT,
    BLIND,
    CONFIRMED,
    DOORS_OPEN,
    DRIVE,
    DRIVEN,
    INEFFECTIVE,
    ODOMETRY,
    ODOMETRY_FAILED,
    OVERSPEED,
    SERVICE,
    STANDSTILL,
    TESTING,
    TRAIN_LINK,
    UNCONFIRMED,
    UNPROVED,
)

_TRAIN_LINK_DOWN = const(1 << 15)  # a contact

_CYCLES_PER_S = const(50)
_QUICK_BRAKE_S = const(3)
_OVERSPEED_MM_S = const(556)  # 2 km/h
_SHORTFALL_MM_S = const(250)  # how far the slowing may fall behind what is due
_STOPPED_MM_S = const(60)
_CREEPING_MM_S = const(300)
_DUE_CREEPING_MM_S = const(2)

_CLEARED_AT_STANDSTILL = ODOMETRY | TRAIN_LINK
_WANTS_SERVICE = OVERSPEED | BLIND | DOORS_OPEN  # SUP-1, ODO-4, DOOR-2
_SLOWING_MASK = SERVICE | STANDSTILL | BLIND | TESTING


@micropython.native
def supervise_speed(facts: int, speed_mm_s: int, limit_kmh: int) -> int:
    """Reaching the limit cuts traction, 2 km/h more brakes, and under the limit both are lifted (SUP-1)."""
    limit_mm_s = limit_kmh * 2500 // 9
    if speed_mm_s < limit_mm_s:
        return facts & ~OVERSPEED
    if speed_mm_s >= limit_mm_s + _OVERSPEED_MM_S or (not limit_kmh and facts & DRIVEN and not facts & STANDSTILL):
        facts |= OVERSPEED
    return facts | AT_LIMIT


class Brakes:
    """Falls back on the emergency brake when the service brake fails (SUP-2) or cannot be ordered (TIU-1)."""

    def __init__(self, brake_s: int, braking_cm_s2: int) -> None:
        self._confirm_cycles = brake_s * _CYCLES_PER_S
        self._due_mm_s = braking_cm_s2 * 10 // _CYCLES_PER_S  # in a cycle
        # A train with a slow brake is always held by one brake or another, until the driver asks for traction. Let go
        # on a slope, it would roll for metres before SUP-5 had stopped it. Each mask means "any of these".
        slow = brake_s > _QUICK_BRAKE_S
        self._held_for = _WANTS_SERVICE if slow else OVERSPEED | BLIND  # wants service at standstill
        self._freed_by = DRIVE | TESTING if slow else STANDSTILL  # lets a standing train go after its brake has failed
        self._proved_by = CONFIRMED | DRIVE | TESTING if slow else UNPROVED  # lets an emergency end
        self.restart()

    def restart(self) -> None:
        self._confirm_left = self._confirm_cycles
        self._shortfall_left_mm_s = _SHORTFALL_MM_S
        self._last_mm_s = 0

    @micropython.native
    def supervise(self, facts: int, speed_mm_s: int, contacts: int, demand: int) -> int:
        """Add SERVICE to `facts` if it is wanted, and set or clear the latches of the brake, odometry and link."""
        if facts & STANDSTILL:
            if facts & self._held_for:
                facts |= SERVICE
            if facts & self._freed_by:
                facts &= ~UNCONFIRMED if facts & SERVICE else ~(UNCONFIRMED | INEFFECTIVE)
            facts &= ~_CLEARED_AT_STANDSTILL
        elif facts & _WANTS_SERVICE:
            facts |= SERVICE
        if facts & self._proved_by:
            facts &= ~UNPROVED

        confirmed = facts & CONFIRMED
        if not facts & SERVICE:
            self._confirm_left = self._confirm_cycles
        else:
            confirm_left = self._confirm_left
            if confirm_left and not confirmed:
                self._confirm_left = confirm_left = confirm_left - 1
            if not confirm_left:
                facts |= UNCONFIRMED

        if facts & _SLOWING_MASK != SERVICE:
            self._shortfall_left_mm_s = _SHORTFALL_MM_S
        elif confirmed and speed_mm_s > _STOPPED_MM_S:
            facts |= self._watch_slowing(speed_mm_s, demand)
        self._last_mm_s = speed_mm_s

        if facts & ODOMETRY_FAILED:
            facts |= ODOMETRY
        if contacts & _TRAIN_LINK_DOWN:
            facts |= TRAIN_LINK
        return facts

    def _watch_slowing(self, speed_mm_s: int, demand: int) -> int:
        """Return INEFFECTIVE if a confirmed brake has fallen too far behind the slowing that is due (SUP-2)."""
        due_mm_s = self._due_mm_s + demand if speed_mm_s > _CREEPING_MM_S else _DUE_CREEPING_MM_S
        left_mm_s = self._shortfall_left_mm_s + self._last_mm_s - speed_mm_s - due_mm_s
        self._shortfall_left_mm_s = left_mm_s = max(0, min(left_mm_s, _SHORTFALL_MM_S))
        return 0 if left_mm_s else INEFFECTIVE
