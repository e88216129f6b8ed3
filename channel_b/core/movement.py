"""What traction says about the wheels (ODO-4, ODO-5), and movement that nobody asked for (SUP-5)."""

from .compiler import const, micropython
from .conditions import CONFIRMED, CUT, DRIVE, DRIVEN, REVERSE, ROLLAWAY, STANDSTILL

_CYCLES_PER_S = const(50)
_POWERED_CYCLES = const(75)  # a wheel may spin on for 1.5 s
_MOVE_OFF_CYCLES = const(40)  # once the brake has had its time to release, 0.8 s of traction move any train
_STALL_DOUBT = const(100)  # from here on, a speed of 0 shows no standstill
_PULLING_COST = const(2)
_STRAY_UM = const(500_000)  # SUP-5 allows 1 m
_SPIN_MM_S = const(1000)  # up to this speed, a powered wheel may turn forwards under a train that runs back

_HELD = DRIVE | STANDSTILL | CONFIRMED


class Traction:
    """The train is powered while `powered_left` is above 0, and `stalling` when it has pulled for a while in vain.

    While `contact_left` is 0 the drive contact is stuck, and counts as open.
    """

    def __init__(self, brake_s: int) -> None:
        self._stuck_cycles = (brake_s - 1) * _CYCLES_PER_S  # a train that is asked for traction releases its brake
        self._stall_budget = (brake_s * _CYCLES_PER_S + _MOVE_OFF_CYCLES) * _PULLING_COST
        self.restart()

    def restart(self) -> None:
        self.powered_left = 0
        self.contact_left = self._stuck_cycles
        self.stalling = False
        self._stall_left = self._stall_budget

    @micropython.native
    def stalled(self, facts: int, speed_mm_s: int) -> bool:
        """Run one cycle, and tell whether the train has pulled for so long that its tachometers must be dead."""
        drive, cut = facts & DRIVE, facts & CUT
        contact_left = self.contact_left
        if contact_left or not drive:
            held = facts & _HELD == _HELD and not cut
            self.contact_left = contact_left = contact_left - 1 if held else self._stuck_cycles
        pulling = contact_left and drive and not cut
        if pulling:
            self.powered_left = _POWERED_CYCLES
        elif self.powered_left:
            self.powered_left -= 1

        stall_left, budget = self._stall_left, self._stall_budget
        if speed_mm_s or facts & CONFIRMED:
            stall_left = budget
        elif pulling:
            stall_left -= _PULLING_COST
        elif stall_left < budget:
            stall_left += 1
        stalled = stall_left <= 0
        self._stall_left = stall_left = budget if stalled else stall_left
        self.stalling = stall_left <= budget - _STALL_DOUBT
        return stalled


class Movement:
    """Watches a train that should be standing, or going the way that it is meant to."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._roll_um = self._back_um = 0
        self._noticed = 0  # REVERSE once the drive contact has been open under that latch

    @micropython.native
    def supervise(self, facts: int, ahead_um: int, limit_kmh: int, powered: int, speed_mm_s: int) -> int:
        """Latch rolling away and reversing (SUP-5).

        Asking for traction at standstill, with a limit to run under, acknowledges both; but reversing takes a fresh
        request, or a train too weak for a climb would work its way down it.
        """
        if facts & DRIVE:
            self._noticed &= facts
            if facts & STANDSTILL and limit_kmh:
                facts &= ~(ROLLAWAY | self._noticed)
            if not facts & CUT:
                facts |= DRIVEN
        else:
            self._noticed = facts & REVERSE

        roll_um = 0 if facts & DRIVEN else self._roll_um + ahead_um
        back_um = self._back_um
        if ahead_um < 0 or not powered or speed_mm_s > _SPIN_MM_S:
            back_um = back_um - ahead_um if back_um > ahead_um else 0
        if not -_STRAY_UM < roll_um < _STRAY_UM:
            facts |= ROLLAWAY
        if back_um >= _STRAY_UM:
            facts |= REVERSE
        if facts & (ROLLAWAY | REVERSE):
            roll_um = back_um = 0
        self._roll_um, self._back_um = roll_um, back_um
        return facts
