"""TEL-7 by counting: how many valid telegrams lie how many bit errors from what a loop sends.

Bit errors are independent. A *spectrum* holds, for each number of errors, how many ways there are to a false telegram
with just that many. Guards count as the bits on the line that they are.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np
from numpy.typing import NDArray

from hil.telegram._linear import FIXED_BITS, FORMAT_BIT, FREE_BITS, linear_code
from hil.telegram.codec import BIT_RATE, LENGTH, MARKER, Format, Telegram, encode, from_message
from hil.telegram.shaping import NEIGHBOURS_ALLOWED

Floats = NDArray[np.float64]

BITS_AN_HOUR = BIT_RATE * 3600
_LOW_BITS = 16  # the census takes 65,536 messages at a time
_FIELDS = ((0, 4), (4, 6), (10, 8), (18, 10), (28, 14), (42, 21))  # shift and width of the counts for 0 to 5 errors


@cache
def _cosets(format: Format) -> Floats:
    """For each syndrome of guards and check, how many errors of each weight behind the format bit have it."""
    code = linear_code(format)
    counts = np.zeros((1 << code.syndrome_bits - FIXED_BITS, code.length + 1))
    counts[0, 0] = 1
    for column in code.columns[:-FIXED_BITS]:
        counts[:, 1:] += counts[np.arange(len(counts)) ^ column, :-1]
    return counts


def _spectrum_of(format: Format, word: int) -> Floats:
    """The distances from a word to all telegrams of a format."""
    cosets = _cosets(format)
    fixed, rest = divmod(linear_code(format).syndrome(word), len(cosets))
    return np.roll(cosets[rest], fixed.bit_count())


def weight_enumerator(format: Format) -> Floats:
    """How many other telegrams lie at each distance from a telegram. It is the same for all of them."""
    return _cosets(format)[0] * (np.arange(LENGTH[format] + 1) > 0)


def spectrum(sent: Telegram, heard_as: Format, inverted: bool = False) -> Floats:
    """The distances from every frame in a loop's stream, wherever it begins, to the telegrams that were not sent."""
    stream, length = encode(sent) * 3, LENGTH[heard_as]
    frames = (int(stream[at : at + length], 2) ^ inverted * ((1 << length) - 1) for at in range(LENGTH[sent.format]))
    total = np.sum([_spectrum_of(heard_as, frame) for frame in frames], axis=0)
    total[0] -= heard_as == sent.format and not inverted
    return np.asarray(total)


def chance(counts: Floats, error_rates: Floats, copies: int) -> Floats:
    """The chance, for each telegram sent, of the same false frame in `copies` consecutive places."""
    errors = np.arange(len(counts))
    one_way = error_rates[:, None] ** errors * (1 - error_rates[:, None]) ** errors[::-1]
    return (counts * one_way**copies).sum(axis=1)


def _span(vectors: list[int]) -> NDArray[np.int64]:
    """Every sum of some of these."""
    sums = np.zeros(1, np.int64)
    for vector in vectors:
        sums = np.concatenate([sums, sums ^ vector])
    return sums


@dataclass(frozen=True)
class Census:
    """What lies near the rotations of many messages."""

    messages: int
    not_robust: int
    valid_rotations: int
    worst_robust: Floats
    """A spectrum that bounds that of each robust message, in frames that begin in the wrong place."""
    worst_inverted: Floats
    """The same for all frames of a robust message's stream with its polarity inverted."""


def _packed_neighbours(format: Format) -> NDArray[np.int64]:
    """For each whole syndrome, how many telegrams lie 0 to 5 errors away, packed so that they can be added at once."""
    cosets = _cosets(format).astype(np.int64)
    by_fixed_errors = [
        sum((cosets[:, errors - fixed] << shift for errors, (shift, _) in enumerate(_FIELDS) if errors >= fixed), 0)
        + np.zeros(len(cosets), np.int64)
        for fixed in range(FIXED_BITS + 1)
    ]
    return np.concatenate([by_fixed_errors[fixed.bit_count()] for fixed in range(1 << FIXED_BITS)])


