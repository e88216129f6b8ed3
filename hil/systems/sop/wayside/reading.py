"""From a file to a line with blocks."""

from dataclasses import replace
from pathlib import Path

from hil.errors import InputError
from hil.line.reading import read_line
from hil.systems.sop.line import Line
from hil.systems.sop.linefile import LineFile
from hil.systems.sop.wayside.braking import WORST
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.layout import BLOCK_M, laid_out, with_crossings


def load_line(path: Path, block_m: float | None = None, direction: str = "up") -> Line:
    """Reads a TTOBench track or a line file. `block_m` lays out new blocks in place of the file's."""
    bare, file = read_line(path)
    if isinstance(file, LineFile):
        line = file.with_loops(bare)
        if block_m or not line.boundaries_m:
            line = laid_out(line, block_m or file.block_m or BLOCK_M)
        if file.crossings_m is None:
            line = with_crossings(line)
    else:
        line = with_crossings(laid_out(Line(**vars(bare)), block_m or BLOCK_M))
    if direction == "down":
        line = line.mirrored()
    _check_overlap(path, line)
    return line


def _check_overlap(path: Path, line: Line) -> None:
    """SUP-10 stops a train well before the end of the track. Its last stop must not lie in those blocks.

    A line that lacks only the room for a weak brake and a slow joint is read, and `survey.flaws` names it.
    """
    lacking_m = Cascade(line).overlap_lacking_m()
    sound = replace(WORST, joint_s=0.7, weakest_brake=(WORST.emergency_brake,) * 3)
    if lacking_m > 0 and Cascade(line, sound).overlap_lacking_m() > 0:
        place = "turnback" if line.turnback else f'station "{line.stations[-1].name}"'
        cause = f"its block would always send 0n, for the track ends at {line.to_m * line.sign:g} m"
        raise InputError(f"{path}, {place}: {cause}; lengthen the track by {lacking_m + 1:.0f} m or shorten the block")
