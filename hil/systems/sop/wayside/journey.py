"""One train on one of SOP's tracks: the blocks that it occupies, and the loop that it hears."""

import math
from collections.abc import Sequence
from dataclasses import replace

from firmware.records import MODE
from firmware.systems.sop.words import MODE_TBN
from hil.bench import journey
from hil.line.line import DOOR_BITS, Station
from hil.systems.sop.line import Block
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.track import Track
from hil.telegram.codec import Page, p_value
from hil.telegram.shaping import shaped


class Journey(journey.Journey[Rig]):
    """A train occupies the blocks from its antenna to its other end."""

    def __init__(self, rig: Rig, track: Track, t_s: float, calls: Sequence[Station], backwards: bool = False) -> None:
        super().__init__(rig, track.line, t_s, calls, backwards)
        self.track = track
        self.holds_from_m = math.inf
        """It keeps the blocks from here on occupied until it has left them all: a siding takes one train."""
        self.block = track.line.block_at(self.front_m - ANTENNA_M)
        self._occupied = range(track.line.block_at(self.tail_m).index, self.block.index + 1)
        self._own = set(self._occupied)  # the blocks that it found free
        self._steady_m = (0.0, 0.0)  # while the front is in this stretch, it occupies the same blocks
        self._doors_block: Block | None = None  # the one that releases this train's doors
        self._stood_block = self.block
        for index in self._occupied:
            track.occupy(track.line.blocks[index], at_once=True)

    @property
    def tail_m(self) -> float:
        return min(self.front_m - LENGTH_M, self.holds_from_m)

    def listen(self) -> None:
        """Sets the train's `trackside`."""
        rig, side, line, front_m = self.rig, self.rig.trackside, self.track.line, self.front_m
        on_a_loop = line.from_m <= front_m - ANTENNA_M < line.to_m
        if self.backwards and not rig.train.speed_m_s:  # in TBN only a P activates it again
            self._stood_block = self.block
            self.track.greet(self.block)
        telegram, step = self.track.sent(self.block) if on_a_loop else (None, None)
        meant = self.block.index in self._own and self.backwards == (rig.decision[MODE] == MODE_TBN)
        side.step = step if meant else None
        side.barred = self.track.step(self.block) == "0n"
        if self.backwards:
            if isinstance(telegram, Page) and self.block is self._stood_block:  # not at the block's beginning
                telegram = shaped(replace(telegram, value=p_value(0, telegram.slope)))
            side.telegram, side.far_telegram, side.far_loop = None, telegram, self.block.index
        else:
            side.telegram, side.far_telegram, side.loop = telegram, None, self.block.index
        self.feel_gradient()
        side.doors = self._door_bits()

    def leave(self) -> None:
        """Takes the train off this track."""
        if self.on_track:
            super().leave()
            self._leave_platform()
            for index in self._occupied:
                self.track.vacate(self.track.line.blocks[index])

    def _leave_platform(self) -> None:
        if self._doors_block:
            self.track.release_doors(self._doors_block, 0)
        self.platform = self._doors_block = None

    def _advance(self) -> None:
        if not self._steady_m[0] <= self.front_m < self._steady_m[1]:
            self._change_blocks()
        if self.platform:
            self._leave_platform()

    def _change_blocks(self) -> None:
        track, blocks = self.track, self.track.line.blocks
        last = track.line.block_at(self.tail_m)
        self.block = first = track.line.block_at(self.front_m - ANTENNA_M)
        before, self._occupied = self._occupied, range(last.index, first.index + 1)
        for index in self._occupied:
            if index not in before:
                if track.has_sent_p(blocks[index]):
                    self._own.add(index)
                track.occupy(blocks[index])
                if index == first.index:
                    track.greet(first)
        for index in before:
            if index not in self._occupied:
                self._own.discard(index)
                track.vacate(blocks[index])
        tail_leaves_m = math.inf if self.holds_from_m < last.to_m else last.to_m + LENGTH_M
        self._steady_m = (
            max(first.from_m + ANTENNA_M, last.from_m + LENGTH_M),
            min(first.to_m + ANTENNA_M, tail_leaves_m),
        )

    def _arrive(self, station: Station) -> None:
        """DOOR-1: only a train that has stopped at the mark is sent the platform's side.

        A block that it found occupied sends none, for the train ahead may still be obeying that loop.
        """
        super()._arrive(station)
        if self.block.index in self._own:
            self._doors_block = self.block
            self.track.release_doors(self.block, self._door_bits())

    def _door_bits(self) -> int:
        """None in a turnback: TBN releases no doors."""
        return DOOR_BITS[self.platform.side] if self.platform and not self.backwards else 0
