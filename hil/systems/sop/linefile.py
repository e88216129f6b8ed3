"""SOP's keys in a line file."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from hil.files.tables import Misplaced, Place, Table, choice
from hil.line import line, linefile
from hil.line.keys import Position
from hil.line.linefile import check_rising
from hil.line.profile import Profile
from hil.systems.sop.line import LONGEST_BLOCK_M, SHORTEST_BLOCK_M, Line
from hil.telegram.codec import STEPS

BlockLength = Annotated[float, Field(ge=SHORTEST_BLOCK_M, le=LONGEST_BLOCK_M)]
_Format = Annotated[str, choice(*STEPS)]


class _Section(Table):
    from_m: Position
    format: _Format


class LineFile(linefile.LineFile):
    """A line. Going up, positions rise."""

    format: _Format = "sop3"
    """Until the first section."""
    block_m: BlockLength | None = None
    """The length of blocks around stations, where they are laid out automatically."""
    boundaries_m: Annotated[list[Position] | None, Field(min_length=2)] = None
    """Of every block, from one end of the track to the other."""
    crossings_m: list[Position] | None = None
    """Where the loops' wires cross. Without it, a few along each platform."""
    section: list[_Section] = []

    @property
    def ends_m(self) -> tuple[float, float]:
        return (self.boundaries_m[0], self.boundaries_m[-1]) if self.boundaries_m else super().ends_m

    def with_loops(self, bare: line.Line) -> Line:
        """It has boundaries and crossings only if the file gives them."""
        formats = [(bare.from_m - 1, self.format), *((each.from_m, each.format) for each in self.section)]
        return Line(
            **vars(bare),
            sop2w=Profile((x, format == "sop2w") for x, format in formats),
            boundaries_m=tuple(self.boundaries_m or ()),
            crossings_m=tuple(self.crossings_m or ()),
        )

    def _check_equipment(self) -> None:
        super()._check_equipment()
        check_rising("section", "from_m", [each.from_m for each in self.section], SHORTEST_BLOCK_M)
        check_rising("crossings_m", None, self.crossings_m or [])
        if not self.boundaries_m:
            return
        for key in ("from_m", "to_m", "block_m"):
            if getattr(self, key) is not None:
                raise Misplaced([key], "cannot be given together with boundaries_m")
        for index, (from_m, to_m) in enumerate(pairwise(self.boundaries_m), 1):
            if not SHORTEST_BLOCK_M <= round(to_m - from_m, 6) <= LONGEST_BLOCK_M:
                allowed = f"{SHORTEST_BLOCK_M} to {LONGEST_BLOCK_M} m long"
                raise Misplaced(["boundaries_m", index], f"{to_m:g} follows {from_m:g}; a block is {allowed}")
        for index, section in enumerate(self.section):
            if section.from_m not in self.boundaries_m:
                raise Misplaced(["section", index, "from_m"], "is not one of boundaries_m; a loop has one format")

    def _positions(self) -> Iterator[tuple[Place, float]]:
        yield from super()._positions()
        yield from ((("section", index, "from_m"), each.from_m) for index, each in enumerate(self.section))
        yield from ((("crossings_m", index), x) for index, x in enumerate(self.crossings_m or []))
