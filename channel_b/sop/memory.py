"""The memory word: what a channel knows of the track after a restart or a loss of power (SUP-7, SUP-11)."""

from ..core.compiler import const, micropython
from ..core.conditions import NOTHING, look_up
from .conditions import ADDRESSES, UNKNOWN

_WAS_ACTIVE = const(1 << 9)
WAS_REVERSED = const(1 << 10)
PLACE_MASK = const((1 << 11) - 1)  # the home, and the two bits above
WAS_PLACED = const(1 << 24)

_FIELD_MASK = const(0x1FF)
_BAR_SHIFT = const(11)
_MOST_BLOCKS_APART = const(40)

# Conditions of two words, beside WAS_REVERSED where they differ in it
_HOMELESS = const(1 << 0)  # either has no home
_FAR_APART = const(1 << 1)  # both ways round

# fmt: off
_CANNOT_BOTH_BE_RIGHT = (
    # all of       none of    outcome
    (WAS_REVERSED, NOTHING,   True),
    (_FAR_APART,   _HOMELESS, True),
)
# fmt: on


@micropython.viper
def packed(home: int, active: bool, turned: bool, bar: int) -> int:
    """The word without the measurement's flags and WAS_PLACED."""
    return (home + 1) | (_WAS_ACTIVE if active else 0) | (WAS_REVERSED if turned else 0) | (bar + 1) << _BAR_SHIFT


def home_in(word: int) -> int:
    return (word & _FIELD_MASK) - 1


def bar_in(word: int) -> int:
    return (word >> _BAR_SHIFT & _FIELD_MASK) - 1


def both_placed(mine: int, theirs: int) -> bool:
    """Whether both channels remember a train that stands in the same block, facing the same way."""
    return bool(mine & theirs & WAS_PLACED) and not (mine ^ theirs) & (_FIELD_MASK | WAS_REVERSED)


def common_home(mine: int, theirs: int) -> int:
    """Where to look for a train whose channels remember different places: nowhere, if both cannot be nearly right."""
    home, other = home_in(mine), home_in(theirs)
    found = (mine ^ theirs) & WAS_REVERSED
    if home == UNKNOWN or other == UNKNOWN:
        found |= _HOMELESS
    if _MOST_BLOCKS_APART < abs(home - other) < ADDRESSES - _MOST_BLOCKS_APART:
        found |= _FAR_APART
    return UNKNOWN if look_up(_CANNOT_BOTH_BE_RIGHT, found, False) else max(home, other)
