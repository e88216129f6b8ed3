"""Which doors may be unlocked. Sides are 1 left and 2 right."""

from channel_a._agreement import Agreement
from channel_a._compiler import const, micropython
from channel_a._mode import TA, TR
from channel_a._track import Track

_BOTH_SIDES = const(0b11)
_DEPARTED_MM_S = const(1000)


class Doors:
    """A manual release serves one stop, so that a stuck one does not unlock the doors at every halt."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.used_sides = self.manual_sides = 0
        self.spent_sides = _BOTH_SIDES  # a release must first be seen up

    @micropython.native
    def watch_manual_release(self, agreed: Agreement) -> None:
        pressed = agreed.contacts.manual_sides
        self.used_sides &= pressed
        self.spent_sides &= pressed
        if agreed.speed_mm_s > _DEPARTED_MM_S:
            self.spent_sides |= self.used_sides
        self.manual_sides = pressed & ~self.spent_sides

    @micropython.native
    def release(self, agreed: Agreement, track: Track, mode: int, inhibited: bool, drive: bool) -> int:
        """Only a standing train is unlocked: on the side that its loop names, or by the manual release (DOOR-1)."""
        if not agreed.standstill or inhibited:
            return 0
        self.used_sides |= self.manual_sides
        departing = drive and agreed.contacts.doors_closed
        if track.informed and (mode == TR or mode == TA) and not departing:
            return self.manual_sides | track.door_sides
        return self.manual_sides
