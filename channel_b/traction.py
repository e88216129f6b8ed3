"""What traction says about the wheels: they may spin, and they must turn (ODO-4, ODO-5)."""

from .compiler import const, micropython
from .conditions import CUT, DRIVE, STANDSTILL
from .records import BRAKE_CONFIRMED

_POWERED_CYCLES = const(75)  # a wheel may spin on for 1.5 s
_STALL_BUDGET = const(380)  # 3.8 s of traction move any train
_STALL_DOUBT = const(100)  # from here on, a speed of 0 shows no standstill
_PULLING_COST = const(2)
_STUCK_CYCLES = const(100)  # a train that is asked for traction releases its brake within 2 s


class Traction:
    """The train is powered while `powered_left` is above 0, and `stalling` when it has pulled for a while in vain.

    While `contact_left` is 0 the drive contact is stuck, and counts as open.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.powered_left = 0
        self.contact_left = _STUCK_CYCLES
        self.stalling = False
        self._stall_left = _STALL_BUDGET

    @micropython.native
    def stalled(self, facts: int, speed_mm_s: int, contacts: int) -> bool:
        """Run one cycle, and tell whether the train has pulled for so long that its tachometers must be dead."""
        contact_left = self.contact_left
        if contact_left or not facts & DRIVE:
            held = facts & (DRIVE | CUT | STANDSTILL) == DRIVE | STANDSTILL and contacts & BRAKE_CONFIRMED
            self.contact_left = contact_left = contact_left - 1 if held else _STUCK_CYCLES
        pulling = contact_left and facts & (DRIVE | CUT) == DRIVE
        if pulling:
            self.powered_left = _POWERED_CYCLES
        elif self.powered_left:
            self.powered_left -= 1

        stall_left = self._stall_left
        if speed_mm_s or contacts & BRAKE_CONFIRMED:
            stall_left = _STALL_BUDGET
        elif pulling:
            stall_left -= _PULLING_COST
        elif stall_left < _STALL_BUDGET:
            stall_left += 1
        stalled = stall_left <= 0
        self._stall_left = stall_left = _STALL_BUDGET if stalled else stall_left
        self.stalling = stall_left <= _STALL_BUDGET - _STALL_DOUBT
        return stalled
