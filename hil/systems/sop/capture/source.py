"""What every kind of capture gives: signals, and each signal's bits."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Protocol

import numpy as np
from numpy.typing import NDArray

from hil.errors import InputError
from hil.files.text import encoding_of

Floats = NDArray[np.float64]

LONGEST_S = 24 * 3600
_LONGEST_LINE = 1 << 16


@dataclass(frozen=True)
class Bits:
    """Some consecutive bits, and the time at which each ends."""

    text: str
    ends_s: Floats
    after_gap: bool = False
    """The signal was absent or still before these bits."""


class Capture(Protocol):
    """A file that has been opened. `bits` reads it from the start each time, a piece at a time."""

    kind: str
    signals: list[str]

    def candidates(self) -> list[int]:
        """The signals that are worth searching for telegrams. Never empty."""

    def bits(self, signal: int) -> Iterator[Bits]:
        """One signal's bits."""


class NoSignal(InputError):
    """One signal of a capture holds nothing to decode. Another still may."""


@dataclass(frozen=True)
class File:
    """Where a capture lies, and what the user called it: the two differ for a pipe."""

    path: Path
    name: str

    def text(self) -> IO[str]:
        """The file as text. A byte that is not text becomes U+FFFD, which harms only where a value should be."""
        with self.path.open("rb") as file:
            encoding = encoding_of(file.read(4))
        return self.path.open(encoding=encoding, errors="replace")

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped and numbered."""
        with self.text() as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    raise self.error(f"longer than the limit of {_LONGEST_LINE} characters", number)
                if line := line.strip(" \t\n\xa0\ufeff\x1a"):
                    yield number, line

    def error(self, cause: str, line: int | None = None) -> InputError:
        """The error to raise."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")


def as_text(ones: NDArray[np.bool_]) -> str:
    """An array of bits as 0 and 1."""
    return (ones.view(np.uint8) + ord("0")).tobytes().decode("ascii")
