"""One train on one track: the blocks that it occupies, the loop that it hears, the stations that it calls at."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from firmware.records import MODE, MODE_TBN
from hil.bench.train import ANTENNA_M, LENGTH_M
from hil.telegram.codec import Page, p_value
from hil.telegram.shaping import shaped
from hil.wayside.line import AT_MARK_M, DOOR_BITS, Block, Station
from hil.wayside.track import Track

if TYPE_CHECKING:
    from hil.bench.rig import Rig

SETTLED_S = 5  # longer than any change takes to reach a standing train and set it moving


class Journey:
    """Positions are the track's. `front_m` is the leading end, which in a turnback is the train's tail.

    A train occupies the blocks from its antenna to its other end.
    """

    def __init__(self, rig: "Rig", track: Track, t_s: float, calls: Sequence[Station], backwards: bool = False) -> None:
        self.rig = rig
        self.track = track
        self.backwards = backwards
        self.front_m = self.start_m = self._locate()
        self.calls = [station for station in calls if station.stop_m > self.front_m + AT_MARK_M]
        """The stations where it is to stop."""
        self.end_m = (calls or track.line.stations)[-1].stop_m
        """Where its front is to stop last."""
        self.holds_from_m = math.inf
        """It keeps the blocks from here on occupied until it has left them all: a siding takes one train."""
        self.platform: Station | None = None
        """The station at whose mark it stands."""
        self.stopping_errors_m: dict[str, float] = {}
        self.started_s = self.moved_s = t_s
        self.ahead: Journey | None = None
        self.on_track = True
        self.block = track.line.block_at(self.front_m - ANTENNA_M)
        self._occupied = range(track.line.block_at(self.tail_m).index, self.block.index + 1)
        self._own = set(self._occupied)  # the blocks that it found free
        self._steady_m = (0.0, 0.0)  # while the front is in this stretch, it occupies the same blocks
        self._doors_block: Block | None = None  # the one that releases this train's doors
        self._stood_block = self.block
        self._has_moved = False
        for index in self._occupied:
            track.occupy(track.line.blocks[index], at_once=True)

    @property
    def tail_m(self) -> float:
        return min(self.front_m - LENGTH_M, self.holds_from_m)

    @property
    def tail_ahead_m(self) -> float:
        """Where the train ahead ends."""
        return self.ahead.tail_m if self.ahead and self.ahead.on_track else math.inf

    def next_call(self, from_m: float) -> Station | None:
        """The first station at or beyond this position where it is to stop."""
        return _next_station(self.calls, from_m)

    def calls_at(self, station: Station) -> bool:
        return self.next_call(station.stop_m) is station

    def move(self, t_s: float) -> None:
        """Tells the track where the train has got to."""
        front_m = self._locate()
        if front_m != self.front_m:
            self.front_m, self.moved_s, self._has_moved = front_m, t_s, True
            if not self._steady_m[0] <= front_m < self._steady_m[1]:
                self._change_blocks()
            if self.platform:
                self._leave_platform()
        elif self._has_moved:
            self._has_moved = False
            self._arrive()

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
        gradient_permil = line.gradient_permil(front_m)
        if self.backwards:
            if isinstance(telegram, Page) and self.block is self._stood_block:  # not at the block's beginning
                telegram = shaped(replace(telegram, value=p_value(0, telegram.slope)))
            side.telegram, side.far_telegram, side.far_loop = None, telegram, self.block.index
            gradient_permil = -gradient_permil
        else:
            side.telegram, side.far_telegram, side.loop = telegram, None, self.block.index
        if speed_m_s := rig.train.speed_m_s:
            gradient_permil += math.copysign(line.curve_permil(front_m), speed_m_s)
        side.gradient_permil = gradient_permil
        side.doors = self._door_bits()

    def leave(self) -> None:
        """Takes the train off this track."""
        if self.on_track:
            self.on_track = False
            self._leave_platform()
            for index in self._occupied:
                self.track.vacate(self.track.line.blocks[index])

    def _leave_platform(self) -> None:
        if self._doors_block:
            self.track.release_doors(self._doors_block, 0)
        self.platform = self._doors_block = None

    def _locate(self) -> float:
        position_m = self.rig.train.position_m
        return LENGTH_M - position_m if self.backwards else position_m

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

    def _arrive(self) -> None:
        """DOOR-1: only a train that has stopped at the mark is sent the platform's side.

        A block that it found occupied sends none, for the train ahead may still be obeying that loop.
        """
        station = _next_station(self.track.line.stations, self.front_m - AT_MARK_M)
        if not station or station.stop_m > self.front_m + AT_MARK_M:
            return
        self.platform = station
        if self.block.index in self._own:
            self._doors_block = self.block
            self.track.release_doors(self.block, self._door_bits())
        if station.name not in self.stopping_errors_m and station.stop_m > self.start_m + AT_MARK_M:
            self.rig.calls += 1
        self.stopping_errors_m[station.name] = self.front_m - station.stop_m

    def _door_bits(self) -> int:
        """None in a turnback: TBN releases no doors."""
        return DOOR_BITS[self.platform.side] if self.platform and not self.backwards else 0


def _next_station(stations: Sequence[Station], from_m: float) -> Station | None:
    index = bisect_left(stations, from_m, key=lambda station: station.stop_m)
    return stations[index] if index < len(stations) else None
