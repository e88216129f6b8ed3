"""The CAN signals that the display has, as lamps and readouts look at them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Signals = dict[str, Any]


@dataclass(frozen=True)
class Heard:
    boards: Sequence[Signals]
    """Of each board that is heard: the signals of `Orders`, of the system's own frames, and of `Motion`."""
    frame: Callable[[str, int], Signals | None]
    """Any frame by its name, if it is younger than this many cycles."""
    stations: Sequence[str]
    """The line's, in the direction of travel."""

    @property
    def lead(self) -> Signals:
        """The board whose numbers are shown: one that has tripped, else the first."""
        return next((board for board in self.boards if board["Trip"]), self.boards[0])

    def both(self, signal: str) -> bool:
        return len(self.boards) == 2 and all(board[signal] for board in self.boards)

    def either(self, signal: str) -> bool:
        return any(board[signal] for board in self.boards)


Rule = Callable[[Heard], bool]


def both(signal: str) -> Rule:
    """For a permission, which needs both boards."""
    return lambda heard: heard.both(signal)


def either(signal: str) -> Rule:
    """For an order or a warning, which either board can give."""
    return lambda heard: heard.either(signal)


def never(heard: Heard) -> bool:
    return False
