"""The loop's FSK (TEL-1): modulator and non-coherent demodulator, both a block at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hil.systems.sop.capture.clock import POINT_RATE, POINTS_PER_BIT, moving_sum, sample_bits, with_context
from hil.systems.sop.capture.source import Bits, Floats, as_text
from hil.telegram.codec import BIT_RATE

ZERO_HZ = 37200
ONE_HZ = 36000
LOWEST_SAMPLE_RATE = 80000  # half of it is above the upper tone and its first two side lobes

_CENTRE_HZ = (ZERO_HZ + ONE_HZ) // 2
_SHIFT_HZ = (ZERO_HZ - ONE_HZ) // 2
_BLOCK_BITS = 1200
_FILTER_STEPS = 4  # a Blackman window of four output steps keeps hum and other bands 58 dB down
_PRODUCT_SAMPLES = 1 << 14  # BLAS gives a larger product to threads, which then spin on every core
_FAINTEST = 1e-5  # of full scale: a third of a 16-bit step

# Contrast is the two tones' difference in power over their sum. Noise gives 0.5 ± 0.29, a clean carrier 1. Each entry
# is a number of bits and the mean contrast that shows a carrier, over six standard deviations clear of noise.
_CARRIER_TESTS = {33: 0.82, 129: 0.68, 1025: 0.58}

Complexes = NDArray[np.complex128]


def modulate(bits: Iterable[str], sample_rate: int, snr_db: float | None = None, seed: int = 0) -> Iterator[Floats]:
    """Phase-continuous FSK within ±1 for pieces of bit text. `snr_db` adds white noise: it is Eb/N0."""
    noise = 0.0 if snr_db is None else np.sqrt(sample_rate / BIT_RATE / 4 / 10 ** (snr_db / 10))
    scale = 0.8 / (1 + 4 * noise)  # noise clips at five standard deviations
    random = np.random.default_rng(seed)
    sent = 0
    for piece in bits:
        for at in range(0, len(piece), _BLOCK_BITS):
            ones = np.frombuffer(piece[at : at + _BLOCK_BITS].encode("ascii"), np.uint8) == ord("1")
            samples = np.arange(sample_count(sent, sample_rate), sample_count(sent + len(ones), sample_rate))
            bit, within = np.divmod(samples * BIT_RATE, sample_rate)
            # Both tones make whole cycles in a bit, 31 and 30, so every bit begins at phase 0.
            cycles = np.where(ones, ONE_HZ, ZERO_HZ)[bit - sent] * within / (sample_rate * BIT_RATE)
            signal = np.sin(2 * np.pi * cycles)
            if noise:
                signal += noise * random.standard_normal(len(signal))
            yield np.clip(signal * scale, -1, 1)
            sent += len(ones)


def sample_count(bit_count: int, sample_rate: int) -> int:
    """How many samples `modulate` makes of this many bits."""
    return -(-bit_count * sample_rate // BIT_RATE)


class Demodulator:
    """From audio to bits. Silence gives none. Noise gives random ones: no squelch is to lose a weak signal's bits."""

    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        self._recent = np.zeros(0)
        self.tones_heard: set[int] = set()
        """The tones, in Hz, that have stood clear of noise so far."""

    def bits(self, audio: Iterable[NDArray[np.floating]]) -> Iterator[Bits]:
        """The bits in blocks of audio."""
        last_end_s = np.inf
        for contrast, ends_s in sample_bits(_contrast(_baseband(audio, self._sample_rate))):
            if len(self.tones_heard) < 2:
                self._look_for_carrier(contrast[contrast != 0])
            for bits in _audible(contrast, ends_s, last_end_s):
                last_end_s = bits.ends_s[-1]
                yield bits

    def _look_for_carrier(self, contrast: Floats) -> None:
        contrast = np.concatenate([self._recent, contrast])
        self._recent = contrast[-max(_CARRIER_TESTS) :]
        for width, least in _CARRIER_TESTS.items():
            clear = moving_sum(np.abs(contrast), width) > width * least
            for tone_hz, sign in ((ONE_HZ, 1), (ZERO_HZ, -1)):
                # A telegram has each bit in at least a seventh of its places; the ends of a steady tone do not.
                if (clear & (moving_sum(contrast * sign > least, width) > width / 10)).any():
                    self.tones_heard.add(tone_hz)


