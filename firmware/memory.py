"""Keeps a channel's memory word, so that a 0n and the train's rough place outlast the power (SUP-7)."""

from firmware import memory_format
from firmware.memory_format import BAR_SHIFT, LOST, NO_ADDRESS, PLACE_MASK, PLACED, WORD_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

MEMORY_WORD = 6  # of the measurement record

_REVERSED = 1 << 10
_FAR_BLOCKS = 8


class Memory:
    """Decides when to write. After a write that failed, or with the store's last slot, it writes `LOST` and no more.

    A store has `word` (as found at power-up), `usable`, `nearly_full` (there is room for one more word at most) and
    `write(word)`, which says whether the word reads back.
    """

    def __init__(self, store: "Any") -> None:
        self.stale: bool = not store.usable  # the next power-up might trust a word that is out of date
        self._store = store
        self._stored: int = max(store.word, 0)
        self._closed = False

    def keep(self, word: int) -> bool:
        """Stores the word if it has changed enough. Says whether the store was used."""
        word &= WORD_MASK
        if self._closed or not (self.stale or (word != self._stored and _differs(word, self._stored))):
            return False
        closing = self.stale or self._store.nearly_full
        try:
            self.stale = not self._store.write(LOST if closing else word)
        except OSError:
            self.stale = True
        self._stored = word
        self._closed = closing and not self.stale
        return True


def _differs(word: int, stored: int) -> bool:
    if (word ^ stored) & (_REVERSED | PLACED | (PLACE_MASK if word & PLACED else 0)):
        return True
    bar, stored_bar = word >> BAR_SHIFT & PLACE_MASK, stored >> BAR_SHIFT & PLACE_MASK
    return _is_far(word & PLACE_MASK, stored & PLACE_MASK) or _is_far(bar, stored_bar)


def _is_far(one: int, other: int) -> bool:
    """Each is an address + 1, or else 0 or `NO_ADDRESS`, which are far from all but themselves."""
    if 0 < one < NO_ADDRESS and 0 < other < NO_ADDRESS:
        return _FAR_BLOCKS <= (one - other) & 0xFF <= 256 - _FAR_BLOCKS
    return one != other


class MemoryFile:
    """The word in an ordinary file, for boards in virtual time. Each write asks anew for the board's folder."""

    usable = True
    nearly_full = False

    def __init__(self, folder: "Callable[[], str]") -> None:
        self._folder = folder
        self.word = memory_format.read(self._path())[0]

    def write(self, word: int) -> bool:
        """Replaces the file."""
        memory_format.write(self._path(), word)
        return memory_format.read(self._path())[0] == word

    def _path(self) -> str:
        return self._folder() + "/" + memory_format.NAME
