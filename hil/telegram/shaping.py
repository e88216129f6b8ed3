"""Which telegrams a loop may send (TEL-7).

The code keeps telegrams 4 bits apart only while the receiver frames them where they begin. Bit errors can also move the
marker, and a few telegrams, read from such a wrong place, are only one to three bits from another valid telegram.
Three copies are then too few. A transmitter therefore sends `to_send(telegram)`. Receivers need not know of this.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache, reduce
from itertools import combinations, product
from operator import xor

from hil.telegram._linear import linear_code
from hil.telegram.codec import (
    BIT_RATE,
    PAGE_FREE,
    SOP2W_UNKNOWN_LENGTH_M,
    STEPS,
    Format,
    Page,
    Step,
    Telegram,
    encode,
    p_value,
    step_kmh,
)

__all__ = ["bit_rate", "is_robust", "shaped", "to_send"]

# How many telegrams may lie this many bit errors from a telegram's rotations. At the worst bit error rate, one that is
# 3 errors away is accepted 3e-10 times an hour on SOP-3 and 3e-9 on the shorter SOP-2W. TEL-7 allows 1e-9.
NEIGHBOURS_ALLOWED: dict[Format, dict[int, int]] = {"sop3": {1: 0, 2: 0, 3: 2}, "sop2w": {1: 0, 2: 0, 3: 0}}
_LENGTH_UNIT_M: dict[Format, int] = {"sop3": 1, "sop2w": 10}
_RATE_OFFSET = 0.009  # leaves a tenth of TEL-8's 1% to the crystals


def bit_rate(address: int) -> float:
    """A loop's bits a second. Neighbours differ, so they never stay in step for the three copies of a mixture."""
    return BIT_RATE * (1 + _RATE_OFFSET if address % 2 else 1 - _RATE_OFFSET)


@cache
def _errors_by_syndrome(format: Format, weight: int) -> Counter[int]:
    return Counter(reduce(xor, columns) for columns in combinations(linear_code(format).columns, weight))


@lru_cache(maxsize=4096)
def is_robust(telegram: Telegram) -> bool:
    """Whether TEL-7 holds for a loop that sends this telegram."""
    code = linear_code(telegram.format)
    word = int(encode(telegram), 2)
    syndromes = [code.syndrome(code.rotated(word, by)) for by in range(1, code.length)]
    return all(
        sum(_errors_by_syndrome(telegram.format, weight)[syndrome] for syndrome in syndromes) <= allowed
        for weight, allowed in NEIGHBOURS_ALLOWED[telegram.format].items()
    )


def shaped(telegram: Telegram) -> Telegram:
    """The telegram itself if it is robust, else a robust one with another `free`, or a lower `next` or length.

    Address, step, doors, order and slope never change, nor whether `next` is 0n. What has no such substitute comes
    back as it is: a page for ATO, and a few SOP-2W steps that announce 0n.
    """
    if is_robust(telegram):
        return telegram
    substitutes = _other_lengths(telegram) if isinstance(telegram, Page) else _other_outlooks(telegram)
    return next(filter(is_robust, substitutes), telegram)


def to_send(telegram: Telegram) -> Telegram:
    """A robust telegram that permits no more than this one: `shaped`, with a lower step if nothing else will do.

    Address, doors and order never change. A page for ATO that is not robust is a ValueError: leave it out.
    """
    if is_robust(sent := shaped(telegram)):
        return sent
    if isinstance(telegram, Page):
        raise ValueError(f"{telegram} is not robust and has no substitute")
    return next(filter(is_robust, map(shaped, _stricter(telegram))))


def _other_lengths(page: Page) -> Iterator[Telegram]:
    if page.page != PAGE_FREE:
        return
    unit_m = _LENGTH_UNIT_M[page.format]
    # A block of a few units has ended as soon as it is entered, just like one of unknown length.
    for length_m in (*range(page.length_m - unit_m, 0, -unit_m), 0, unit_m, 2 * unit_m):
        yield replace(page, value=p_value(length_m, page.slope))
    if page.format == "sop2w":
        yield replace(page, value=SOP2W_UNKNOWN_LENGTH_M)


def _other_outlooks(step: Step) -> Iterator[Telegram]:
    """A receiver that loses the signal after `next` was 0n is barred, so that value is neither dropped nor made up."""
    outlooks = [step.next]
    if step.next != "0n":
        others = sorted(set(STEPS[step.format]) - {"0n"}, key=step_kmh, reverse=step.next is not None)
        outlooks += [None, *(each for each in others if step.next is None or step_kmh(each) <= step_kmh(step.next))]
    for following, free in product(outlooks, range(step.free, -1, -1)):
        yield replace(step, next=following, free=free)
    if step.format == "sop3":  # a few have no other way, and `free` is not vital
        for free, following in product((1, 2), outlooks):
            yield replace(step, next=following, free=free)


def _stricter(step: Step) -> Iterator[Step]:
    moving_or_0p = sorted(set(STEPS[step.format]) - {"0n"}, key=step_kmh, reverse=True)
    for lower in (*(each for each in moving_or_0p if step_kmh(each) < step_kmh(step.step)), "0n"):
        yield replace(step, step=lower)
    yield replace(step, step="0n", next=None)  # its own 0n bars the train, so the announcement adds nothing
