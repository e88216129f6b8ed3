"""The rules that give each block its step (WAY-1 to WAY-3, WAY-5, SUP-10)."""

import math
from collections.abc import Iterator
from itertools import takewhile

from hil.line.line import AT_MARK_M, LOWEST_LIMIT_KMH
from hil.line.obstacles import Obstacle
from hil.systems.sop.line import Block
from hil.systems.sop.metro import ANTENNA_M
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.picture import Picture
from hil.telegram.codec import step_name


class StepRules:
    """`siding_m` is where the points of a turnback siding are, or infinity."""

    def __init__(self, cascade: Cascade, picture: Picture, end: Obstacle, siding_m: float) -> None:
        self._cascade = cascade
        self._picture = picture
        self._line = line = cascade.line
        self._end = end
        self._siding = self._siding_barred = len(line.blocks)  # its first block; the first that it brings to 0n
        if siding_m < math.inf:
            platform = line.block_at(line.stations[-1].stop_m + AT_MARK_M - ANTENNA_M)
            self._siding = line.block_at(siding_m).index
            self._siding_barred = min(platform.index + 1, self._siding - 1)
        self._first_affected: dict[int, int] = {}

    def first_affected(self, block: Block) -> int:
        """The index of the furthest block back whose step has so far depended on whether this one is occupied."""
        return self._first_affected.get(block.index, block.index)

    def step(self, block: Block) -> str:
        """As `codec.STEPS` spells it."""
        cascade, picture, line = self._cascade, self._picture, self._line
        kmh = self._step_for_obstacles(block)
        if not kmh or not all(map(self._step_for_obstacles, self._failed_blocks_after(block))):
            return "0n"
        if picture.limits:
            kmh = min(kmh, cascade.restricted_kmh(block, picture.limits))
        for other in line.blocks[block.index + 1 : line.block_at(cascade.horizon_m(block)).index + 1]:
            self._first_affected[other.index] = min(self.first_affected(other), block.index)
            if picture.is_occupied_or_unknown(other):
                kmh = min(kmh, cascade.step_kmh(block, other.from_m))
                if not kmh and other.index >= self._siding and not self._may_draw_up_to_siding(block):
                    return "0n"
                break
        return step_name(kmh, block.format)

    def _may_draw_up_to_siding(self, block: Block) -> bool:
        """On sight a train may reach the last platform, provided that every loop can announce the 0n beyond it."""
        way = self._line.blocks[block.index : self._siding_barred]
        return bool(way) and not self._picture.siding_locked and all(map(self._picture.is_sending, way))

    def _failed_blocks_after(self, block: Block) -> Iterator[Block]:
        """Those of a failed area that this block leads into. They cannot send their own 0n."""
        if not self._picture.has_failed(block):
            blocks = self._line.blocks
            ahead = (blocks[index] for index in range(block.index + 1, len(blocks)))
            yield from takewhile(self._picture.has_failed, ahead)

    def _step_for_obstacles(self, block: Block) -> int:
        return min(self._step_before(block, obstacle) for obstacle in (self._end, *self._picture.obstacles))

    def _step_before(self, block: Block, obstacle: Obstacle) -> int:
        cascade = self._cascade
        if obstacle.to_m <= block.from_m and obstacle is not self._end:
            return 0 if self._picture.may_be_under_train(obstacle, block) else cascade.ceiling_kmh(block)
        kmh = cascade.step_kmh(block, obstacle.from_m)
        if obstacle.overlap_locked and block.to_m <= obstacle.from_m:  # SUP-10
            return kmh or min(LOWEST_LIMIT_KMH, cascade.step_kmh(block, obstacle.danger_m))
        return kmh
