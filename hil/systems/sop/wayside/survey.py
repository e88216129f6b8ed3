"""What a signalling designer wants to know of a line, as lines of text."""

from collections.abc import Iterator
from itertools import groupby

from hil.line.line import LOWEST_LIMIT_KMH
from hil.systems.sop.line import Block, Line
from hil.systems.sop.wayside.cascade import LIMIT_TOLERANCE_KMH, Cascade
from hil.systems.sop.wayside.headway import Headway

_ROUTE_BACK_ADDRESSES = 64  # a receiver that selects TBN takes none above this


def overview(line: Line) -> str:
    lengths_m = [block.length_m for block in line.blocks]
    return (
        f"{line.name}: {line.stations[-1].stop_m - line.stations[0].stop_m:.0f} m, {len(line.stations)} stations, "
        f"{len(lengths_m)} blocks of {min(lengths_m):.0f} to {max(lengths_m):.0f} m"
    )


def flaws(cascade: Cascade) -> Iterator[str]:
    """Where a line that can be read does not work as it should."""
    line = cascade.line

    def keeps_limits(block: Block) -> bool:
        return cascade.keeps(block, cascade.ceiling_kmh(block), cascade.line_limits(block))

    for kept, group in groupby(line.blocks, keeps_limits):
        if not kept:
            blocks = list(group)
            where = f"from {blocks[0].from_m * line.sign:.0f} to {blocks[-1].to_m * line.sign:.0f} m"
            yield f"{where} even step {LOWEST_LIMIT_KMH} may exceed the limit by more than {LIMIT_TOLERANCE_KMH} km/h"
    yield from unreachable_stop(cascade)
    if line.turnback and len(line.blocks) - line.block_at(line.turnback.points_m).index > _ROUTE_BACK_ADDRESSES:
        yield f"over {_ROUTE_BACK_ADDRESSES} blocks lie beyond the siding's points: no train could take the route back"
    for signal in line.signals:
        block = line.block_at(signal.at_m)
        if signal.faces_travel and block.from_m != signal.at_m:
            early_m = signal.at_m - block.from_m
            yield f"signal {signal.name} is not at a block boundary: trains stop at least {early_m:.0f} m before it"


def unreachable_stop(cascade: Cascade) -> Iterator[str]:
    """That flaw, if the line has it."""
    if (lacking_m := cascade.overlap_lacking_m()) > 0:
        yield f"the block of the last stop always sends 0n: lengthen the track by {lacking_m + 1:.0f} m"


def headway_lines(line: Line, found: Headway, how: str) -> Iterator[str]:
    block = found.limiting.block
    where = f"{block.from_m * line.sign:.0f} to {block.to_m * line.sign:.0f} m, near {block.area}"
    yield f"least headway {how}: {found.least_s:.1f} s, limited by block {block.index + 1} ({where})"
    yield f"end to end in {found.run[-1].t_s:.0f} s, at {found.mean_kmh:.1f} km/h"


def step_table(cascade: Cascade) -> Iterator[str]:
    """For each block, its step for an obstacle at each boundary ahead, until that no longer matters."""
    line = cascade.line
    yield "block    from m      to m  format  obstacle m: step (margin m)"
    for block in line.blocks:
        cells = []
        for obstacle_m in line.boundaries_m[block.index + 1 : line.block_at(cascade.horizon_m(block)).index + 2]:
            cells.append(f"{obstacle_m * line.sign:.0f}: {_step_and_margin(cascade, block, obstacle_m)}")
            if cascade.step_kmh(block, obstacle_m) == cascade.ceiling_kmh(block):
                break
        yield f"{_block_columns(line, block)}  {', '.join(cells)}"


def steps_before(cascade: Cascade, obstacle_m: float) -> Iterator[str]:
    """The cascade before one obstacle, at a position in the direction of travel."""
    line = cascade.line
    yield f"block    from m      to m  format  step (margin m) for an obstacle at {obstacle_m * line.sign:g} m"
    for block in line.blocks[: line.block_at(obstacle_m).index + 1]:
        if cascade.horizon_m(line.block_at(block.to_m)) > obstacle_m:
            yield f"{_block_columns(line, block)}  {_step_and_margin(cascade, block, obstacle_m)}"


def _block_columns(line: Line, block: Block) -> str:
    return f"{block.index + 1:5} {block.from_m * line.sign:9.1f} {block.to_m * line.sign:9.1f}  {block.format:6}"


def _step_and_margin(cascade: Cascade, block: Block, obstacle_m: float) -> str:
    kmh = cascade.step_kmh(block, obstacle_m)
    return f"{kmh} ({obstacle_m - cascade.reach_m(block, kmh):.1f})" if kmh else "0"
