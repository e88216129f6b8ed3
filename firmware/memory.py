"""Keeps a channel's memory word, so that what its system must not forget outlasts the power."""

from firmware.memory_format import LOST, WORD_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

MEMORY_WORD = 6  # of the measurement record


class Memory:
    """Decides when to write. After a write that failed, or with the store's last slot, it writes `LOST` and no more.

    A store has `word` (as found at power-up), `usable`, `nearly_full` (there is room for one more word at most) and
    `write(word)`, which says whether the word reads back.
    """

    def __init__(self, store: "Any", stored: int, worth_storing: "Callable[[int, int], bool]") -> None:
        self.stale: bool = not store.usable  # the next power-up might trust a word that is out of date
        self._store = store
        self._stored: int = max(stored, 0)
        self._worth_storing = worth_storing
        self._closed = False

    def keep(self, word: int) -> bool:
        """Stores the word if it has changed enough. Says whether the store was used."""
        word &= WORD_MASK
        if self._closed or not (self.stale or (word != self._stored and self._worth_storing(word, self._stored))):
            return False
        closing = self.stale or self._store.nearly_full
        try:
            self.stale = not self._store.write(LOST if closing else word)
        except OSError:
            self.stale = True
        self._stored = word
        self._closed = closing and not self.stale
        return True
