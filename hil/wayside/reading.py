"""From a file or a bundled name to a line with blocks."""

from dataclasses import replace
from pathlib import Path

from hil.bundled import LINES
from hil.errors import InputError
from hil.files.tables import load_toml, suggestion
from hil.wayside.braking import WORST
from hil.wayside.cascade import Cascade
from hil.wayside.layout import BLOCK_M, laid_out, with_crossings
from hil.wayside.line import Line
from hil.wayside.linefile import LineFile
from hil.wayside.ttobench import read_ttobench


def find_line(name: str, folder: Path = Path()) -> Path:
    """A file, relative to this folder, or else the bundled line of this name."""
    bundled = {path.stem: path for path in sorted(LINES.glob("*.toml"))}
    path = folder / name
    if Path(name).suffix or len(Path(name).parts) > 1:
        return path
    if name.lower() in bundled:
        return bundled[name.lower()]
    raise InputError(f'"{name}" is neither a .toml or .json file nor a bundled line; {suggestion(name, bundled)}')


def load_line(path: Path, block_m: float | None = None, direction: str = "up") -> Line:
    """Reads a TTOBench track or a line file. `block_m` lays out new blocks in place of the file's."""
    if path.suffix.lower() == ".json":
        line = with_crossings(laid_out(read_ttobench(path), block_m or BLOCK_M))
    else:
        file = load_toml(path, LineFile)
        line = file.line(path.stem)
        if block_m or not line.boundaries_m:
            line = laid_out(line, block_m or file.block_m or BLOCK_M)
        if file.crossings_m is None:
            line = with_crossings(line)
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
