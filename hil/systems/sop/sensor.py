"""A board's front end and driver for the loop. What it picks up is 24 bits, first in the highest place, or None."""

from collections.abc import Iterable
from random import Random

from firmware.pico import pins
from firmware.systems.sop.words import IN_BITS, IN_COUNT
from hil.core.receiver import CYCLE_US, Change

BITS_PER_CYCLE = 24
_MOST_BITS = 28
_BIT_US = CYCLE_US / BITS_PER_CYCLE


class Sensor:
    """At a pin, each edge is early or late by up to `jitter` of a bit; the signal is delayed by as much."""

    def __init__(self, seed: int) -> None:
        self.jitter = 0.0
        self._random = Random(seed)
        self._level = 0
        self._bits = self._count = 0  # that have ended since the last sample

    def sample(self, bits: int | None, share: float, record: list[int]) -> None:
        record[IN_BITS], record[IN_COUNT] = self._bits, self._count
        if bits is None:
            self._bits = self._count = 0
            return
        ended = int(BITS_PER_CYCLE * share)
        later = self._count = BITS_PER_CYCLE - ended
        record[IN_BITS] = (record[IN_BITS] << ended | bits >> later) & ((1 << _MOST_BITS) - 1)
        record[IN_COUNT] = min(record[IN_COUNT] + ended, _MOST_BITS)
        self._bits = bits & ((1 << later) - 1)

    def drive(self, bits: int | None, start_us: float) -> tuple[Iterable[Change], int]:
        """Without a carrier the line is noise."""
        heard, changes = self._random.getrandbits(BITS_PER_CYCLE) if bits is None else bits, []
        for index in range(BITS_PER_CYCLE):
            level = heard >> BITS_PER_CYCLE - 1 - index & 1
            if level != self._level:
                self._level = level
                edge_us = start_us + (index + self._random.uniform(0, 2 * self.jitter)) * _BIT_US
                changes.append((edge_us, pins.TRACK, level))
        return changes, int(bits is not None)
