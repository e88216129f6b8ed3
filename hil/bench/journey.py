"""One train on one track of a line: where it is, and the stations that it calls at."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Generic, Self

from hil.bench.checks import R
from hil.line.line import AT_MARK_M, Line, Station

SETTLED_S = 5  # longer than any change takes to reach a standing train and set it moving


class Journey(Generic[R]):
    """Positions are the track's. `front_m` is the leading end, which is the train's tail if it runs `backwards`."""

    def __init__(self, rig: R, line: Line, t_s: float, calls: Sequence[Station], backwards: bool = False) -> None:
        self.rig = rig
        self.line = line
        self.backwards = backwards
        self.front_m = self.start_m = self._locate()
        self.calls = [station for station in calls if station.stop_m > self.front_m + AT_MARK_M]
        """The stations where it is to stop."""
        self.end_m = (calls or line.stations)[-1].stop_m
        """Where its front is to stop last."""
        self.platform: Station | None = None
        """The station at whose mark it stands."""
        self.stopping_errors_m: dict[str, float] = {}
        self.started_s = self.moved_s = t_s
        self.ahead: Self | None = None
        self.on_track = True
        self._has_moved = False

    @property
    def tail_m(self) -> float:
        return self.front_m - self.line.train_m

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
        """Follows the train. Call it once a cycle."""
        front_m = self._locate()
        if front_m != self.front_m:
            self.front_m, self.moved_s, self._has_moved = front_m, t_s, True
            self._advance()
        elif self._has_moved:
            self._has_moved = False
            station = _next_station(self.line.stations, self.front_m - AT_MARK_M)
            if station and station.stop_m <= self.front_m + AT_MARK_M:
                self._arrive(station)

    def feel_gradient(self) -> None:
        """Tells the train of the slope and the curve under it."""
        gradient_permil = self.line.gradient_permil(self.front_m)
        if self.backwards:
            gradient_permil = -gradient_permil
        if speed_m_s := self.rig.train.speed_m_s:
            gradient_permil += math.copysign(self.line.curve_permil(self.front_m), speed_m_s)
        self.rig.gradient_permil = gradient_permil

    def leave(self) -> None:
        """Takes the train off this track."""
        self.on_track = False

    def account(self) -> str:
        """A line for the run's summary."""
        way_m, time_s = self.front_m - self.start_m, self.moved_s - self.started_s
        text = f"train {self.rig.number}{', turning back' * self.backwards}: {way_m:.0f} m in {time_s:.1f} s"
        if errors_m := self.stopping_errors_m.values():
            calls = f"{len(errors_m)} call{'s' * (len(errors_m) > 1)}"
            text += f", {calls} within {max(map(abs, errors_m)):.2f} m of the mark"
        return text

    def _locate(self) -> float:
        position_m = self.rig.train.position_m
        return self.line.train_m - position_m if self.backwards else position_m

    def _advance(self) -> None:
        self.platform = None

    def _arrive(self, station: Station) -> None:
        self.platform = station
        if station.name not in self.stopping_errors_m and station.stop_m > self.start_m + AT_MARK_M:
            self.rig.calls += 1
        self.stopping_errors_m[station.name] = self.front_m - station.stop_m


def _next_station(stations: Sequence[Station], from_m: float) -> Station | None:
    index = bisect_left(stations, from_m, key=lambda station: station.stop_m)
    return stations[index] if index < len(stations) else None
