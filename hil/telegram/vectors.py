"""The test vectors in vectors.json, for Python. docs/systems/sop/captures.md describes it for other languages."""

import json
from dataclasses import dataclass
from importlib.resources import files

__all__ = ["StreamVector", "stream_vectors"]


@dataclass(frozen=True)
class StreamVector:
    """Bits for a new decoder, and what it must make of them."""

    name: str
    bits: str
    changes: list[list[int]]
    """Each change of the heard word, as the number of bits fed and the new word."""
    markers: int
    framed: int
    checked: int

    @property
    def heard(self) -> list[int]:
        """The heard word after each bit."""
        words = [0] * len(self.bits)
        for fed, word in self.changes:
            words[fed - 1 :] = [word] * (len(words) - fed + 1)
        return words


def stream_vectors() -> list[StreamVector]:
    """The streams of the file that is shipped with the package."""
    vectors = json.loads(files(__package__).joinpath("vectors.json").read_text(encoding="utf-8"))
    return [StreamVector(**stream) for stream in vectors["streams"]]
