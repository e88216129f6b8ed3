"""Faults on the line, given to the channels' real decoders."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

import channel_a
import channel_b
from hil.systems.sop.decoder_evidence.rates import message
from hil.telegram.codec import LENGTH, Format, Telegram, encode, to_message
from hil.telegram.reference import COPIES_SHIFT, COUNTER_MODULUS, StreamDecoder, feed_text

MakeDecoder = Callable[[], StreamDecoder]
Streams = Iterator[str]

DECODERS: dict[str, MakeDecoder] = {"A": channel_a.Decoder, "B": channel_b.Decoder}
_CYCLE_BITS = 24
_INVERT = str.maketrans("01", "10")


def accepted_errors(make: MakeDecoder, telegram: Telegram, weight: int) -> tuple[int, int]:
    """Tries every error of this many bits, in two copies so that repetition hides none. Gives accepted and tried."""
    word, length = int(encode(telegram), 2), LENGTH[telegram.format]
    errors = [sum(bits) for bits in combinations([1 << place for place in range(length)], weight)]
    return sum(feed_text(make(), f"{word ^ error:0{length}b}" * 2) != 0 for error in errors), len(errors)


def _rotations(one: str, other: str, draw: random.Random) -> Streams:
    return ((one[at:] + one[:at]) * 4 for at in range(len(one)))


def _joints(one: str, other: str, draw: random.Random) -> Streams:
    for cut, resume in product(range(len(one)), range(len(other))):
        yield one * 2 + one[:cut] + other[resume:] + other * 2


def _bursts(one: str, other: str, draw: random.Random) -> Streams:
    stream = one * 7
    for start, length in product(range(2 * len(one), 3 * len(one)), range(4, 2 * len(one), 3)):
        yield stream[:start] + f"{draw.getrandbits(length):0{length}b}" + stream[start + length :]


def _dropped(one: str, other: str, draw: random.Random) -> Streams:
    for at, count in product(range(len(one)), (1, 2, 3)):
        yield one * 2 + one[:at] + (one * 4)[at + count :]


def _inserted(one: str, other: str, draw: random.Random) -> Streams:
    for at, count in product(range(len(one)), (1, 2, 3)):
        for extra in product("01", repeat=count):
            yield one * 2 + one[:at] + "".join(extra) + (one * 4)[at:]


def _inverted(one: str, other: str, draw: random.Random) -> Streams:
    return (one * 3 + one[:at] + (one * 5)[at:].translate(_INVERT) for at in range(len(one)))


def _stuck(one: str, other: str, draw: random.Random) -> Streams:
    return (one * 3 + one[:at] + level * (2 * len(one) - at) for at, level in product(range(len(one)), "01"))


def _crosstalk(one: str, other: str, draw: random.Random) -> Streams:
    """At each offset, the other loop takes over a share of the bits, singly or in stretches."""
    for offset, share, stretch in product(range(len(other)), (0.02, 0.2, 0.5), (1, 10, 100)):
        own, foreign = one * 8, (other * 12)[offset:][: 8 * len(one)]
        starts = range(0, len(own), stretch)
        yield "".join((foreign if draw.random() < share else own)[at : at + stretch] for at in starts)


@dataclass(frozen=True)
class Fault:
    """A kind of fault, and the streams that it makes of a loop's telegram and another loop's."""

    name: str
    streams: Callable[[str, str, random.Random], Streams]
    two_loops: bool = False
    ends_unheard: bool = False


FAULTS = (
    Fault("every rotation", _rotations),
    Fault("every joint of two telegrams, of either length", _joints, two_loops=True),
    Fault("random bursts, from 4 bits to two telegrams long", _bursts),
    Fault("1 to 3 bits dropped at every place", _dropped),
    Fault("1 to 3 bits inserted at every place", _inserted),
    Fault("polarity inverted from every place on", _inverted, ends_unheard=True),
    Fault("line stuck at 0 or 1 from every place on", _stuck, ends_unheard=True),
    Fault("crosstalk at every offset", _crosstalk, two_loops=True),
)


@dataclass
class Outcome:
    """Counts of streams."""

    streams: int = 0
    wrong: int = 0
    """A decoder heard what was not sent, or went on hearing a telegram on a dead line."""
    differing: int = 0


def _heard(make: MakeDecoder, stream: str) -> list[int]:
    decoder = make()
    words = (stream[at : at + _CYCLE_BITS] for at in range(0, len(stream), _CYCLE_BITS))
    return [decoder.feed(int(word, 2), len(word)) for word in words]


def try_fault(fault: Fault, rounds: int) -> Outcome:
    """Each round draws telegrams for all four pairs of formats."""
    draw, outcome = random.Random(fault.name), Outcome()
    for _, formats in product(range(rounds), product(LENGTH, LENGTH)):
        loops = [message(format, draw.getrandbits(32)) for format in formats]
        sent = {to_message(telegram) for telegram in loops[: 1 + fault.two_loops]}
        for stream in fault.streams(encode(loops[0]), encode(loops[1]), draw):
            a, b = (_heard(make, stream) for make in DECODERS.values())
            messages = {word % (1 << COPIES_SHIFT) for word in a + b if word}
            outcome.streams += 1
            outcome.wrong += not messages <= sent or (fault.ends_unheard and bool(a[-1] or b[-1]))
            outcome.differing += a != b
    return outcome


def simulate(make: MakeDecoder, telegram: Telegram, error_rate: float, frames: int) -> tuple[int, int]:
    """Sends copies through random errors. Counts false checked frames, and false telegrams heard in two copies."""
    sent = np.array(list(encode(telegram)), np.uint8)
    decoder, true_message, rng = make(), to_message(telegram), np.random.default_rng(frames)
    false_frames = false_pairs = last = 0
    batch = 100 * _CYCLE_BITS
    for _ in range(frames // batch):
        errors = rng.random((batch, len(sent))) < error_rate
        before = decoder.checked
        for word in ((sent ^ errors).reshape(-1, _CYCLE_BITS) @ (1 << np.arange(_CYCLE_BITS)[::-1])).tolist():
            heard = decoder.feed(word, _CYCLE_BITS)
            false_pairs += heard != last and heard >> COPIES_SHIFT == 2 and heard % (1 << COPIES_SHIFT) != true_message
            last = heard
        false_frames += (decoder.checked - before) % COUNTER_MODULUS - int((~errors.any(axis=1)).sum())
    return false_frames, false_pairs


def draw_telegrams(format: Format, count: int) -> list[Telegram]:
    """The lowest message, the highest, and then random ones."""
    draw = random.Random(format)
    return [message(format, bits) for bits in [0, -1, *(draw.getrandbits(32) for _ in range(count))][:count]]
