"""The way into a block: the P that was taken, and the wait for one that was missed (ACT-2)."""

from ..core.compiler import const
from .activation import ENTERING, MAY_WAIT
from .conditions import UNKNOWN
from .telegram import Telegram

_REACH_MM = const(30_000)  # from a P to its step
_NOTICE_MM = const(30_000)  # under a P, by when the block has noticed the train
_WAIT_CYCLES = const(50)


class Entry:
    """Holds the `address` of the last P taken, with its `length_mm` and `slope`. Both budgets still hold at 0."""

    def __init__(self) -> None:
        self.length_mm = self.slope = self._reach_left_mm = self._notice_left_mm = 0
        self.restart()

    def restart(self) -> None:
        """Expect no block. The next P taken sets everything else."""
        self.address = UNKNOWN
        self.doubt = False
        self.wait_left = _WAIT_CYCLES

    def travel(self, way_mm: int) -> None:
        self._reach_left_mm = max(self._reach_left_mm - way_mm, -1)

    def take(self, telegram: Telegram, way_mm: int) -> bool:
        """Note a P, and tell whether it has been heard for so long that its block cannot have noticed the train."""
        repeated = telegram.address == self.address
        self._notice_left_mm = max(self._notice_left_mm - way_mm, -1) if repeated else _NOTICE_MM
        self._reach_left_mm = _REACH_MM
        self.address = telegram.address
        self.length_mm = telegram.length_mm
        self.slope = telegram.slope
        return self._notice_left_mm < 0

    def situation(self, address: int) -> int:
        """ENTERING and MAY_WAIT, where they hold for a step from this address."""
        found = MAY_WAIT if self.doubt and self.wait_left else 0
        if address == self.address and self._reach_left_mm >= 0 and self._notice_left_mm >= 0:
            found |= ENTERING
        return found

    def spent_mm(self) -> int:
        """The way since the P was first taken."""
        return _NOTICE_MM - self._notice_left_mm + _REACH_MM - self._reach_left_mm
