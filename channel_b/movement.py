"""Movement that nobody asked for."""

from .compiler import const, micropython
from .conditions import CUT, DRIVE, DRIVEN, IN_TBN, REVERSE, ROLLAWAY, STANDSTILL

_STRAY_UM = const(500_000)  # SUP-5 allows 1 m
_SPIN_MM_S = const(1000)  # up to this speed, a powered wheel may turn forwards under a train that runs back

_STRAYED = ROLLAWAY | REVERSE
_PULLING_MASK = DRIVE | CUT


class Movement:
    """Watches a train that should be standing, or going forwards."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._roll_um = self._back_um = 0
        self._noticed = 0  # REVERSE once the drive contact has been open under that latch; `facts` has no bit to spare

    @micropython.native
    def supervise(self, facts: int, moved_um: int, limit_kmh: int, powered: int, speed_mm_s: int) -> int:
        """Latch rolling away and reversing (SUP-5).

        Asking for traction at standstill, with a limit to run under, acknowledges both; but reversing takes a fresh
        request, or a train too weak for a slope would work its way down it.
        """
        self._noticed = facts & (self._noticed if facts & DRIVE else REVERSE)
        if facts & STANDSTILL and facts & DRIVE and limit_kmh:
            facts &= ~(ROLLAWAY | self._noticed)
        if facts & _PULLING_MASK == DRIVE:
            facts |= DRIVEN

        ahead_um = -moved_um if facts & IN_TBN else moved_um
        self._roll_um = roll_um = 0 if facts & DRIVEN else self._roll_um + ahead_um
        if powered and ahead_um > 0 and speed_mm_s <= _SPIN_MM_S:
            ahead_um = 0
        self._back_um = back_um = max(self._back_um - ahead_um, 0)
        if abs(roll_um) >= _STRAY_UM:
            facts |= ROLLAWAY
        if back_um >= _STRAY_UM:
            facts |= REVERSE
        if facts & _STRAYED:
            self._roll_um = self._back_um = 0
        return facts
