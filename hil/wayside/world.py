"""A whole line as the bench's `World`."""

import math
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from firmware.records import LIMIT_KMH
from hil.bench.drivers import Driver
from hil.bench.train import ANTENNA_M, LENGTH_M
from hil.scenario.faults import History
from hil.scenario.keys import Keys
from hil.scenario.model import Scenario
from hil.wayside.braking import WORST, Margins
from hil.wayside.cascade import Cascade
from hil.wayside.checks import TrackChecks
from hil.wayside.crosstalk import Crosstalk
from hil.wayside.dispatcher import Dispatcher
from hil.wayside.driver import Careful
from hil.wayside.journey import SETTLED_S, Journey
from hil.wayside.keys import LineTable, WaysideKeys
from hil.wayside.line import AT_MARK_M, OVERLAP_M, Line
from hil.wayside.obstacles import Obstacle, Settings
from hil.wayside.procedure import Procedure
from hil.wayside.setup import check_scenario, scenario_line
from hil.wayside.siding import Siding
from hil.wayside.survey import unreachable_stop
from hil.wayside.track import Track

if TYPE_CHECKING:
    from hil.bench.rig import Rig

_ABANDONED_S = 1200  # longer than any dwell


def line_world(scenario: Scenario) -> "LineWorld":
    """The world of a scenario that has a `[line]`."""
    assert scenario.line
    return LineWorld(scenario, scenario_line(scenario, scenario.line))