def census(format: Format, every: int = 1) -> Census:
    """Looks at each rotation of every message, or of one in `every` of the blocks of 65,536."""
    code, table = linear_code(format), _packed_neighbours(format)
    shifts, inversion = range(code.length), code.error_syndrome((1 << code.length) - 1)
    effects = [[code.error_syndrome(code.rotated(row, by)) for row in code.rows] for by in shifts]
    lows = [_span(each[:_LOW_BITS]) ^ code.syndrome(code.rotated(code.zero, by)) for by, each in enumerate(effects)]
    blocks = np.array([_span(each[_LOW_BITS:]) for each in effects]).T[::every]

    def neighbours(highs: NDArray[np.int64], first_shift: int) -> NDArray[np.int64]:
        packed = sum(table.take(lows[by] ^ highs[by]) for by in shifts[first_shift:])
        return np.array([packed >> shift & (1 << width) - 1 for shift, width in _FIELDS])

    worst, not_robust, valid_rotations = np.zeros((2, code.length + 1)), 0, 0
    for highs in blocks:
        counts = neighbours(highs, 1)
        robust = np.all([counts[errors] <= allowed for errors, allowed in NEIGHBOURS_ALLOWED[format].items()], axis=0)
        most = [each[:, robust].max(axis=1) for each in (counts, neighbours(highs ^ inversion, 0))]
        worst[:, : len(counts)] = np.maximum(worst[:, : len(counts)], most)
        not_robust += int((~robust).sum())
        valid_rotations += int(counts[0].sum())
    # Further out a bound will do: two telegrams at the same distance from a word cannot share all but one error.
    for errors in range(len(_FIELDS), code.length + 1):
        each_frame = min(comb(code.length, errors - 1) / errors, 1 << FREE_BITS[format])
        worst[:, errors] = (code.length - 1) * each_frame, code.length * each_frame
    return Census(len(blocks) << _LOW_BITS, not_robust, valid_rotations, worst[0], worst[1])


def _fewest_errors(ones: NDArray[np.int8], totals: NDArray[np.int8]) -> NDArray[np.int16]:
    """The fewest errors that make bits an SOP-3 stream, its check aside. Row n counts the bits that fall on place n."""
    as_zero, as_one = ones.astype(np.int16), (totals[:, None] - ones).astype(np.int16)
    errors = sum((as_one if bit == "1" else as_zero)[at] for at, bit in enumerate(MARKER + "1"))
    guards = range(len(MARKER) + 6, LENGTH["sop3"], 7)
    for at in range(FIXED_BITS, LENGTH["sop3"]):
        if at in guards:
            errors += np.minimum(as_zero[at - 1] + as_one[at], as_one[at - 1] + as_zero[at])
        elif at + 1 not in guards:
            errors += np.minimum(as_zero[at], as_one[at])
    return np.asarray(errors)


def other_format_chance(sent: Format, error_rates: Floats, inverted: bool = False) -> Floats:
    """A bound on the chance, for each telegram sent, of three equal frames of the other format.

    The two periods differ, so this takes many errors. Each SOP-2W telegram is laid over SOP-3 at each offset.
    """
    short, long = linear_code("sop2w"), LENGTH["sop3"]
    bits = ((_span(short.rows) ^ short.zero) >> np.arange(short.length)[::-1, None] & 1).astype(np.int8)
    bits ^= inverted  # either stream may be the inverted one: their distance is the same
    span = 3 * (short.length if sent == "sop3" else long)
    ways = np.zeros(span + 1)
    for offset in range(long if sent == "sop3" else short.length):
        ones, totals = np.zeros((long, bits.shape[1]), np.int8), np.zeros(long, np.int8)
        for at in range(span):
            place, short_place = (at + offset, at) if sent == "sop3" else (at, at + offset)
            ones[place % long] += bits[short_place % short.length]
            totals[place % long] += 1
        errors = _fewest_errors(ones, totals)
        if sent == "sop3":  # any SOP-2W telegram may be the false one, each at its distance from the nearest stream
            ways += np.bincount(errors, minlength=span + 1)
        else:  # the nearest of all may be the one sent
            ways[errors.min()] += 1
    # Besides the nearest SOP-3 word there are the others: a guard's pair may tie, each of 27 plain bits costs an error.
    others = 1 if sent == "sop3" else 2**5 * (1 - error_rates) ** -27.0
    return chance(ways, error_rates, 1) * others


def crosstalk_chance(one: Telegram, other: Telegram) -> float:
    """The chance, for each telegram, of three copies of a third, if two loops are in step and each bit is either's."""
    code = linear_code(one.format)
    difference = int(encode(one), 2) ^ int(encode(other), 2)
    basis: list[int] = []
    for column in (column for place, column in enumerate(code.columns) if difference >> place & 1):
        for vector in basis:
            column = min(column, column ^ vector)
        basis += [column] * (column != 0)
    valid_mixtures = 2 ** (difference.bit_count() - len(basis))
    return (valid_mixtures - 2) * 0.5 ** (3 * difference.bit_count())


def message(format: Format, free_bits: int) -> Telegram:
    """The telegram for the low bits of any number."""
    return from_message(FORMAT_BIT[format] | free_bits % (1 << FREE_BITS[format]))
