"""The last P that was taken, kept until its loop sends a step."""

from channel_a.core.compiler import const
from channel_a.sop.telegram import Telegram
from channel_a.sop.whereabouts import NOBODY

_ACTIVATION_MM = const(30000)  # from a P to its step (ACT-2), and along a P that goes on
_TOO_FAR_MM = const(_ACTIVATION_MM + 1)


class PendingP:
    """What the P of `address` said, and the way run since and while it was heard. Without an address it is void."""

    def __init__(self) -> None:
        self.address = NOBODY
        self.since_mm = self.heard_mm = self.length_mm = self.slope = 0

    def run_on(self, way_mm: int) -> None:
        self.since_mm = min(self.since_mm + way_mm, _TOO_FAR_MM)

    def take(self, telegram: Telegram, way_mm: int) -> bool:
        """Returns whether this P has gone on for so far that its block cannot have noticed the train."""
        self.heard_mm = min(self.heard_mm + way_mm, _TOO_FAR_MM) if telegram.address == self.address else 0
        self.address = telegram.address
        self.since_mm = 0
        self.length_mm = telegram.length_mm
        self.slope = telegram.slope
        return self.heard_mm == _TOO_FAR_MM

    def admits(self, address: int) -> bool:
        """Only a loop whose P was heard shortly before is obeyed (ACT-2)."""
        return address == self.address and self.since_mm <= _ACTIVATION_MM and self.heard_mm <= _ACTIVATION_MM
