"""The tolerance for one-off events, which the boards may see in different cycles (SYS-3)."""

from comparator import trips
from comparator.frame import MEASUREMENT

_CYCLES = 4


class OneOff:
    """Watches the word of the measurement that shows the oldest event not yet taken."""

    def __init__(self, word: int) -> None:
        self.word = MEASUREMENT + word
        self.cycles = 0

    def review(self, mine: "memoryview", theirs: "memoryview") -> int:
        """Takes one cycle's two frames, and returns a trip or NONE."""
        self.cycles = min(self.cycles + 1, _CYCLES) if mine[self.word] != theirs[self.word] else 0
        return trips.EVENT_DIFFERS if self.cycles == _CYCLES else trips.NONE
