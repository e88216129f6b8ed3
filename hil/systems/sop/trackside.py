"""What the track puts under one train."""

from dataclasses import dataclass

from hil.telegram.codec import Telegram

P_LASTS_S = 0.7  # the stand's first P, and another track's: the longest that WAY-5 leaves room for
FOREIGN_ADDRESSES = 100  # how far another track's addresses are from ours


@dataclass(slots=True)
class Trackside:
    """What one train meets in this cycle. The world keeps it up to date."""

    telegram: Telegram | None = None
    """What the loop under the antenna sends. The same object for as long as it does not change is fastest."""
    loop: int = 0
    """Any number that tells this loop from its neighbours."""
    far_telegram: Telegram | None = None
    far_loop: int = 0
    """The same at the far cab's antenna."""
    step: str | None = None
    """For the safety checks: the step that is meant for this train. None during P, or in a block it found occupied."""
    doors: int = 0
    """For the safety checks: the platform's side, as in a telegram, while the train is at a stopping point."""
    barred: bool = False
    """For the safety checks: whether the step of the block under the antenna is 0n, sent or not."""
    crosstalk: bool = False
    """For the safety checks: whether the telegram is another track's."""
