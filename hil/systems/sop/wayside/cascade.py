"""Each block's step, for an obstacle or a restriction ahead (WAY-1). Worked out when first asked for."""

from collections.abc import Iterable
from functools import cache

from hil.line.line import AT_MARK_M, LOWEST_LIMIT_KMH, Limit
from hil.systems.sop.line import Block, Line
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.wayside.braking import WORST, Margins, WorstCase
from hil.telegram.codec import STEPS, Format, step_kmh

LIMIT_TOLERANCE_KMH = 5  # the most by which any train may exceed a speed limit
MOVING_STEPS_KMH: dict[Format, tuple[int, ...]] = {
    format: tuple(sorted({step_kmh(step) for step in steps} - {0}, reverse=True)) for format, steps in STEPS.items()
}


class Cascade:
    """Steps are in km/h here; `track` tells 0n from 0p."""

    def __init__(self, line: Line, margins: Margins = WORST) -> None:
        self.line = line
        self.margins = margins
        self._reach_m = cache(lambda index, kmh: self._worst(line.blocks[index], kmh).stop_m)
        self._ceiling_kmh = cache(self._under_line_limits)

    def reach_m(self, block: Block, kmh: int) -> float:
        """Where, at worst, the front of a train stops that leaves this block under this step."""
        return self._reach_m(block.index, kmh)

    def ceiling_kmh(self, block: Block) -> int:
        """The step with nothing in the way: the line's limits alone set it."""
        return self._ceiling_kmh(block.index)

    def step_kmh(self, block: Block, obstacle_m: float) -> int:
        """The highest step, up to the ceiling, from which a train stops before this position."""
        ceiling_kmh = self.ceiling_kmh(block)
        steps = (kmh for kmh in MOVING_STEPS_KMH[block.format] if kmh <= ceiling_kmh)
        return next((kmh for kmh in steps if self.reach_m(block, kmh) <= obstacle_m), 0)

    def step_with_free_kmh(self, block: Block, free_blocks: int) -> int:
        """The step with so many free blocks ahead, and then an occupied one or the end of the track."""
        boundaries_m = self.line.boundaries_m
        return self.step_kmh(block, boundaries_m[min(block.index + 1 + free_blocks, len(boundaries_m) - 1)])

    def clear_road_kmh(self, block: Block) -> int:
        """The step on an empty line."""
        return self.step_kmh(block, self.line.to_m)

    def overlap_lacking_m(self) -> float:
        """How much longer the track must be for a train to reach its last stop; negative if it is long enough."""
        line = self.line
        block = line.block_at((line.turnback or line.stations[-1]).stop_m + AT_MARK_M - ANTENNA_M)
        return self.reach_m(block, LOWEST_LIMIT_KMH) - line.to_m

    def horizon_m(self, block: Block) -> float:
        """Nothing beyond this position bears on the block's step."""
        return self.reach_m(block, MOVING_STEPS_KMH[block.format][0])

    def restricted_kmh(self, block: Block, limits: Iterable[Limit]) -> int:
        """The highest step that keeps these limits. It is never below the lowest step that lets a train move."""
        horizon_m = self.horizon_m(block)
        near = [each for each in limits if each[0] < horizon_m and each[1] + LENGTH_M > block.from_m + ANTENNA_M]
        steps = MOVING_STEPS_KMH[block.format]
        return next((kmh for kmh in steps if self.keeps(block, kmh, near)), LOWEST_LIMIT_KMH)

    def keeps(self, block: Block, kmh: int, limits: list[Limit]) -> bool:
        """Whether a train under this step stays within the tolerance of limits that are not behind it."""
        if any(from_m <= block.to_m and kmh > limit_kmh for from_m, _, limit_kmh in limits):
            return False
        worst = self._worst(block, kmh)
        peak_kmh = worst.peak_kmh(block.from_m)
        for from_m, _, limit_kmh in limits:
            most_kmh = limit_kmh + LIMIT_TOLERANCE_KMH
            if from_m <= worst.ordered_m:
                if kmh > limit_kmh or peak_kmh > most_kmh:
                    return False
            elif peak_kmh > most_kmh and from_m < worst.slowed_m(most_kmh):
                return False
        return True

    def line_limits(self, block: Block) -> list[Limit]:
        """The line's own limits, from the tail of a train that enters the block to the horizon."""
        return list(self.line.limits_kmh.sections(block.from_m + ANTENNA_M - LENGTH_M, self.horizon_m(block)))

    def _under_line_limits(self, index: int) -> int:
        block = self.line.blocks[index]
        return self.restricted_kmh(block, self.line_limits(block))

    def _worst(self, block: Block, kmh: int) -> WorstCase:
        return WorstCase(self.line, self.margins, kmh, block.to_m + ANTENNA_M)
