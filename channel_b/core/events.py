"""One-off events, which the two boards may see in different cycles but act on in the same (SYS-3)."""

from .compiler import const

_PLACES = const(4)


class Events:
    """A queue of events, which are numbers from 1 to 2^30 - 1. Its owner restarts it in `hold`."""

    def __init__(self) -> None:
        self._queue = [0] * _PLACES  # the oldest first, and 0 in a free place

    def restart(self) -> None:
        for place in range(_PLACES):
            self._queue[place] = 0

    def offer(self, event: int) -> int:
        """In `measure`: add an event, unless it is 0 or the queue is full. Return the oldest, or 0."""
        queue = self._queue
        if event and not queue[-1]:
            queue[queue.index(0)] = event
        return queue[0]

    def take(self, mine: int, theirs: int) -> int:
        """In `decide`: if both measurements offer the same event, it leaves the queue and is returned; else 0."""
        if not mine or mine != theirs:
            return 0
        queue = self._queue
        for place in range(1, _PLACES):
            queue[place - 1] = queue[place]
        queue[-1] = 0
        return mine
