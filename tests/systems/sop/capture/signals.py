"""Captures made without the product's modulator, and ways to read them back."""

import itertools
import random

import numpy as np

from hil.systems.sop.capture.opening import choose_signal, open_capture
from hil.telegram.codec import Step, encode, from_message

TELEGRAM = encode(Step(17, "60"))


def traffic(count, seed=0):
    draw = random.Random(seed)
    messages = (draw.choice([1 << 25 | draw.getrandbits(25), draw.getrandbits(16)]) for _ in range(count))
    return "".join(encode(from_message(message)) * 3 for message in messages)


def borders_s(bits, rate_error=0.0, jitter=0.0, seed=0):
    """When each bit begins, and the last one ends."""
    places = np.arange(len(bits) + 1.0)
    places[1:-1] += np.random.default_rng(seed).uniform(-jitter, jitter, len(bits) - 1)
    return places / (1200 * (1 + rate_error))


def edges(bits, **impairments):
    """Time and level of the first bit and of each change, and last the end."""
    times = borders_s(bits, **impairments)
    starts = [next(run)[0] for _, run in itertools.groupby(enumerate(bits), lambda pair: pair[1])]
    return [(float(times[at]), bits[at]) for at in starts] + [(float(times[-1]), bits[-1])]


def sampled(bits, sample_rate, **impairments):
    times = borders_s(bits, **impairments)
    at = np.searchsorted(times, (np.arange(int(times[-1] * sample_rate + 1e-6)) + 0.5) / sample_rate) - 1
    return np.array(list(bits), int)[at]


def tones(bits, sample_rate=192000, offset_hz=0, **impairments):
    hertz = np.where(sampled(bits, sample_rate, **impairments), 36000, 37200) + offset_hz
    return 0.5 * np.sin(2 * np.pi * np.cumsum(hertz) / sample_rate + 1)


def vcd(changes):
    head = "$timescale 1 ns $end\n$scope module top $end\n$var wire 1 ! rx $end\n$upscope $end\n$enddefinitions $end\n"
    return head + "".join(f"#{round(time_s * 1e9)}\n{level}!\n" for time_s, level in changes)


def read(path, signal=None, sample_rate=None):
    with open_capture(path, sample_rate) as capture:
        return "".join(bits.text for bits in capture.bits(choose_signal(capture, str(path), signal)))
