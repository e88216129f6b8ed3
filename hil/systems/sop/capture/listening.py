"""Gives a capture's bits to both channels' decoders, and says what passed all three stages (TEL-4)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import channel_a
import channel_b
from hil.systems.sop.capture.source import Bits
from hil.telegram.codec import LENGTH, MARKER, Step, Telegram, from_message, step_kmh
from hil.telegram.reference import COPIES_SHIFT, COUNTER_MODULUS, WORD_BITS, StreamDecoder

_MARKER_AND_FORMAT = re.compile(MARKER + "(?=([01]))")


@dataclass(frozen=True)
class Passed:
    """A copy of a telegram that a train would act on. The time is that of its last bit."""

    time_s: float
    telegram: Telegram
    copies: int


@dataclass(frozen=True)
class Difference:
    """The channels' heard words, or their counts of markers, frames and checked frames, have begun to differ."""

    time_s: float
    channel_a: tuple[int, int, int, int]
    channel_b: tuple[int, int, int, int]


@dataclass
class Tally:
    """How far one channel's decoder got, how often."""

    markers: int = 0
    framed: int = 0
    checked: int = 0


class _Ear:
    """One channel's decoder, with counts that do not wrap."""

    def __init__(self, make: Callable[[], StreamDecoder]) -> None:
        self._make = make
        self.tally = Tally()
        self.restart()

    def restart(self) -> None:
        self._decoder = self._make()

    def feed(self, bits: int, count: int) -> tuple[int, int, int, int]:
        """The heard word, and the markers, frames and checked frames that ended in these bits."""
        decoder, tally = self._decoder, self.tally
        markers, framed, checked = decoder.markers, decoder.framed, decoder.checked
        heard = decoder.feed(bits, count)
        markers = (decoder.markers - markers) % COUNTER_MODULUS
        framed = (decoder.framed - framed) % COUNTER_MODULUS
        checked = (decoder.checked - checked) % COUNTER_MODULUS
        tally.markers += markers
        tally.framed += framed
        tally.checked += checked
        return heard, markers, framed, checked


class Listener:
    """Both decoders, side by side."""

    def __init__(self) -> None:
        self._ears = _Ear(channel_a.Decoder), _Ear(channel_b.Decoder)
        self.tallies = [ear.tally for ear in self._ears]
        self.bit_count = self.passed = self.differences = 0
        self._tail = ""
        self._differing = False
        self._step_kmh = 0

    def listen(self, bits: Bits) -> Iterator[Passed | Difference]:
        """What happens in these bits."""
        if bits.after_gap:  # as a channel does without a carrier
            self._tail = ""
            for ear in self._ears:
                ear.restart()
        self.bit_count += len(bits.text)
        done = 0
        for end in self._word_ends(bits.text):
            word, count, done = int(bits.text[done:end], 2), end - done, end
            a, b = self._ears[0].feed(word, count), self._ears[1].feed(word, count)
            if a != b and not self._differing:
                self.differences += 1
                yield Difference(float(bits.ends_s[end - 1]), a, b)
            self._differing = a != b
            heard, _, _, checked = a
            if heard and checked and heard == b[0] and self._passes(from_message(heard), heard >> COPIES_SHIFT):
                self.passed += 1
                yield Passed(float(bits.ends_s[end - 1]), from_message(heard), heard >> COPIES_SHIFT)

    def _word_ends(self, text: str) -> Iterator[int]:
        """Where to stop and look: after each word, and wherever a frame can end, so that times are exact to the bit."""
        joined = self._tail + text
        frame_ends = {
            marker.start() - len(self._tail) + LENGTH["sop3" if marker[1] == "1" else "sop2w"]
            for marker in _MARKER_AND_FORMAT.finditer(joined)
        }
        self._tail = joined[-max(LENGTH.values()) :]
        done = 0
        for end in sorted(end for end in {*frame_ends, len(text)} if 0 < end <= len(text)):
            yield from range(done + WORD_BITS, end, WORD_BITS)
            yield (done := end)

    def _passes(self, telegram: Telegram, copies: int) -> bool:
        """TEL-7: two copies are enough for a stop, or a step below the last that passed. All else takes three."""
        if not isinstance(telegram, Step):
            return copies == 3
        speed_kmh = step_kmh(telegram.step)
        if copies == 3 or speed_kmh == 0 or speed_kmh < self._step_kmh:
            self._step_kmh = speed_kmh
            return True
        return False
