"""The bits that an antenna picks up from the loop under it (TEL-1)."""

import math
import random

from hil.systems.sop.sensor import BITS_PER_CYCLE
from hil.telegram.codec import LENGTH, Telegram, encode

_KEPT_BITS = 2 * max(LENGTH.values()) + 2 * BITS_PER_CYCLE
_KEPT = (1 << _KEPT_BITS) - 1


class Antenna:
    """A transmitter finishes its telegram before it sends another. A new loop is met in the middle of one."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._telegram: Telegram | str | None = None
        self._pattern = 0
        self._length = 0
        self._loop: int | None = None
        self._bits = 0
        self._count = 0
        self._error_rate = 0.0
        self._until_error = math.inf
        self._delivered = 0  # the latest bits, errors and all; none from before a silence

    @property
    def is_legible(self) -> bool:
        """Whether two whole copies of the telegram have just been delivered in a row, and both boards have them."""
        copy = f"{self._pattern:0{self._length}b}"
        return 2 * copy in f"{self._delivered >> BITS_PER_CYCLE:b}"

    def receive(self, telegram: Telegram | str | None, loop: int, bit_error_rate: float) -> int | None:
        """The next 20 ms of the loop with this number, first bit highest; None if it is silent. Text is raw bits."""
        if telegram is None:
            self._loop, self._delivered = None, 0
            return None
        if telegram is not self._telegram:
            text = telegram if isinstance(telegram, str) else encode(telegram)
            self._telegram, self._pattern, self._length = telegram, int(text, 2), len(text)
        if loop != self._loop:
            self._loop = loop
            self._count = self._random.randrange(self._length)
            self._bits = self._pattern & ((1 << self._count) - 1)
        while self._count < BITS_PER_CYCLE:
            self._bits = self._bits << self._length | self._pattern
            self._count += self._length
        self._count -= BITS_PER_CYCLE
        bits = self._bits >> self._count
        self._bits &= (1 << self._count) - 1
        errors = self._errors(bit_error_rate) if bit_error_rate else 0
        self._delivered = (self._delivered << BITS_PER_CYCLE | bits ^ errors) & _KEPT
        return bits ^ errors

    def _errors(self, rate: float) -> int:
        if rate != self._error_rate:
            self._error_rate = rate
            self._until_error = self._clean_run()
        errors = 0
        while self._until_error < BITS_PER_CYCLE:
            errors |= 1 << BITS_PER_CYCLE - 1 - int(self._until_error)
            self._until_error += 1 + self._clean_run()
        self._until_error -= BITS_PER_CYCLE
        return errors

    def _clean_run(self) -> float:
        """How many good bits come before the next bad one: a geometric distribution."""
        return math.log(1 - self._random.random()) // math.log1p(-self._error_rate)