def _baseband(audio: Iterable[NDArray[np.floating]], sample_rate: int) -> Iterator[Complexes]:
    """The band around the two tones, shifted to 0 Hz, at `POINT_RATE`."""
    step = sample_rate // POINT_RATE
    tap = np.arange(_FILTER_STEPS * step)
    weights = np.blackman(len(tap) + 1)[:-1]
    taps = weights / weights.sum() * 2 * np.exp(-2j * np.pi * _CENTRE_HZ / sample_rate * tap)
    # One real matrix product filters and decimates: each row of `step` samples meets each part of the filter.
    matrix = np.ascontiguousarray(taps.reshape(_FILTER_STEPS, step).T, np.complex64).view(np.float32)
    pending = np.zeros(len(tap) // 2, np.float32)  # centres the first output on the first sample
    turns = np.zeros(0, np.complex128)
    first = point = 0  # the next output, and the next point
    for block in chain(audio, [np.zeros(len(tap) // 2 + step, np.float32)]):
        pending = np.concatenate([pending, block], dtype=np.float32)
        rows = len(pending) // step
        count = rows - _FILTER_STEPS + 1
        if count < 2:
            continue
        pieces = np.array_split(pending[: rows * step].reshape(rows, step), rows * step // _PRODUCT_SAMPLES + 1)
        parts = np.concatenate([piece @ matrix for piece in pieces]).view(np.complex64)
        filtered = sum(parts[part : part + count, part] for part in range(_FILTER_STEPS))
        samples = (first + np.arange(count)) * step
        if len(turns) < count:
            turns = _oscillator(np.arange(2 * count) * step, sample_rate)
        shifted = filtered * turns[:count] * _oscillator(samples[:1], sample_rate)
        end = -(-int(samples[-1]) * POINT_RATE // sample_rate)
        if end > point:
            yield np.interp(np.arange(point, end) * (sample_rate / POINT_RATE), samples, shifted)
        first, point, pending = first + count - 1, end, pending[(count - 1) * step :]


def _oscillator(samples: NDArray[np.integer], sample_rate: int) -> Complexes:
    return np.exp(-2j * np.pi / sample_rate * (samples * _CENTRE_HZ % sample_rate))


def _contrast(baseband: Iterable[Complexes]) -> Iterator[Floats]:
    """From −1 to 1: which tone is the stronger over the bit around each point. It does not depend on the level."""
    turn = np.exp(2j * np.pi * _SHIFT_HZ / POINT_RATE * np.arange(POINT_RATE // _SHIFT_HZ)).astype(np.complex64)
    for _, window, own in with_context(baseband, POINTS_PER_BIT):
        padded = np.pad(window.astype(np.complex64), POINTS_PER_BIT // 2)
        turns = np.tile(turn, len(padded) // len(turn) + 1)[: len(padded)]
        one, zero = (_power_over_a_bit(padded * shift)[own] for shift in (turns, turns.conj()))
        total = one + zero
        yield (one - zero) / np.where(total > _FAINTEST**2, total, np.inf)


def _power_over_a_bit(signal: NDArray[np.complex64]) -> Floats:
    """The matched filter: sums of 16 points by doubling, and then of two neighbours, which centres them on a point."""
    for reach in (1, 2, 4, 8, 1):
        signal = signal[reach:] + signal[:-reach]
    return (np.abs(signal) / (2 * POINTS_PER_BIT)).astype(np.float64) ** 2


def _audible(contrast: Floats, ends_s: Floats, last_end_s: float) -> Iterator[Bits]:
    borders = np.flatnonzero(np.diff(contrast != 0, prepend=False, append=False))
    for begin, end in borders.reshape(-1, 2):
        yield Bits(as_text(contrast[begin:end] > 0), ends_s[begin:end], ends_s[begin] - last_end_s > 1.75 / BIT_RATE)
        last_end_s = ends_s[end - 1]
