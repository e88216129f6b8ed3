"""Bits written as 0 and 1."""

import re
from collections.abc import Iterator

import numpy as np

from hil.errors import InputError
from hil.systems.sop.capture.source import LONGEST_S, Bits, File
from hil.telegram.codec import BIT_RATE

_PIECE = 1 << 14
_COMMENT = re.compile(r"#[^\n]*")
_FOREIGN = re.compile(r"[^01\s,;_|\ufeff\u200b\x1a]")
_SPACING = re.compile(r"[^01]+")
_LARGEST_BYTES = 8 * LONGEST_S * BIT_RATE  # a day's bits, one to a line, in UTF-16, and some comments


class TextCapture:
    """Bits with any spacing, and comments from # to the end of the line. Time is counted at 1200 bit/s."""

    kind = "bit text"

    def __init__(self, file: File) -> None:
        self._file = file
        self.signals = ["bits"]
        if file.path.stat().st_size > _LARGEST_BYTES:
            raise file.error(f"larger than the limit of {_LARGEST_BYTES >> 20} MiB for bit text")
        if not sum(map(len, self._pieces())):  # reads it all, so that a bad file is refused before any output
            raise file.error("holds no bits")

    def candidates(self) -> list[int]:
        """The only signal."""
        return [0]

    def bits(self, signal: int) -> Iterator[Bits]:
        """The bits as they stand."""
        done = 0
        for text in filter(None, self._pieces()):
            yield Bits(text, (done + 1 + np.arange(len(text))) / BIT_RATE)
            done += len(text)

    def _pieces(self) -> Iterator[str]:
        """Reads by size, not by line: a long capture is often one line."""
        line, column, open_comment = 1, 0, ""
        with self._file.text() as file:
            while piece := file.read(_PIECE):
                marked = open_comment + piece
                blanked = _COMMENT.sub(lambda comment: " " * len(comment[0]), marked)[len(open_comment) :]
                open_comment = "#" if "#" in marked.rpartition("\n")[2] else ""
                foreign = _FOREIGN.search(blanked)
                before = blanked[: foreign.start()] if foreign else blanked
                line += before.count("\n")
                column = len(before.rpartition("\n")[2]) + (0 if "\n" in before else column)
                if foreign:
                    raise InputError(
                        f"{self._file.name}, line {line}, column {column + 1}: {foreign[0]!r} is not a bit; "
                        "bit text holds 0, 1, spacing and # comments (VCD, CSV and WAV are read too)"
                    )
                yield _SPACING.sub("", blanked)
