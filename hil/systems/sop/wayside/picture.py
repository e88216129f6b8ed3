"""What the wayside knows of one track, and what it can tell from that."""

from collections.abc import Sequence

from hil.line.line import Limit
from hil.line.obstacles import Obstacle
from hil.systems.sop.line import Block, Line
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.wayside.equipment import StationComputers, Transmitter


class Picture:
    """A `Track` keeps it up to date. Blocks are given by their index."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.obstacles: Sequence[Obstacle] = ()
        self.limits: Sequence[Limit] = ()
        self.siding_locked = False
        self.stations = {station.name: StationComputers() for station in line.stations}
        self.transmitters: dict[int, Transmitter] = {}
        """Those that a scenario has touched."""
        self.occupants = [0] * len(line.blocks)
        """As each block's own loop senses them, at once."""
        self.seen_occupied = [False] * len(line.blocks)
        """As the computers have learnt it."""
        self.straddled: set[int] = set()
        """Blocks entered from the one before, which has not been free since."""

    def has_failed(self, block: Block) -> bool:
        """Whether the computers of its area have."""
        return self.stations[block.area].failed

    def is_sending(self, block: Block) -> bool:
        transmitter = self.transmitters.get(block.index)
        return not self.has_failed(block) and (not transmitter or transmitter.is_open)

    def is_occupied_or_unknown(self, block: Block) -> bool:
        """A failed station tells its neighbours nothing of its blocks."""
        return self.seen_occupied[block.index] or self.has_failed(block)

    def is_blocked(self, block: Block) -> bool:
        obstructed = any(each.from_m < block.to_m and each.to_m >= block.from_m for each in self.obstacles)
        return obstructed or self.is_occupied_or_unknown(block)

    def may_be_under_train(self, obstacle: Obstacle, block: Block) -> bool:
        """Whether a train with its antenna in a block beyond the obstacle may still reach back to it."""
        if obstacle.to_m <= block.from_m + ANTENNA_M - LENGTH_M:
            return False
        between = self.line.blocks[self.line.block_at(obstacle.to_m - 1e-6).index : block.index]
        return all(map(self._may_reach_into_next, between))

    def _may_reach_into_next(self, block: Block) -> bool:
        """Whether a train in this block may be in the next too, now or when it enters that."""
        after = self.line.blocks[block.index + 1]
        if self.has_failed(block) or self.has_failed(after):
            return self.is_occupied_or_unknown(block)
        return self.seen_occupied[block.index] and (after.index in self.straddled or not self.occupants[after.index])
