"""A board's sensor line. What it picks up is the line's changes within the 20 ms; None is a line that stays high."""

from collections.abc import Iterable, Sequence

from firmware.pico import pins
from firmware.records import IN_CONTACTS
from firmware.systems.shp.words import IN_DIPS, LINE_HIGH
from hil.core.receiver import CYCLE_US, Change

Levels = Sequence[tuple[float, int]]
"""Each is a share of the 20 ms, and the line's level from then on. The first is at 0."""

_HIGH: Levels = ((0, 1),)


class Sensor:
    """The line is low at power-up, as its pull-down holds it."""

    def __init__(self, seed: int) -> None:
        self._level = self._dips = 0

    def sample(self, levels: Levels | None, share: float, record: list[int]) -> None:
        """Changes after the sample count towards the next."""
        for at, level in levels or _HIGH:
            self._dips += self._level > level
            self._level = level
            if at <= share:
                record[IN_DIPS] = self._dips & 0xFFFF
                record[IN_CONTACTS] = record[IN_CONTACTS] & ~LINE_HIGH | level * LINE_HIGH

    def drive(self, levels: Levels | None, start_us: float) -> tuple[Iterable[Change], int]:
        return [(start_us + at * CYCLE_US, pins.TRACK, level) for at, level in levels or _HIGH], 0
