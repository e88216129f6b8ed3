"""The levels that the tachometers put on a board's pins."""

from collections.abc import Iterator
from math import floor

from firmware.pico import pins
from hil.core.receiver import CYCLE_US, PHASES, Change


class Tachometer:
    """One sensor's three phases. They are all low before its first `turn`."""

    def __init__(self, index: int) -> None:
        self._first_pin = pins.PHASES + 3 * index
        self._angle = 0.0
        self._phases = 0

    def turn(self, start_us: float, angle: float, lost_phase: bool = False) -> Iterator[Change]:
        """The changes over 20 ms in which it turns evenly to this angle, in edges."""
        start, self._angle = self._angle, angle
        working = 6 if lost_phase else 7
        yield from self._show(start_us, PHASES[floor(start) % 6] & working)
        way = 1 if angle > start else -1
        for sector in range(floor(start) + way, floor(angle) + way, way):
            share = (sector + (way < 0) - start) / (angle - start)
            yield from self._show(start_us + share * CYCLE_US, PHASES[sector % 6] & working)

    def _show(self, time_us: float, phases: int) -> Iterator[Change]:
        changed, self._phases = phases ^ self._phases, phases
        for phase in range(3):
            if changed >> phase & 1:
                yield time_us, self._first_pin + phase, phases >> phase & 1
