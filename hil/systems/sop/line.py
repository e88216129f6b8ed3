"""A line with SOP's blocks and loops."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

from hil.line import line
from hil.line.profile import LEVEL, Profile
from hil.systems.sop.metro import LENGTH_M
from hil.telegram.codec import P_DESCENTS_PERMIL, Format

SHORTEST_BLOCK_M, LONGEST_BLOCK_M = 30, 300  # TEL-1
_SLOPE_HOLDS_M = 70  # beyond a block's end, until the receiver has entered the next at the latest


@dataclass(frozen=True, slots=True)
class Block:
    """One loop. A train is in it while its antenna is."""

    index: int
    from_m: float
    to_m: float
    format: Format
    area: str
    """The station whose computers work it: the nearest."""
    slope: int
    """What its P tells of the descent, and so how hard the receiver expects the service brake to slow the train."""

    @property
    def address(self) -> int:
        return (self.index + 1) % 256

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m


@dataclass(frozen=True)
class Line(line.Line):
    """`layout.laid_out` gives it its boundaries."""

    sop2w: Profile = LEVEL
    """1 where the loops send SOP-2W, else 0."""
    boundaries_m: tuple[float, ...] = ()
    """Of the blocks, with both ends of the track."""
    crossings_m: tuple[float, ...] = ()
    """Where a loop's wires cross (ATO-5)."""

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        borders_m = [(one.stop_m + other.stop_m - LENGTH_M) / 2 for one, other in pairwise(self.stations)]

        def block(index: int, from_m: float, to_m: float) -> Block:
            middle_m = (from_m + to_m) / 2
            format: Format = "sop2w" if self.sop2w.at(middle_m) else "sop3"
            descent_permil = self.steepest_descent_permil(from_m, to_m + _SLOPE_HOLDS_M)
            slope = sum(descent_permil <= permil for permil in P_DESCENTS_PERMIL.values()) if format == "sop3" else 0
            return Block(index, from_m, to_m, format, self.stations[bisect_right(borders_m, middle_m)].name, slope)

        return tuple(block(index, *ends) for index, ends in enumerate(pairwise(self.boundaries_m)))

    def block_at(self, position_m: float) -> Block:
        """Off the track, the nearest."""
        return self.blocks[bisect_right(self.boundaries_m, position_m, 1, len(self.blocks)) - 1]

    def mirrored(self) -> Self:
        """With the same loops (WAY-5)."""
        return replace(
            super().mirrored(),
            sop2w=self.sop2w.mirrored(),
            boundaries_m=tuple(-x for x in self.boundaries_m[::-1]),
            crossings_m=tuple(-x for x in self.crossings_m[::-1]),
        )
