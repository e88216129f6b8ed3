"""What a route's map says of its blocks: the steps to expect, and the speed that leaves time to brake for them."""

import math
from functools import cache, partial

from firmware.systems.sop.ato import curves, stock
from firmware.systems.sop.ato.route import MOST_FREE
from hil.line.line import LOWEST_LIMIT_KMH
from hil.systems.sop.line import Block
from hil.systems.sop.metro import ANTENNA_M
from hil.systems.sop.wayside.cascade import Cascade

_LONGEST_BRAKING_M = 750
_SAMPLE_M = 25
_REACTION_S = 1.5  # from entering a block until the brake acts on what its telegram says of the next


class Survey:
    """Of one line in one direction."""

    def __init__(self, cascade: Cascade) -> None:
        self.line = line = cascade.line
        self.clear_kmh = [cascade.clear_road_kmh(block) for block in line.blocks]
        self.steps_kmh = [self._steps_kmh(cascade, block) for block in line.blocks]
        """For each block, with 0 to 14 free blocks ahead."""
        self._stepped_descent_permil = cache(partial(self._descent_permil, self.clear_kmh))
        self.ceilings_kmh = [self._ceiling_kmh(block) for block in line.blocks]
        self.descent_permil = cache(partial(self._descent_permil, self.ceilings_kmh))
        """The greatest mean descent over any distance in which ATO brakes for a position, rounded up."""

    def ceiling_m_s(self, block: Block) -> float:
        return curves.under_m_s(self.ceilings_kmh[block.index])

    def braking(self, at_m: float, _slope: float) -> float:
        """The rate at which ATO brakes a train as it is on paper."""
        return curves.braking_rate(stock.BRAKE, self.descent_permil(at_m))

    def _descent_permil(self, highest_kmh: list[int], at_m: float) -> int:
        """Braking begins where its curve meets the blocks' highest speed. What lies before that does not count."""
        worst = total = 0.0
        for count in range(1, _LONGEST_BRAKING_M // _SAMPLE_M + 1):
            total -= self.line.gradient_permil(at_m - (count - 0.5) * _SAMPLE_M)
            worst = max(worst, total / count)
            highest_m_s = highest_kmh[self.line.block_at(at_m - count * _SAMPLE_M - ANTENNA_M).index] / 3.6
            if 2 * curves.braking_rate(stock.WEAKEST_BRAKE, worst) * count * _SAMPLE_M > highest_m_s**2:
                break
        return math.ceil(worst - 1e-6)

    def _steps_kmh(self, cascade: Cascade, block: Block) -> list[int]:
        steps: list[int] = []
        clear_kmh = self.clear_kmh[block.index]
        for free in range(MOST_FREE):
            steps.append(clear_kmh if clear_kmh in steps else cascade.step_with_free_kmh(block, free))
        return steps

    def _ceiling_kmh(self, block: Block) -> int:
        """Slow enough for the nearest obstacle that this block's telegram would not tell of."""
        blocks, clear_kmh = self.line.blocks, self.clear_kmh
        obstacle = block.index + 1 + MOST_FREE
        if block.format == "sop2w" and block.index + 1 < len(blocks):
            steps = self.steps_kmh[block.index + 1]
            obstacle = block.index + 2 + sum(kmh < clear_kmh[block.index + 1] for kmh in steps)
        ceiling_kmh = clear_kmh[block.index]
        for other in blocks[block.index + 2 : obstacle] if obstacle < len(blocks) else ():
            kmh = self.steps_kmh[other.index][min(obstacle - other.index, MOST_FREE) - 1]
            if kmh < min(ceiling_kmh, clear_kmh[other.index]):
                rate = curves.braking_rate(stock.WEAKEST_BRAKE, self._stepped_descent_permil(other.from_m))
                unbraked = rate * _REACTION_S
                square = unbraked**2 + (kmh / 3.6) ** 2 + 2 * rate * (other.from_m - block.to_m)
                ceiling_kmh = min(ceiling_kmh, max(int((math.sqrt(square) - unbraked) * 3.6), kmh, LOWEST_LIMIT_KMH))
        return ceiling_kmh
