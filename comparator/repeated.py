"""The tolerance for a message that the track repeats, and that either board may miss now and then (CMP-2, CMP-7)."""

from comparator import trips
from comparator.frame import MEASUREMENT

_CONTRADICTION_CYCLES = 2
_ONE_SIDED_CYCLES = 50  # only a deaf channel misses a second of what the other hears


class Repeated:
    """Watches one word of the measurement, which is 0 while nothing is heard. `mask` picks the message's bits."""

    def __init__(self, word: int, mask: int) -> None:
        self.word = MEASUREMENT + word
        self.mask = mask
        self.contradiction_cycles = 0
        self.one_sided_cycles = 0

    def review(self, mine: "memoryview", theirs: "memoryview") -> int:
        """Takes one cycle's two frames, and returns a trip or NONE."""
        a, b = mine[self.word], theirs[self.word]
        if (a == 0) != (b == 0):  # a bit error on one side does not end a contradiction
            self.one_sided_cycles = min(self.one_sided_cycles + 1, _ONE_SIDED_CYCLES)
        else:
            differ = (a ^ b) & self.mask
            self.contradiction_cycles = min(self.contradiction_cycles + 1, _CONTRADICTION_CYCLES) if differ else 0
            # When neither hears, the count only steps back: bit errors must not hide a deaf channel.
            self.one_sided_cycles = 0 if a else max(self.one_sided_cycles - 1, 0)
        if self.one_sided_cycles == _ONE_SIDED_CYCLES or self.contradiction_cycles == _CONTRADICTION_CYCLES:
            return trips.TELEGRAM_DIFFERS
        return trips.NONE
