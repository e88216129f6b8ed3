"""The values that both channels work on, and standstill."""

from array import array

from .compiler import const, micropython
from .conditions import BLIND, CONFIRMED, DOORS_OPEN, DRIVE, ODOMETRY_FAILED, STANDSTILL
from .records import ALL_TACHOMETERS, CONDEMNED, CONTACTS, MEMORY, MOVED_UM, SPEED_MM_S, WHEELS_LOCKED

# Contacts
_DOORS_CLOSED = const(1 << 1)
_BRAKE_CONFIRMED = const(1 << 2)
_DRIVE_ASKED = const(1 << 3)

_STANDSTILL_MM_S = const(60)
_STANDSTILL_CYCLES = const(10)

# Wheels that stop faster than the brake can stop a train may have locked, so the glide runs down more slowly.
_MOST_GLIDE_MM_S = const(1000)
_CRAWL_MM_S = const(200)
_FALL_MM_S = const(24)  # a cycle: 1.2 m/s²
_CRAWL_FALL_MM_S = const(5)  # a cycle: 0.25 m/s²
_STANDSTILL_GLIDE_MM_S = const(120)


class Agreement:
    """Merges two measurements by symmetric rules, so that both channels decide alike (ODO-3, CMP-7).

    A system may read `speed_mm_s`, `moved_um`, `contacts`, `condemned`, `standstill` and `flags`, which is the union of
    the two memory words.
    `settling_left` is 0 once the wheels have rested for 10 cycles, whatever the glide is.
    """

    def __init__(self) -> None:
        self.speed_mm_s = self.moved_um = self.condemned = 0
        self.standstill = False
        self.restart()

    def restart(self) -> None:
        self.contacts = self.flags = self._glide_mm_s = 0
        self.settling_left = _STANDSTILL_CYCLES

    @micropython.native
    def merge(self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", stalling: bool) -> int:
        """Agree this cycle's values and return their conditions. Doubtful odometry shows no standstill (ODO-4)."""
        one, other = mine[SPEED_MM_S], theirs[SPEED_MM_S]
        self.speed_mm_s = speed_mm_s = one if one > other else other
        self.moved_um = (mine[MOVED_UM] + theirs[MOVED_UM]) >> 1
        self.condemned = condemned = (mine[CONDEMNED] | theirs[CONDEMNED]) & ALL_TACHOMETERS
        self.flags = flags = mine[MEMORY] | theirs[MEMORY]
        one, other = mine[CONTACTS], theirs[CONTACTS]
        self.contacts = contacts = one & other | self.contacts & (one ^ other)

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

        self.standstill = standstill = not self.settling_left and glide_mm_s <= _STANDSTILL_GLIDE_MM_S
        facts = STANDSTILL if standstill else 0
        if failed:
            facts |= ODOMETRY_FAILED
        if flags & WHEELS_LOCKED:
            facts |= BLIND
        if not contacts & _DOORS_CLOSED:
            facts |= DOORS_OPEN
        if contacts & _DRIVE_ASKED:
            facts |= DRIVE
        if contacts & _BRAKE_CONFIRMED:
            facts |= CONFIRMED
        return facts
