"""The memory word without its flags: what the train knows of the track across a restart or a loss of power."""

from channel_a.core.compiler import const, micropython
from channel_a.sop.bar import Bar
from channel_a.sop.whereabouts import NOBODY, Whereabouts

_FIELD_MASK = const(0x1FF)  # an address plus one
_ACTIVE_AT = const(9)
_REVERSED_AT = const(10)
_REVERSED = const(1 << _REVERSED_AT)
_BAR_AT = const(11)
_PLACE_MASK = const((1 << _BAR_AT) - 1)
_PLACED_AT = const(24)
_PLACED = const(1 << _PLACED_AT)

_ADDRESSES = const(256)
_MAX_BLOCKS_APART = const(40)


@micropython.native
def memory_word(place: Whereabouts, bar: Bar) -> int:
    word = place.home + 1 | place.active << _ACTIVE_AT | place.reversed << _REVERSED_AT
    return word | (bar.lasting() + 1) << _BAR_AT | place.placed << _PLACED_AT


def restore_memory(place: Whereabouts, bar: Bar, word: int) -> None:
    """A 0n and the train's whereabouts outlast the power, and an activation does not."""
    place.home = _address(word)
    place.reversed = word & _REVERSED != 0
    place.placed = word & _PLACED != 0
    bar.barred_by = _address(word >> _BAR_AT)


def merge_memories(place: Whereabouts, bar: Bar, mine: int, theirs: int) -> None:
    """A 0n stands if either channel remembers it; an activation only if both remember the same."""
    bar.barred_by = max(_address(mine >> _BAR_AT), _address(theirs >> _BAR_AT))
    differing = mine ^ theirs
    place.resume(mine & theirs & _PLACED != 0 and not differing & (_FIELD_MASK | _REVERSED))
    if not differing & _PLACE_MASK:
        return
    place.active = False
    place.reversed = (mine | theirs) & _REVERSED != 0
    lower, higher = min(_address(mine), _address(theirs)), max(_address(mine), _address(theirs))
    far_apart = lower != NOBODY and _MAX_BLOCKS_APART < higher - lower < _ADDRESSES - _MAX_BLOCKS_APART
    place.home = NOBODY if far_apart or differing & _REVERSED else higher


def _address(field: int) -> int:
    return (field & _FIELD_MASK) - 1
