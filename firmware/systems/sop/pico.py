"""The demodulated loop signal: PIO samples it eight times a bit, and a digital PLL recovers the bit clock (TEL-8).

Timing each bit from the last edge would not do: two edges with 20% of jitter and 12 bits at 1% put that sample outside
its bit. The PLL averages the edges, and learns the transmitter's rate.
"""

import sys
from array import array

import rp2
from machine import Pin

from firmware.pico.pins import TRACK
from firmware.systems.sop.words import IN_BITS, IN_COUNT

if sys.implementation.name != "micropython":
    from firmware.viper import const, micropython, ptr32

_STATE_MACHINE = const(3)
_SAMPLE_HZ = const(8 * 1200)
_MOST_WORDS = const(7)  # a cycle makes six; the FIFO holds eight, which is 26 ms
_MOST_BITS = const(28)

# The phase runs from the middle of one bit to the middle of the next.
_BIT = const(1 << 20)
_SAMPLE = const(_BIT // 8)
_EDGE = const(_BIT // 2 + _SAMPLE // 2)  # an edge is seen half a sample late, on average
_PHASE_GAIN_SHIFT = const(3)
_RATE_GAIN_SHIFT = const(13)
_MOST_TRIM = const(_SAMPLE // 64)  # 1.6% of the rate
_FAR = const(_BIT * 5 // 16)  # jitter and sampling together move an edge by 26% of a bit at most
_MOST_DOUBT = const(5)
_KEPT_BITS = const(30)

# The PLL's state
_PHASE = const(0)
_TRIM = const(1)
_LEVEL = const(2)
_DOUBT = const(3)
_BITS = const(4)
_COUNT = const(5)


@rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_RIGHT, autopush=True, fifo_join=rp2.PIO.JOIN_RX)
def sample_line() -> None:
    """Samples one pin with each tick, into words with the oldest sample in bit 0."""
    in_(pins, 1)  # type: ignore[name-defined]  # noqa: F821


@micropython.viper
def _recover(samples: object, word_count: int, pll: object) -> int:
    """Shifts the bits in these words of samples into the state's bits. Returns how many are waiting there."""
    words = ptr32(samples)
    state = ptr32(pll)
    phase = state[_PHASE]
    last = state[_LEVEL]
    for index in range(32 * word_count):
        level = words[index >> 5] >> (index & 31) & 1
        phase += _SAMPLE + state[_TRIM]
        if phase >= _BIT - _SAMPLE // 2:  # this sample is the nearest to the middle
            phase -= _BIT
            state[_BITS] = (state[_BITS] << 1 | level) & (1 << _KEPT_BITS) - 1
            state[_COUNT] += 1
        if level == last:
            continue
        last = level
        error = (phase - _EDGE + _BIT // 2 & _BIT - 1) - _BIT // 2
        phase -= error >> _PHASE_GAIN_SHIFT
        trim = state[_TRIM] - (error + (1 << _RATE_GAIN_SHIFT - 1) >> _RATE_GAIN_SHIFT)
        if -_MOST_TRIM <= trim <= _MOST_TRIM:
            state[_TRIM] = trim
        # Half a bit out, early and late edges cancel, and the PLL would stay there.
        if not -_FAR < error < _FAR:
            state[_DOUBT] += 1
        elif state[_DOUBT]:
            state[_DOUBT] -= 1
        if state[_DOUBT] == _MOST_DOUBT:
            state[_DOUBT] = 0
            phase = _EDGE
    state[_PHASE] = phase
    state[_LEVEL] = last
    return state[_COUNT]


class Driver:
    """Gives about 24 bits a cycle. The newest is at most 4 ms old."""

    def __init__(self, decision: "memoryview") -> None:
        samples = memoryview(array("I", [0] * _MOST_WORDS))
        self._buffers = [samples[:count] for count in range(_MOST_WORDS + 1)]
        self._pll = array("i", [0] * (_COUNT + 1))
        data = Pin(TRACK, Pin.IN, Pin.PULL_DOWN)
        self._sampler = rp2.StateMachine(_STATE_MACHINE, sample_line, freq=_SAMPLE_HZ, in_base=data)
        self._sampler.active(1)

    def sample(self, inputs: "memoryview", carrier: int) -> None:
        """Fills the input record's bits and count. Bits beyond the 28 that it takes wait for the next cycle."""
        pll = self._pll
        word_count = min(self._sampler.rx_fifo(), _MOST_WORDS)
        if word_count:
            self._sampler.get(self._buffers[word_count])
        if carrier:
            count = min(_recover(self._buffers[word_count], word_count, pll), _KEPT_BITS)
        else:
            count = pll[_TRIM] = 0
        pll[_COUNT] = waiting = max(count - _MOST_BITS, 0)
        inputs[IN_COUNT] = count = count - waiting
        inputs[IN_BITS] = pll[_BITS] >> waiting & (1 << count) - 1
