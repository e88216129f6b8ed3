"""Whether a train has been told of a 0n, by the bits that its antenna truly delivered (SUP-7)."""

from firmware import records as r
from firmware.systems.sop import words as w
from hil.systems.sop.rig import Rig
from hil.telegram.codec import Step


def is_on_p20(rig: Rig) -> bool:
    """Whether the cab shows that P20 alone lets the train move."""
    decision = rig.decision
    return bool(decision[r.STATUS] & w.P20_GRANTED) and decision[w.STEP_KMH] <= 0 < decision[r.LIMIT_KMH]


class Bar:
    """A 0n is read once two whole equal copies of it have come in a row, or of the block before announcing it."""

    def __init__(self, rig: Rig) -> None:
        self.is_read = False
        self._rig = rig
        self._sent = False  # it was read in its own block, and stays so until the train hears otherwise
        self._announced_by: int | None = None

    def listen(self) -> None:
        """Call it once a cycle."""
        rig, side = self._rig, self._rig.trackside
        telegram = side.telegram or side.far_telegram
        loop = side.loop if side.telegram or not side.far_telegram else side.far_loop
        if telegram and rig.antennas.hear_loop and not side.crosstalk:
            if not side.barred:
                self._sent = False
            if isinstance(telegram, Step):
                if telegram.step == "0n":
                    self._sent = self._sent or self._is_legible()
                elif telegram.next != "0n":
                    self._announced_by = None
                elif self._announced_by != loop and self._is_legible():
                    self._announced_by = loop
        self.is_read = self._sent or (side.barred and self._announced_by not in (None, loop))

    def _is_legible(self) -> bool:
        """Boards that are off or have tripped read nothing. What the far cab's antenna is sent counts as read."""
        rig = self._rig
        listening = all(board and not board.trip for board in rig.response.boards)
        return listening and (rig.trackside.telegram is None or rig.antennas.loop_is_legible)
