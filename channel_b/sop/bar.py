"""The bar of 0n, which P20 does not lift (SUP-7)."""

from ..core.compiler import const
from ..core.conditions import NOTHING, look_up
from .conditions import ADDRESSES, UNKNOWN
from .telegram import IS_0N, NEXT_IS_0N, Telegram

NO_LOOP = const(256)  # in place of an address: a 0n that was announced but not heard
_LAST_ROUTE_BACK = const(64)  # a route back begins at an address up to this
_CLOSE_BLOCKS = const(8)

# Conditions of a step that does not fit
_WARNS = const(1 << 0)  # it is 0n, or its next is
_THREE_COPIES = const(1 << 1)
_UNBARRED = const(1 << 2)
_OWNS_BAR = const(1 << 3)  # its loop set the bar, or follows the last stranger, which did

_KEEP = const(0)
_BAR = const(1)
_LIFT = const(2)

# fmt: off
_ON_STRANGER = (
    # all of                             none of  outcome
    (_WARNS | _UNBARRED,                 NOTHING, _BAR),
    (_WARNS | _OWNS_BAR | _THREE_COPIES, NOTHING, _BAR),
    (_OWNS_BAR | _THREE_COPIES,          _WARNS,  _LIFT),
)
# fmt: on


class Bar:
    """Holds the address that the train is barred `by`, and the `latched` warning NEXT_IS_0N.

    While the train is `reversed`, `by` is where to expect the way forwards, and IS_0N is latched instead.
    """

    def __init__(self) -> None:
        self.by = UNKNOWN
        self.reversed = False
        self.latched = NOTHING

    def restart(self) -> None:
        """A train that forgets where an announced 0n begins is barred at once."""
        if self.latched & NEXT_IS_0N:
            self.by = NO_LOOP
        self.latched = NOTHING

    def turn_round(self, home: int) -> int:
        """After a restart: bar the way forwards until its loop has been heard again, and return the new home."""
        self.reversed = not self.reversed
        if not self.reversed:
            return UNKNOWN if self.by == NO_LOOP else self.by
        if home != UNKNOWN:
            self.by = home
        return UNKNOWN

    def heed(self, address: int, warnings: int, may_clear: bool) -> None:
        """Latch the warnings of a step that can be under the train. One that `may_clear` drops the old ones first."""
        kept = NOTHING if may_clear else self.latched
        self.latched = kept | warnings & (IS_0N if self.reversed else NEXT_IS_0N)
        if not self.reversed and (may_clear or warnings & IS_0N):
            self.by = address if warnings & IS_0N else UNKNOWN

    def expects(self, address: int) -> bool:
        """Whether a train without a home can be in this block. A turnback begins on a route back, or close by."""
        if not self.reversed or self.by == UNKNOWN or self.by == NO_LOOP:
            return True
        return address <= _LAST_ROUTE_BACK or (address - self.by + _CLOSE_BLOCKS) % ADDRESSES <= 2 * _CLOSE_BLOCKS

    def heed_stranger(self, telegram: Telegram, last_stranger: int) -> None:
        """A step that does not fit can stop a train, and can undo only that. Its bar follows it over a joint."""
        if self.reversed:
            return
        by, address = self.by, telegram.address
        found = _WARNS if telegram.warnings else NOTHING
        if telegram.may_relax:
            found |= _THREE_COPIES
        if by == UNKNOWN:
            found |= _UNBARRED
        elif by == address or (by == last_stranger and address == (by + 1) % ADDRESSES):
            found |= _OWNS_BAR
        outcome = look_up(_ON_STRANGER, found, _KEEP)
        if outcome != _KEEP:
            self.by = address if outcome == _BAR else UNKNOWN
