"""The review of two frames, and the clock and permits that follow from it (CMP-1, CMP-2, CMP-5, CMP-6)."""

from comparator import trips
from comparator.frame import ECHO, FLAGS, HELD, IDENTITY_MASK, MEASUREMENT, REFUSING, SEQUENCE, SETTINGS_CRC
from comparator.fuse import Fuse
from comparator.tolerance import Tolerance

_PERMITS = 0  # words of the decision
_WITHHOLD = 2


class Limits:
    """The comparator's counts, in cycles of 20 ms."""

    settle_cycles = 10  # good reviews in a row before the clock starts
    forget_cycles = 25  # good reviews in a row that end a disagreement
    blow_cycles = 150
    sequence_modulus = 65536


class Comparator:
    """One board's comparator, bound to the buffers of its own frame and the other board's.

    A cycle calls `stamp`, `review` and `release`, in that order. It can take permission away and never grant it.
    """

    def __init__(
        self,
        identity: int,
        mine: "memoryview",
        theirs: "memoryview",
        measurement_words: int,
        tolerance: Tolerance,
        blown: bool,
        damaged: bool,
        limits: Limits,
    ) -> None:
        self.identity = identity
        self.mine = mine
        self.theirs = theirs
        self.my_decision = mine[MEASUREMENT + measurement_words : -1]
        self.their_decision = theirs[MEASUREMENT + measurement_words : -1]
        self.damaged = damaged
        self.limits = limits
        self.tolerance = tolerance
        self.fuse = Fuse(blown, limits.blow_cycles)
        self.link_trip = trips.LINK_SILENT
        self.good_cycles = 0
        self.clocking = False
        self.clock = 0
        self.permits = 0
        mine[ECHO] = -1

    def stamp(self) -> None:
        """Numbers this cycle's frame, and says in it how the last cycle went."""
        mine = self.mine
        mine[SEQUENCE] = (mine[SEQUENCE] + 1) % self.limits.sequence_modulus
        held = 0 if self.good_cycles else HELD
        mine[FLAGS] = self.identity | held | (REFUSING if self.fuse.blown or self.damaged else 0)

    def review(self, arrived: bool, punctual: bool) -> int:
        """Returns the cycle's trip, or NONE. `arrived`: an intact frame is in the other board's buffer."""
        self.link_trip = self._review_link() if arrived else trips.LINK_SILENT
        trip = self._review_self() or self.link_trip or self._review_frames(punctual)
        limits = self.limits
        self.good_cycles = 0 if trip else min(self.good_cycles + 1, limits.forget_cycles)
        self.clocking = self.good_cycles >= limits.settle_cycles
        self.fuse.update(trip != trips.NONE, self.good_cycles == limits.forget_cycles)
        return trip

    def release(self) -> None:
        """Sets `permits` from the channel's new decision, and makes the cycle's edge on `clock`."""
        self.permits = 0
        if not self.clocking:
            return
        self.fuse.armed = True
        withhold = self.my_decision[_WITHHOLD]
        if not withhold & self.identity:
            self.clock ^= 1
        if not withhold >> 2 & self.identity:
            self.permits = self.my_decision[_PERMITS]

    def _review_self(self) -> int:
        if self.fuse.blown:
            return trips.FUSE
        return trips.DAMAGED if self.damaged else trips.NONE

    def _review_link(self) -> int:
        mine, theirs = self.mine, self.theirs
        if theirs[FLAGS] & IDENTITY_MASK != self.identity ^ IDENTITY_MASK:
            return trips.LINK_IDENTITY
        mine[ECHO] = theirs[SEQUENCE]
        return trips.NONE if self.is_fresh() else trips.LINK_STALE

    def is_fresh(self) -> bool:
        """Whether the other board's frame answers this board's frame of the cycle before."""
        return self.theirs[ECHO] == (self.mine[SEQUENCE] - 1) % self.limits.sequence_modulus

    def _review_frames(self, punctual: bool) -> int:
        mine, theirs = self.mine, self.theirs
        if not punctual:
            return trips.OVERRUN
        if theirs[FLAGS] & REFUSING:
            return trips.PEER_REFUSES
        if theirs[SETTINGS_CRC] != mine[SETTINGS_CRC]:
            return trips.SETTINGS_DIFFER
        return self.tolerance.review(mine, theirs) or self._review_decisions()

    def _review_decisions(self) -> int:
        held = self.mine[FLAGS] & HELD
        if self.theirs[FLAGS] & HELD != held:
            return trips.OUT_OF_STEP
        return trips.NONE if held or self.my_decision == self.their_decision else trips.DECISION_DIFFERS
