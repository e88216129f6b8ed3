"""Things that come once, and that the two boards may see in different cycles."""

from channel_a.core.compiler import const

_PLACES = const(4)


class Events:
    """A queue in which an event waits until both boards show it, so that they act in the same cycle (SYS-3).

    An event is a number from 1 to 2**30 - 1, and 0 stands for none. A system makes the queue in its `power_up`, and
    calls `offer` in its `sense`, `take` in its `judge` and `restart` in its `restart`.
    """

    def __init__(self) -> None:
        self.ring = [0] * _PLACES
        self.restart()

    def restart(self) -> None:
        self.oldest = self.count = 0

    def offer(self, event: int) -> int:
        """Add this cycle's event, if there is one and it has room. Returns the word for the measurement."""
        if event and self.count < _PLACES:
            self.ring[(self.oldest + self.count) % _PLACES] = event
            self.count += 1
        return self.ring[self.oldest] if self.count else 0

    def take(self, mine: int, theirs: int) -> int:
        """From that word of both measurements, the event to act on now, or 0."""
        if mine != theirs:
            return 0
        if mine and self.count:
            self.oldest = (self.oldest + 1) % _PLACES
            self.count -= 1
        return mine
