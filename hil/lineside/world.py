"""A line with signals as the bench's `World`. A system's subclass adds what it has on the track."""

import math
from collections.abc import Sequence
from dataclasses import replace

from firmware import records as r
from hil.bench.checks import Danger, R, Violation
from hil.bench.journey import Journey
from hil.bench.line_world import LineWorld
from hil.bench.rig import Driver
from hil.bench.rows import row_of
from hil.bench.world import Hindrances, K
from hil.files.tables import located
from hil.line.line import Limit
from hil.line.obstacles import Obstacle
from hil.line.reading import find_line, read_line
from hil.lineside.driver import Careful
from hil.lineside.signals import OVERLAP_M, Signal, lay_out, warning_m
from hil.scenario.model import Scenario

_SHORT_OF_SIGNAL_M = 10
_SHORT_ON_SIGHT_M = 20
_HELD_WITHIN_M = 5
_LIMIT_TOLERANCE_KMH = 5
_NOTICE_S = 3  # a driver takes to see that something has come into the way
_DIP_BRAKES_S = 1  # a board that has lost its power brakes the train within this time
_TAKES_OVER_S = 5  # apart from the brake's own time, a driver takes to mend what a careless one has left


class Lineside(LineWorld[R, K, Journey[R]]):
    """A signal shows stop while its block, or the overlap beyond the next signal, holds a train or an obstacle."""

    def __init__(self, scenario: Scenario) -> None:
        table, stock = scenario.line, scenario.stock()
        assert table
        with located(scenario.path, ("line", "track")):
            line = read_line(find_line(table.track, scenario.path.parent))[0]
        line = replace(line.mirrored() if table.direction == "down" else line, train_m=stock.length_m)
        super().__init__(scenario, line.with_dwell(table.dwell_s))
        self.signals: list[Signal] = []
        self.limits: list[Limit] = []
        """The temporary restrictions."""
        self.has_failed = False
        """Whether any equipment has."""
        self._warning_m = warning_m(line, stock, scenario.settings().design_speed_kmh)
        self._obstacles: list[Obstacle] = []
        self._occupied_m: list[float] = []  # without a train
        self._ahead_of: dict[int, list[Obstacle]] = {}  # by train, the obstacles that it has yet to reach
        self._obstruct()

    def apply(self, t_s: float, keys: K) -> None:
        self.has_failed = self.has_failed or bool(keys.equipment_fault())
        if keys.occupied_m is not None:
            self._occupied_m = [position_m * self.line.sign for position_m in keys.occupied_m]
        if any(getattr(keys, key) is not None for key in keys.OF_THE_LINE):
            self._settings.apply(keys)
            self._obstruct()

    def update(self, t_s: float, rigs: Sequence[R]) -> None:
        is_new_cycle, self.t_s = t_s != self.t_s, t_s
        for rig in rigs:
            if rig.number not in self.journeys:
                journey = self.journeys[rig.number] = Journey(rig, self.line, t_s, self._calls)
                journey.ahead = self._begun[-1] if self._begun else None
                self._begun.append(journey)
                self._ahead_of[rig.number] = [each for each in self._obstacles if each.danger_m >= journey.front_m]
            if is_new_cycle:
                self.journeys[rig.number].move(t_s)
            self.journeys[rig.number].feel_gradient()

    def driver(self, name: str, rig: R) -> Driver:
        journey = self.journeys[rig.number]
        return Careful(journey, lambda: (self._stop_m(journey), self.limits))

    def danger(self, rig: R) -> Danger | None:
        journey = self.journeys[rig.number]
        if journey.front_m > journey.tail_ahead_m:
            return "train-ahead", f"the train has run into the one ahead at {journey.tail_ahead_m:.1f} m"
        if not self.line.from_m <= journey.front_m <= self.line.to_m:
            return "end-of-track", f"the train has run off the track, with its front at {journey.front_m:.1f} m"
        for obstacle in self._ahead_of[rig.number]:
            if journey.front_m > obstacle.danger_m:
                return "obstacle", f"the train has passed {obstacle.name} at {obstacle.danger_m:g} m"
        return None

    def left_to_driver(self, rig: R) -> Danger | None:
        """The line's limits are the driver's to keep."""
        journey, speed_kmh = self.journeys[rig.number], rig.train.speed_m_s * 3.6
        front_m = journey.front_m
        temporary_kmh = (kmh for from_m, to_m, kmh in self.limits if from_m <= front_m and to_m > journey.tail_m)
        limit_kmh = min([self.line.limit_kmh(front_m), *temporary_kmh])
        if speed_kmh > limit_kmh + _LIMIT_TOLERANCE_KMH:
            return "line-limit", f"{speed_kmh:.1f} km/h at {front_m:.0f} m, where the line allows {limit_kmh:g}"
        return None

    def hindrances(self) -> Hindrances:
        return _Needless(self)

    def summary(self) -> Sequence[str]:
        line = self.line
        return [f"{line.name}: {len(line.stations)} stations, {len(self.signals)} signals", *super().summary()]

    def obstacles(self) -> Sequence[Obstacle]:
        return self._obstacles

    def shows_stop(self, signal: Signal) -> bool:
        next_m = next((each.at_m for each in self.signals if each.at_m > signal.at_m), self.line.to_m)
        spans_m = [(journey.tail_m, journey.front_m) for journey in self.journeys.values()]
        spans_m += [(each.from_m, each.to_m) for each in self._obstacles if not each.is_signal]
        spans_m += [(at_m, at_m) for at_m in self._occupied_m]
        is_barred = any(each.is_signal and each.from_m == signal.at_m for each in self._obstacles)
        return is_barred or any(from_m < next_m + OVERLAP_M and to_m > signal.at_m for from_m, to_m in spans_m)

    def lay_out_equipment(self) -> None:
        """Called whenever `signals` has changed, also before the subclass's own `__init__` has gone on."""

    def _obstruct(self) -> None:
        known, self._obstacles = self._obstacles, [*self._settings.obstacles(self.line)]
        self.limits = [*self._settings.limits(self.line)]
        for number, journey in self.journeys.items():
            ahead = [each for each in self._ahead_of[number] if each in self._obstacles]
            for new in (each for each in self._obstacles if each not in known and each.danger_m >= journey.front_m):
                if new.danger_m > journey.front_m + self._braking_m(journey):
                    ahead.append(new)
                else:
                    self._news.append(f"{new.name} is within the braking distance of train {number}")
            self._ahead_of[number] = ahead
        self.signals = lay_out(self.line, self._obstacles, self._warning_m)
        self.lay_out_equipment()

    def _braking_m(self, journey: Journey[R]) -> float:
        train = journey.rig.train
        speed_m_s = train.speed_m_s + train.traction * _NOTICE_S
        return warning_m(self.line, train.stock, speed_m_s * 3.6) if speed_m_s else 0

    def _stop_m(self, journey: Journey[R]) -> float:
        """Before the first signal at stop; or on sight, before whatever lies in a block that the train is in."""
        front_m = journey.front_m
        hazards_m = [journey.tail_ahead_m, *(at_m for at_m in self._occupied_m if at_m > front_m)]
        hazards_m += [each.from_m for each in self._obstacles if each.to_m >= front_m and not each.is_signal]
        hazard_m = min(hazards_m)
        signals_m = [each.at_m for each in self.signals if front_m <= each.at_m <= hazard_m]
        guarding_m = [at_m for at_m in signals_m if at_m <= hazard_m - OVERLAP_M][-1:] or signals_m[:1]
        at_stop_m = [each.from_m for each in self._obstacles if each.is_signal and each.danger_m >= front_m]
        at_stop_m += guarding_m if hazard_m < math.inf else []
        return min([hazard_m - _SHORT_ON_SIGHT_M, *(at_m - _SHORT_OF_SIGNAL_M for at_m in at_stop_m)])

    def _start_taken(self) -> bool:
        first_m = next((each.at_m for each in self.signals if each.at_m >= self._start_m), self._start_m)
        return any(journey.tail_m < first_m + OVERLAP_M for journey in self.journeys.values())

    def _is_held(self, journey: Journey[R]) -> bool:
        is_braked = journey.rig.emergency or not journey.rig.decision[r.LIMIT_KMH] and not journey.rig.is_isolated
        return is_braked or self._stop_m(journey) < journey.front_m + _HELD_WITHIN_M


class _Needless:
    """Sound equipment brakes no train that is carefully driven."""

    def __init__(self, world: Lineside[R, K]) -> None:
        self.found: Violation | None = None
        self._has_failed = lambda: world.has_failed
        self._braked: set[int] = set()
        self._answers_from_s: dict[int, float] = {}  # by train, for a careful driver who has taken over

    def see(self, t_s: float, rigs: Sequence[R]) -> None:
        for rig in rigs:
            if not rig.driver.is_careful:
                self._answers_from_s[rig.number] = t_s + _TAKES_OVER_S + rig.train.stock.service_rise_s
            elif not all(rig.response.boards):
                self._answers_from_s[rig.number] = max(t_s + _DIP_BRAKES_S, self._answers_from_s.get(rig.number, 0))
            braked = rig.emergency or rig.orders & r.SERVICE_BRAKE
            is_new = braked and rig.number not in self._braked and t_s >= self._answers_from_s.get(rig.number, 0)
            if is_new and rig.train.speed_m_s and not (self.found or self._has_failed()):
                reason = row_of(rig, t_s).reason
                self.found = Violation(t_s, rig.number, "brake", f"a carefully driven train is braked, for {reason}")
            (self._braked.add if braked else self._braked.discard)(rig.number)
