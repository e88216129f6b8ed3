"""Bit clock recovery for captures (TEL-8).

The input is a *soft* signal, above 0 for a one and below for a zero, at `POINTS_PER_BIT` points for each nominal bit.
Its magnitude dips at every edge, so it holds a tone at the bit rate, whose phase is the bit clock. The phase is
averaged over the bits before and after each bit. No preamble is needed, and a capture's first and last bits are kept.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.systems.sop.capture.source import Floats
from hil.telegram.codec import BIT_RATE

POINTS_PER_BIT = 16
POINT_RATE = POINTS_PER_BIT * BIT_RATE

_RATE_ERRORS = np.linspace(-0.02, 0.02, 11)  # twice TEL-8's 1%; half a step drifts 0.1 bit over the phase window
_TURN_BITS = 250  # after this many bits, each of those rates has drifted by whole bits
_TURNS = np.exp(-2j * np.pi * np.outer(_RATE_ERRORS, np.arange(_TURN_BITS)))
_PHASE_BITS = 49  # about a telegram: enough edges to average jitter out, few enough to follow a change of loop
_RATE_BITS = 193
_CONTEXT_BITS = _PHASE_BITS + _RATE_BITS // 2 + 4  # all that the phase of one bit depends on, to either side
_ONE_CYCLE = np.exp(-2j * np.pi * np.arange(POINTS_PER_BIT) / POINTS_PER_BIT)


def moving_sum(values: NDArray[Any], width: int) -> NDArray[Any]:
    """Centred sums along the last axis, with zeros beyond the ends. `width` is odd."""
    padding = [(0, 0)] * (values.ndim - 1) + [(width // 2 + 1, width // 2)]
    total = np.cumsum(np.pad(values, padding), axis=-1)
    return total[..., width:] - total[..., :-width]


def with_context(blocks: Iterable[NDArray[Any]], context: int) -> Iterator[tuple[int, NDArray[Any], slice]]:
    """Lets a stream be filtered as if it were whole.

    Yields overlapping windows: where each begins in the stream, its values, and the part that is its own to report.
    That part has `context` values to either side, except at the stream's ends.
    """
    window: NDArray[Any] | None = None
    start = done = 0
    for block in chain(blocks, [None]):
        if block is not None:
            window = block if window is None else np.concatenate([window, block])
        if window is None:
            return
        if block is None:
            yield start, window, slice(done, len(window))
        elif len(window) > 4 * context:
            yield start, window, slice(done, len(window) - context)
            start, window, done = start + len(window) - 2 * context, window[-2 * context :], context


def _bit_centres(soft: Floats) -> Floats:
    """The middle of each bit, in points."""
    strength = np.abs(soft)
    # Padding with the last value adds no edge.
    cells = np.pad(strength, (0, -len(soft) % POINTS_PER_BIT), mode="edge").reshape(-1, POINTS_PER_BIT)
    tone = np.einsum("cp,p->c", cells, _ONE_CYCLE.real) + 1j * np.einsum("cp,p->c", cells, _ONE_CYCLE.imag)
    cell = np.arange(len(tone))
    turns = _TURNS.take(cell % _TURN_BITS, axis=1)
    averaged = moving_sum(moving_sum(tone * turns, _PHASE_BITS), _PHASE_BITS)
    rate = moving_sum(averaged.real**2 + averaged.imag**2, _RATE_BITS).argmax(axis=0)
    drift = np.unwrap(np.angle(averaged[rate, cell] * turns[rate, cell].conj())) / (2 * np.pi)
    # The clock counts bits, and passes a whole number in the middle of each. It runs on for a cell at both ends.
    places = np.arange(-1, len(tone) + 1) + 0.5
    clock = places + np.pad(drift, 1, mode="edge")
    return np.interp(np.arange(np.ceil(clock[0]), clock[-1]), clock, places * POINTS_PER_BIT)


def sample_bits(soft: Iterable[Floats]) -> Iterator[tuple[Floats, Floats]]:
    """Samples a soft signal in the middle of each bit. Yields the values, and the times at which the bits end."""
    last = -np.inf
    for start, window, own in with_context(soft, _CONTEXT_BITS * POINTS_PER_BIT):
        if len(window) < POINTS_PER_BIT:
            return
        centres = _bit_centres(window)
        # Going on from the last bit, not from the border, neither doubles nor loses a bit that lies on the border.
        first = max(last - start + POINTS_PER_BIT / 2, own.start - POINTS_PER_BIT, 0)
        centres = centres[(centres >= first) & (centres < own.stop)]
        if len(centres):
            last = start + centres[-1]
            yield np.interp(centres, np.arange(len(window)), window), (start + centres) / POINT_RATE + 0.5 / BIT_RATE
