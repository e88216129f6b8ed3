"""Two equally strong loops at different bit rates: how often their bits mix to three copies of a third telegram.

The receiver's clock follows one loop. Where the two differ, each bit is either's by chance. The false frame has the
followed loop's format, and may begin anywhere.
"""

import numpy as np
from numpy.typing import NDArray

from hil.systems.sop.decoder_evidence.rates import Floats
from hil.telegram._linear import FIXED_BITS, linear_code
from hil.telegram.codec import LENGTH, Telegram, encode
from hil.telegram.shaping import bit_rate

Bits = NDArray[np.bool_]

_COPIES = 3


def _bits(text: str) -> Bits:
    return np.array([bit == "1" for bit in text])


def drifting_chance(followed: Telegram, other: Telegram) -> float:
    """The chance for each telegram, as a mean over all the phases through which two neighbours of one format drift."""
    length = LENGTH[followed.format]
    gain = bit_rate(other.address) / bit_rate(followed.address) - 1
    bits_a_slip = round(1 / abs(gain))
    offset, since_slip, at = np.ogrid[:length, :bits_a_slip, : (_COPIES + 1) * length]
    places = (offset + at + int(np.sign(gain)) * ((since_slip + at) // bits_a_slip)) % length
    return float(mixture_chances(followed, other, places.reshape(-1, at.size)).mean())


def mixture_chances(followed: Telegram, other: Telegram, places: NDArray[np.int64]) -> Floats:
    """One chance for each row of `places`: the bits of `other` that fall on four copies of `followed`."""
    code, own, foreign = linear_code(followed.format), _bits(encode(followed)), _bits(encode(other))
    length, word = code.length, int(encode(followed), 2)
    differs = foreign[places] != np.tile(own, _COPIES + 1)
    chances = np.zeros(len(places))
    for start in range(length):
        copies = differs[:, start : start + _COPIES * length].reshape(-1, _COPIES, length)
        # Where both loops agree in any one copy, the false frame must have the followed loop's bit.
        open_bits, frame = copies.all(axis=1), np.roll(own, -start)
        rows = np.flatnonzero(open_bits[:, np.flatnonzero((frame != own)[:FIXED_BITS])].all(axis=1))
        if len(rows):
            valid = _ways(code.columns[::-1], code.syndrome(code.rotated(word, start)), open_bits[rows])
            sent = sum(open_bits[rows][:, frame != each].all(axis=1) for each in (own, foreign))
            chances[rows] += (valid - sent) * 0.5 ** copies[rows].sum(axis=(1, 2))
    return chances


def _ways(columns: list[int], syndrome: int, open_bits: Bits) -> Floats:
    """For each row, how many errors within its open bits have this syndrome. This is Gaussian elimination."""
    basis: list[NDArray[np.int64]] = []
    left = np.full(len(open_bits), syndrome)
    for column, is_open in zip(columns, open_bits.T, strict=True):
        vector = column * is_open
        for earlier in basis:
            vector = np.minimum(vector, vector ^ earlier)
        basis.append(vector)
        left = np.minimum(left, left ^ vector)
    return np.asarray((left == 0) * 2.0 ** (open_bits.sum(axis=1) - np.count_nonzero(basis, axis=0)))
