"""`atp line`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from hil.errors import InputError
from hil.files.output import replacing
from hil.line.line import LONGEST_DWELL_S, SHORTEST_DWELL_S
from hil.line.reading import find_line
from hil.systems.sop.line import LONGEST_BLOCK_M, SHORTEST_BLOCK_M
from hil.systems.sop.wayside import diagram as diagrams
from hil.systems.sop.wayside import headway as headways
from hil.systems.sop.wayside import survey
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.reading import load_line


def line_command(
    line: Annotated[str, typer.Argument(help="A .toml line file, a TTOBench .json, or a bundled line's name.")],
    down: Annotated[bool, typer.Option("--down", help="From the last station to the first.")] = False,
    block_m: Annotated[
        float | None, typer.Option(help="Lay out blocks of this length around stations.", metavar="M")
    ] = None,
    headway: Annotated[
        float | None, typer.Option(help="Lay out the longest blocks that give this headway.", metavar="S")
    ] = None,
    stops: Annotated[bool, typer.Option(help="Whether trains call at the stations.")] = True,
    dwell: Annotated[float | None, typer.Option(help="In place of every station's own.", metavar="S")] = None,
    top_kmh: Annotated[int, typer.Option(help="The trains' design speed.", metavar="KMH")] = 85,
    steps: Annotated[
        bool, typer.Option("--steps", help="Print each block's step and margin for each obstacle position.")
    ] = False,
    obstacle: Annotated[
        float | None, typer.Option(help="Print the steps before an obstacle here.", metavar="M")
    ] = None,
    diagram: Annotated[
        Path | None, typer.Option(help="Draw the whole blocking-time diagram.", metavar="FILE.svg")
    ] = None,
) -> None:
    """Check a line, and work out its steps and its least headway."""
    _check_range("--block-m", block_m, SHORTEST_BLOCK_M, LONGEST_BLOCK_M)
    _check_range("--headway", headway, 1, 3600)
    _check_range("--dwell", dwell, SHORTEST_DWELL_S, LONGEST_DWELL_S)
    _check_range("--top-kmh", top_kmh, 20, 100)
    if block_m and headway:
        raise InputError("--block-m and --headway both lay out the blocks; give one of them")
    path = find_line(line)
    if diagram and diagram.resolve() == path.resolve():
        raise InputError(f"--diagram: {diagram} is the line itself")
    laid = load_line(path, block_m, "down" if down else "up").with_dwell(dwell)
    _check_range("--obstacle", obstacle, *sorted((laid.from_m * laid.sign, laid.to_m * laid.sign)))
    service = headways.Service(stops, top_kmh)
    if headway:
        block_m, laid = headways.layout_for(laid, headway, service)
    cascade = Cascade(laid)
    found = headways.headway(cascade, service)
    flaws = list(survey.flaws(cascade))
    if headway and found.least_s > headway:
        flaws.append(f"no layout gives {headway:g} s; try a shorter --dwell or a lower --top-kmh")

    print(survey.overview(laid) + (f", with block_m = {block_m:g}" if block_m else ""))
    if steps:
        _paragraph(survey.step_table(cascade))
    if obstacle is not None:
        _paragraph(survey.steps_before(cascade, obstacle * laid.sign))
    _paragraph(survey.headway_lines(laid, found, "with stops" if stops else "without stops"))
    if not steps and obstacle is None:
        _paragraph(diagrams.as_text(found, laid.sign))
    if diagram:
        with replacing(diagram) as file:
            file.write(diagrams.as_svg(laid, found))
    _paragraph([f"FAILED  {flaw}" for flaw in flaws] or ["held    every check of the line"])
    raise typer.Exit(1 if flaws else 0)


def _check_range(option: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{option}: {value:g} is not from {low:g} to {high:g}")


def _paragraph(lines: Iterable[str]) -> None:
    print()
    for text in lines:
        print(text)
