"""The values that both channels work on, and standstill."""

from array import array

from .compiler import const, micropython
from .conditions import BLIND, DOORS_OPEN, DRIVE, FAR_CAB_SILENT, NOTHING, ODOMETRY_FAILED, STANDSTILL
from .records import (
    ALL_TACHOMETERS,
    CONDEMNED,
    CONTACTS,
    DOORS_CLOSED,
    DRIVE_ASKED,
    HEARD,
    LINK_DOWN,
    MEMORY,
    MESSAGE_MASK,
    MOVED_UM,
    RELAYED,
    SPEED_MM_S,
    WHEELS_LOCKED,
)

_STANDSTILL_MM_S = const(60)
_STANDSTILL_CYCLES = const(10)

# Wheels that stop faster than the brake can stop a train may have locked, so the glide runs down more slowly.
_MOST_GLIDE_MM_S = const(1000)
_CRAWL_MM_S = const(200)
_FALL_MM_S = const(24)  # a cycle: 1.2 m/s²
_CRAWL_FALL_MM_S = const(5)  # a cycle: 0.25 m/s²
_STANDSTILL_GLIDE_MM_S = const(120)


@micropython.native
def _common_word(one: int, other: int) -> int:
    """A message counts only if both channels heard it, and with the fewer copies."""
    lower = min(one, other)
    return lower if lower > 0 and not (one ^ other) & MESSAGE_MASK else 0


class Agreement:
    """Merges two measurements by symmetric rules, so that both channels decide alike (ODO-3, CMP-7).

    Of `flags`, only the bits that are flags in the memory word have a meaning.
    `settling_left` is 0 once the wheels have rested for 10 cycles, whatever the glide is.
    """

    def __init__(self) -> None:
        self.speed_mm_s = self.moved_um = self.condemned = 0
        self.restart()

    def restart(self) -> None:
        self.contacts = self.flags = self._glide_mm_s = 0
        self.settling_left = _STANDSTILL_CYCLES

    @micropython.native
    def merge(self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", stalling: bool) -> int:
        """Agree this cycle's values and return their conditions. Doubtful odometry shows no standstill (ODO-4)."""
        self.speed_mm_s = speed_mm_s = max(mine[SPEED_MM_S], theirs[SPEED_MM_S])
        self.moved_um = (mine[MOVED_UM] + theirs[MOVED_UM]) >> 1
        self.condemned = condemned = (mine[CONDEMNED] | theirs[CONDEMNED]) & ALL_TACHOMETERS
        self.flags = flags = mine[MEMORY] | theirs[MEMORY]
        disputed = mine[CONTACTS] ^ theirs[CONTACTS]
        self.contacts = contacts = (self.contacts & disputed) | (mine[CONTACTS] & ~disputed)

        failed = condemned & (condemned - 1)  # two or more
        if failed or stalling or speed_mm_s > _STANDSTILL_MM_S:
            self.settling_left = _STANDSTILL_CYCLES
        elif self.settling_left:
            self.settling_left -= 1

        if speed_mm_s > _MOST_GLIDE_MM_S:
            glide_mm_s = _MOST_GLIDE_MM_S
        else:
            glide_mm_s = self._glide_mm_s - (_FALL_MM_S if speed_mm_s > _CRAWL_MM_S else _CRAWL_FALL_MM_S)
            if glide_mm_s < speed_mm_s:
                glide_mm_s = speed_mm_s
        self._glide_mm_s = glide_mm_s

        facts = ODOMETRY_FAILED if failed else NOTHING
        if not self.settling_left and glide_mm_s <= _STANDSTILL_GLIDE_MM_S:
            facts |= STANDSTILL
        if flags & WHEELS_LOCKED:
            facts |= BLIND
        if not contacts & DOORS_CLOSED:
            facts |= DOORS_OPEN
        if contacts & DRIVE_ASKED:
            facts |= DRIVE
        if mine[RELAYED] == LINK_DOWN or theirs[RELAYED] == LINK_DOWN:
            facts |= FAR_CAB_SILENT
        return facts


@micropython.native
def agreed_telegram(mine: "array[int] | memoryview", theirs: "array[int] | memoryview", turning_back: int) -> int:
    """The word for the track logic: a train that turns back obeys what its far cab hears (SUP-8)."""
    word = RELAYED if turning_back else HEARD
    return _common_word(mine[word], theirs[word])