class LineWorld:
    """To watch it, read `line`, `track` and `journeys`."""

    def __init__(self, scenario: Scenario, line: Line, margins: Margins = WORST) -> None:
        assert scenario.line
        self.table: LineTable = scenario.line
        check_scenario(scenario, self.table, line)
        self.line = line
        turns_back = scenario.uses("mode", "TBN") if self.table.turnback is None else self.table.turnback
        self.turnback = line.turnback if turns_back else None
        self._points_m = points_m = self.turnback.points_m if self.turnback else math.inf
        self.track = Track(Cascade(line, margins), Obstacle("the end of the track", line.to_m, line.to_m), points_m)
        self.return_track = _return_track(line, margins) if self.turnback else None
        """From the turnback siding to the last station's other platform."""
        self.journeys: dict[int, Journey] = {}
        """Each train's present journey, by its number."""
        self.dispatcher = Dispatcher(self.table.trains, turns_back=bool(self.turnback))
        self.reports: list[Callable[[], Sequence[str]]] = []
        """Each gives more lines for the summary."""
        self.history = History()
        self.t_s = 0.0
        self._crosstalk = Crosstalk(self.table.trains)
        self._tracks = [track for track in (self.track, self.return_track) if track]
        self._start_m = line.stations[0].stop_m if self.table.start_m is None else self.table.start_m * line.sign
        self._calls = line.stations if self.table.stops else ()
        self._settings = Settings(self.table.obstacle_m)
        self._history: list[Journey] = []
        self._checks: dict[int, TrackChecks] = {}
        self._siding = Siding(points_m, self.track, self.return_track) if self.return_track else None
        self._admitted = 0
        self.taken_off_s = -math.inf
        self._news: list[str] = []
        times_s = (*(event.at_s for event in scenario.event), *(each.from_s or 0 for each in scenario.expect))
        self._last_event_s = max(times_s, default=-math.inf)
        self._abandoned_s = math.inf if scenario.duration_s else _ABANDONED_S
        self._obstruct()

    def admit(self, t_s: float, rigs: Sequence["Rig"]) -> float | None:
        if self._admitted == self.table.trains or t_s + 1e-6 < self._due_s or (self._admitted and self._start_taken()):
            return None
        if t_s > self._due_s + 1:
            self._news.append(
                f"train {self._admitted + 1} starts {t_s - self._due_s:.0f} s late: the start was occupied"
            )
        self._admitted += 1
        return self._start_m

    def apply(self, t_s: float, keys: Keys) -> None:
        self.dispatcher.apply(t_s, keys)
        self.history.apply(keys)
        self._crosstalk.apply(keys)
        if all(getattr(keys, key) is None for key in WaysideKeys.model_fields):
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

    def update(self, t_s: float, rigs: Sequence["Rig"]) -> None:
        is_new_cycle, self.t_s = t_s != self.t_s, t_s
        for track in self._tracks:
            track.advance(t_s)
            if not self._history:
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

    def driver(self, name: str, rig: "Rig") -> Driver:
        if name == "ato":
            driver: Driver = import_module("hil.ato.driver").ato_driver(self, rig)  # it builds on this package
            return driver
        if name == "procedure":
            return Procedure(lambda driven: self.journeys[driven.number], bool(self.turnback), self.history)
        return Careful(lambda driven: self.journeys[driven.number])

    def danger(self, rig: "Rig") -> tuple[str, str] | None:
        return self._checks[rig.number].danger(self.journeys.values(), self._points_m)

    def has_finished(self, rig: "Rig") -> bool:
        """A train is taken off after its dwell at the last station, or once it has been stopped beyond that."""
        journey = self.journeys[rig.number]
        if journey.front_m < journey.end_m - AT_MARK_M or (self.turnback and not journey.backwards):
            return False
        if rig.number == self.table.trains and self.t_s <= self._last_event_s + SETTLED_S:
            return False
        station = journey.platform
        if self.t_s - journey.moved_s < (station.dwell_s if station and journey.calls_at(station) else SETTLED_S):
            return False
        self.journeys.pop(rig.number).leave()
        del self._checks[rig.number]
        self.taken_off_s = self.t_s
        return True

    def is_over(self, rigs: Sequence["Rig"]) -> bool:
        if self._admitted < self.table.trains and not self._start_taken():
            return False
        if not rigs:
            return self._admitted == self.table.trains
        if self.t_s <= max(self._last_event_s, self.taken_off_s) + SETTLED_S:
            return False
        return all(self._stands_for_good(self.journeys[rig.number]) for rig in rigs)

    def progress(self, rigs: Sequence["Rig"]) -> float:
        way_m = max(self.line.stations[-1].stop_m - self._start_m, 1)
        to_go = sum(1 - min(max((rig.train.position_m - self._start_m) / way_m, 0), 1) for rig in rigs)
        return (self._admitted - to_go) / self.table.trains

    def news(self) -> Sequence[str]:
        """The return track has the same to tell as the other."""
        if not (self._news or self.track.news):
            return ()
        news, self._news, self.track.news = self.track.news + self._news, [], []
        return news

    def summary(self) -> Sequence[str]:
        line = self.line
        lines = [f"{line.name}: {len(line.stations)} stations, {len(line.blocks)} blocks"]
        lines += unreachable_stop(self.track.cascade)
        lines += [_account(journey) for journey in self._history]
        lines += [text for report in self.reports for text in report()]
        if self._admitted < self.table.trains:
            lines.append(f"{self.table.trains - self._admitted} of {self.table.trains} trains did not start")
        return lines

    @property
    def _due_s(self) -> float:
        return self._admitted * self.table.headway_s

    def _start_taken(self) -> bool:
        first, last = (self.line.block_at(self._start_m - back_m).index for back_m in (LENGTH_M, ANTENNA_M))
        return not all(map(self.track.looks_free, self.line.blocks[first : last + 1]))

    def _begin(self, journey: Journey) -> None:
        if self.turnback and not journey.backwards:
            journey.end_m, journey.holds_from_m = self.turnback.stop_m, self.turnback.points_m
        journey.ahead = next((other for other in reversed(self._history) if other.track is journey.track), None)
        self._history.append(journey)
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
            self._history.remove(journey)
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

    def _stands_for_good(self, journey: Journey) -> bool:
        """Whether the train stands where only an event could let it go on, given that the others stand too."""
        stood_s = self.t_s - journey.moved_s
        if isinstance(journey.rig.driver, Procedure):
            return journey.rig.driver.has_given_up
        if stood_s < SETTLED_S:
            return False
        if journey.platform and stood_s < journey.platform.dwell_s + SETTLED_S:
            return False
        if not journey.rig.decision[LIMIT_KMH] or stood_s > self._abandoned_s:
            return True
        blocks, index = journey.track.line.blocks, journey.block.index
        at_block_end = journey.block.to_m - journey.front_m < LENGTH_M / 4
        return at_block_end and index + 1 < len(blocks) and journey.track.step(blocks[index + 1]).startswith("0")


def _return_track(line: Line, margins: Margins) -> Track:
    back = line.mirrored()
    end_m = min(back.stations[0].stop_m + OVERLAP_M, back.to_m)
    return Track(Cascade(back, margins), Obstacle("the end of the turnback route", end_m, end_m))


def _account(journey: Journey) -> str:
    way_m, time_s = journey.front_m - journey.start_m, journey.moved_s - journey.started_s
    text = f"train {journey.rig.number}{', turning back' * journey.backwards}: {way_m:.0f} m in {time_s:.1f} s"
    if errors_m := journey.stopping_errors_m.values():
        text += f", {len(errors_m)} call{'s' * (len(errors_m) > 1)} within {max(map(abs, errors_m)):.2f} m of the mark"
    return text
