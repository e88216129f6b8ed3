"""Which doors may be unlocked. Sides are 1 left and 2 right."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const

_BOTH_SIDES = const(0b11)
_DEPARTED_MM_S = const(1000)


class Doors:
    """A manual release serves one stop, so that a stuck one does not unlock the doors at every halt."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.used_sides = self.manual_sides = 0
        self.spent_sides = _BOTH_SIDES  # a release must first be seen up

    def watch_manual_release(self, agreed: Agreement) -> None:
        pressed = agreed.contacts.manual_sides
        self.used_sides &= pressed
        self.spent_sides &= pressed
        if agreed.speed_mm_s > _DEPARTED_MM_S:
            self.spent_sides |= self.used_sides
        self.manual_sides = pressed & ~self.spent_sides

    def release(self, agreed: Agreement, offered_sides: int, drive: bool) -> int:
        """Unlock a standing train: on the sides that the track offers, or by the manual release (DOOR-1)."""
        self.used_sides |= self.manual_sides
        departing = drive and agreed.contacts.doors_closed
        return self.manual_sides if departing else self.manual_sides | offered_sides
