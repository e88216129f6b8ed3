"""A whole line of SOP's as the bench's `World`."""

import math
from collections.abc import Callable, Sequence

from firmware.records import LIMIT_KMH
from hil.bench import line_world
from hil.bench.checks import Danger
from hil.bench.world import Ceiling
from hil.line.line import OVERLAP_M
from hil.line.obstacles import Obstacle
from hil.scenario import model
from hil.scenario.setup import refuse
from hil.systems.sop.keys import Keys, LineTable, Scenario
from hil.systems.sop.line import Line
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.braking import WORST, Margins
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.checks import TrackChecks
from hil.systems.sop.wayside.crosstalk import Crosstalk
from hil.systems.sop.wayside.dispatcher import Dispatcher
from hil.systems.sop.wayside.history import History
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.siding import Siding
from hil.systems.sop.wayside.survey import unreachable_stop
from hil.systems.sop.wayside.track import Track
from hil.telegram.codec import step_kmh

_CHARTED_BLOCKS = 15


class Wayside(line_world.LineWorld[Rig, Keys, Journey]):
    """The line without its drivers. To watch it, read `track` too."""

    line: Line
    table: LineTable

    def __init__(self, scenario: Scenario, line: Line, margins: Margins = WORST) -> None:
        super().__init__(scenario, line)
        turns_back = scenario.uses("mode", "TBN") if self.table.turnback is None else self.table.turnback
        self.turnback = line.turnback if turns_back else None
        self.points_m = points_m = self.turnback.points_m if self.turnback else math.inf
        self.track = Track(Cascade(line, margins), Obstacle("the end of the track", line.to_m, line.to_m), points_m)
        self.return_track = _return_track(line, margins) if self.turnback else None
        """From the turnback siding to the last station's other platform."""
        self.dispatcher = Dispatcher(self.table.trains, turns_back=bool(self.turnback))
        self.reports: list[Callable[[], Sequence[str]]] = []
        """Each gives more lines for the summary."""
        self.history = History()
        self._crosstalk = Crosstalk(self.table.trains)
        self._tracks = [track for track in (self.track, self.return_track) if track]
        self._checks: dict[int, TrackChecks] = {}
        self._siding = Siding(points_m, self.track, self.return_track) if self.return_track else None
        self._obstruct()

    def check(self, scenario: model.Scenario) -> None:
        stock, line = scenario.stock(), self.line
        if (stock.length_m, stock.antenna_m) != (LENGTH_M, ANTENNA_M):
            cause = f"SOP's lines are laid out for a train of {LENGTH_M:g} m with its antenna at {ANTENNA_M:g} m"
            refuse(scenario, ("train", "stock"), f"{cause}; this one can run on the test stand")
        if self.table.turnback and not line.turnback:
            refuse(scenario, ("line", "turnback"), f"the line has no turnback siding going {self.table.direction}")
        super().check(scenario)
        for place, keys in scenario.in_order():
            assert isinstance(keys, Keys)
            for name in keys.skip or ():
                if name.lower() in (line.stations[0].name.lower(), line.stations[-1].name.lower()):
                    refuse(scenario, (*place, "skip"), f'"{name}" is a terminus, which no train can run through')

    def begin(self, start: Keys) -> None:
        if start.loop:
            self.apply(0, Keys(loop=start.loop))

    def apply(self, t_s: float, keys: Keys) -> None:
        self.dispatcher.apply(t_s, keys)
        self.history.apply(keys)
        self._crosstalk.apply(keys)
        if all(getattr(keys, key) is None for key in keys.OF_THE_LINE):
            return
        self._settings.apply(keys)
        self._obstruct()
        for track in self._tracks:
            line = track.line
            if keys.occupied_m is not None:
                track.show_occupied(position_m * line.sign for position_m in keys.occupied_m)
            if keys.transmitter:
                track.set_transmitter(line.block_at(keys.transmitter.at_m * line.sign), keys.transmitter.state)
            for name, states in (keys.computers or {}).items():
                track.set_computers(next(each for each in track.stations if each.lower() == name.lower()), states)

    def update(self, t_s: float, rigs: Sequence[Rig]) -> None:
        is_new_cycle, self.t_s = t_s != self.t_s, t_s
        for track in self._tracks:
            track.advance(t_s)
            if not self._begun:
                track.settle()
        for rig in rigs:
            if rig.number not in self.journeys:
                self._begin(Journey(rig, self.track, t_s, self._calls))
            if is_new_cycle:
                self.journeys[rig.number].move(t_s)
            if self._siding:
                self._turn_back(self.journeys[rig.number], self._siding)
            self.journeys[rig.number].listen()
            self.dispatcher.address(self.journeys[rig.number], t_s)
            self._crosstalk.overlay(self.journeys[rig.number], t_s)

    def danger(self, rig: Rig) -> Danger | None:
        return self._checks[rig.number].danger(self.journeys.values(), self.points_m)

    def news(self) -> Sequence[str]:
        """The return track has the same to tell as the other."""
        if not (self._news or self.track.news):
            return ()
        news, self.track.news = self.track.news, []
        return [*news, *super().news()]

    def summary(self) -> Sequence[str]:
        line = self.line
        overview = f"{line.name}: {len(line.stations)} stations, {len(line.blocks)} blocks"
        reports = (text for report in self.reports for text in report())
        return [overview, *unreachable_stop(self.track.cascade), *super().summary(), *reports]

    def obstacles(self) -> Sequence[Obstacle]:
        return self.track.obstacles

    def ceilings(self, train: int, ahead: bool) -> Sequence[Ceiling]:
        journey, line = self.journeys.get(train), self.line
        if journey is None or journey.backwards:
            return ()
        here = journey.block.index
        barred = [line.block_at(each.from_m).index for each in self.track.obstacles] if ahead else []
        last = min((index for index in barred if here <= index <= here + _CHARTED_BLOCKS), default=here)
        blocks = line.blocks[here : last + 1]
        return [Ceiling(each.index + 1, each.from_m, each.to_m, step_kmh(self.track.step(each))) for each in blocks]

    def _goes_on(self, journey: Journey) -> bool:
        return bool(self.turnback) and not journey.backwards

    def _start_taken(self) -> bool:
        first, last = (self.line.block_at(self._start_m - back_m).index for back_m in (LENGTH_M, ANTENNA_M))
        return not all(map(self.track.looks_free, self.line.blocks[first : last + 1]))

    def _begin(self, journey: Journey) -> None:
        if self.turnback and not journey.backwards:
            journey.end_m, journey.holds_from_m = self.turnback.stop_m, self.turnback.points_m
        journey.ahead = next((other for other in reversed(self._begun) if other.track is journey.track), None)
        self._begun.append(journey)
        self._follow(journey)

    def _follow(self, journey: Journey) -> None:
        line, number = journey.track.line, journey.rig.number
        self.journeys[number] = journey
        self._checks[number] = TrackChecks(journey, [*self._settings.obstacles(line)], [*self._settings.limits(line)])

    def _turn_back(self, journey: Journey, siding: Siding) -> None:
        after = siding.route(journey, self.journeys.values(), self.t_s)
        if after is journey:
            return
        if after.backwards:
            self._begin(after)
        else:
            self._begun.remove(journey)
            self._follow(after)
        verb = "set" if after.backwards else "cancelled"
        self._news.append(f"the route out of the siding is {verb} for train {journey.rig.number}")

    def _obstruct(self) -> None:
        for track in self._tracks:
            obstacles, limits = [*self._settings.obstacles(track.line)], [*self._settings.limits(track.line)]
            track.obstruct(obstacles, limits)
            for number, journey in self.journeys.items():
                if journey.track is track:
                    for obstacle in self._checks[number].expect(obstacles, limits):
                        self._news.append(f"{obstacle.name} is within the worst braking distance of train {number}")

    def _is_held(self, journey: Journey) -> bool:
        if not journey.rig.decision[LIMIT_KMH]:
            return True
        blocks, index = journey.track.line.blocks, journey.block.index
        at_block_end = journey.block.to_m - journey.front_m < LENGTH_M / 4
        return at_block_end and index + 1 < len(blocks) and journey.track.step(blocks[index + 1]).startswith("0")


def _return_track(line: Line, margins: Margins) -> Track:
    back = line.mirrored()
    end_m = min(back.stations[0].stop_m + OVERLAP_M, back.to_m)
    return Track(Cascade(back, margins), Obstacle("the end of the turnback route", end_m, end_m))
