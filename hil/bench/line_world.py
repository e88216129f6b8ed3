"""What every system's line has in common: trains that start one after another, call at stations, and finish."""

import math
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from hil.bench.checks import R
from hil.bench.journey import SETTLED_S, Journey
from hil.bench.world import K, World
from hil.line.line import AT_MARK_M, Line
from hil.line.obstacles import Settings
from hil.scenario.model import Scenario
from hil.scenario.setup import check_on_line

_ABANDONED_S = 1200  # longer than any dwell

J = TypeVar("J", bound=Journey[Any])


class LineWorld(World[R, K], Generic[R, K, J]):
    """To watch it, read `line`, `table` and `journeys`."""

    line: Line

    def __init__(self, scenario: Scenario, line: Line) -> None:
        super().__init__()
        assert scenario.line
        self.line = line
        self.table = scenario.line
        self.check(scenario)
        self.journeys: dict[int, J] = {}
        """Each train's present journey, by its number."""
        self.t_s = 0.0
        self.taken_off_s = -math.inf
        self._start_m = line.stations[0].stop_m if self.table.start_m is None else self.table.start_m * line.sign
        self._calls = line.stations if self.table.stops else ()
        self._settings = Settings(self.table.obstacle_m)
        self._begun: list[J] = []
        self._news: list[str] = []
        times_s = (*(event.at_s for event in scenario.event), *(each.from_s or 0 for each in scenario.expect))
        self._last_event_s = max(times_s, default=-math.inf)
        self._abandoned_s = math.inf if scenario.duration_s else _ABANDONED_S

    def check(self, scenario: Scenario) -> None:
        check_on_line(scenario, self.line)

    def admit(self, t_s: float, rigs: Sequence[R]) -> float | None:
        due_s = self._admitted * self.table.headway_s
        if self._admitted == self.table.trains or t_s + 1e-6 < due_s or (self._admitted and self._start_taken()):
            return None
        if t_s > due_s + 1:
            self._news.append(f"train {self._admitted + 1} starts {t_s - due_s:.0f} s late: the start was occupied")
        self._admitted += 1
        return self._start_m

    def has_finished(self, rig: R) -> bool:
        """A train is taken off after its dwell at the last station, or once it has been stopped beyond that."""
        journey = self.journeys[rig.number]
        if journey.front_m < journey.end_m - AT_MARK_M or self._goes_on(journey):
            return False
        if rig.number == self.table.trains and self.t_s <= self._last_event_s + SETTLED_S:
            return False
        station = journey.platform
        if self.t_s - journey.moved_s < (station.dwell_s if station and journey.calls_at(station) else SETTLED_S):
            return False
        self.journeys.pop(rig.number).leave()
        self.taken_off_s = self.t_s
        return True

    def is_over(self, rigs: Sequence[R]) -> bool:
        if self._admitted < self.table.trains and not self._start_taken():
            return False
        if not rigs:
            return self._admitted == self.table.trains
        if self.t_s <= max(self._last_event_s, self.taken_off_s) + SETTLED_S:
            return False
        return all(self._stands_for_good(self.journeys[rig.number]) for rig in rigs)

    def progress(self, rigs: Sequence[R]) -> float:
        way_m = max(self.line.stations[-1].stop_m - self._start_m, 1)
        to_go = sum(1 - min(max((rig.train.position_m - self._start_m) / way_m, 0), 1) for rig in rigs)
        return (self._admitted - to_go) / self.table.trains

    def news(self) -> Sequence[str]:
        news, self._news = self._news, []
        return news

    def summary(self) -> Sequence[str]:
        lines = [journey.account() for journey in self._begun]
        if self._admitted < self.table.trains:
            lines.append(f"{self.table.trains - self._admitted} of {self.table.trains} trains did not start")
        return lines

    def _stands_for_good(self, journey: J) -> bool:
        """Whether the train stands where only an event could let it go on, given that the others stand too."""
        stood_s = self.t_s - journey.moved_s
        if stood_s < SETTLED_S + (journey.platform.dwell_s if journey.platform else 0):
            return False
        return stood_s > self._abandoned_s or self._is_held(journey)

    def _goes_on(self, journey: J) -> bool:
        """Whether another journey follows this one."""
        return False

    def _start_taken(self) -> bool:
        """Whether an earlier train is in the way of a new one."""
        raise NotImplementedError

    def _is_held(self, journey: J) -> bool:
        """Whether the track, or the train's own equipment, keeps a standing train from going on."""
        raise NotImplementedError
