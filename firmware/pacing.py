"""Keeps board B's cycle in step with board A's, whatever their crystals do (CMP-7)."""

import sys

from comparator import trips

if sys.implementation.name != "micropython":
    from firmware.viper import const

PERIOD_US = 20000
WAIT_LIMIT_US = 4000  # for the other board's frame

_LEAST_WAIT_US = const(300)  # with less, B cannot tell how late it is
_MOST_WAIT_US = const(1100)
_STEER_US = const(200)  # 1% of a cycle: a hundred times the worst crystal error
_SEARCH_US = const(1000)  # small against the 8 ms in which two frames meet
_STALE_BEFORE_SEARCH = const(3)  # a link that comes back gives one stale frame although the phase is right


class Pacing:
    """Gives the length of each next cycle. A's is always the same."""

    def __init__(self, follows: bool) -> None:
        self.follows = follows
        self.stale_cycles = 0

    def period_us(self, link_trip: int, waited_us: int) -> int:
        """`waited_us` is the time from sending this board's frame to having the other's."""
        stale = link_trip == trips.LINK_STALE
        self.stale_cycles = min(self.stale_cycles + 1, _STALE_BEFORE_SEARCH) if stale else 0
        if not self.follows:
            return PERIOD_US
        if link_trip:
            return PERIOD_US - _SEARCH_US if self.stale_cycles == _STALE_BEFORE_SEARCH else PERIOD_US
        if waited_us < _LEAST_WAIT_US:
            return PERIOD_US - min(_LEAST_WAIT_US - waited_us, _STEER_US)
        if waited_us > _MOST_WAIT_US:
            return PERIOD_US + min(waited_us - _MOST_WAIT_US, _STEER_US)
        return PERIOD_US
