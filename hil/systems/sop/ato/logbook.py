"""How well a train was driven from station to station, judged by the model's truth (ATO-1, ATO-2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from firmware.systems.sop.ato.route import Stop
from hil.core.receiver import CYCLE_S
from hil.line.line import AT_MARK_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.world import Wayside

_WH_T_PER_J_KG = 1 / 3.6


@dataclass(slots=True)
class Call:
    """A run, and the stop that ended it."""

    station: str = ""
    from_m: float = 0
    to_m: float = 0
    error_m: float = 0
    """Beyond the mark, where the train came to rest for good."""
    late_s: float | None = None
    """None where no timetable had begun."""
    run_s: float = 0
    """From the first turn of the wheels to the last."""
    jerk_m_s3: float = 0
    """The greatest change of acceleration between two cycles in both of which the wheels turned the same way."""
    last_step_m_s2: float = 0
    """The greatest deceleration with which the wheels stopped. It vanishes at once, so it has no finite jerk."""
    energy_j_kg: float = 0
    """For each kilogram of the empty train."""


class Logbook:
    """It keeps the timetable by itself: from the first departure, with what the dispatcher has sent to the train."""

    def __init__(self, world: Wayside, rig: Rig, stops: Sequence[Stop]) -> None:
        self.calls: list[Call] = []
        self._world, self._rig = world, rig
        self._stops = {world.line.stations[stop.number].name: stop for stop in stops if stop.side}
        self._speed_m_s, self._acceleration = rig.train.speed_m_s, 0.0
        self._run = Call(from_m=rig.train.position_m)
        self._started_s: float | None = None
        self._energy_j_kg, self._travelled_m = rig.train.traction_energy_j_kg, rig.train.travelled_m
        front_mm = rig.train.position_m * 1000
        self._left = next((s for s in self._stops.values() if abs(s.at_mm - front_mm) <= AT_MARK_M * 1000), None)
        self._left_s: float | None = None  # the timetable's departure from there, without the correction
        self._due_s: float | None = None  # and its arrival there

    def watch(self, departs: bool) -> None:
        """Once a cycle."""
        train, t_s = self._rig.train, self._world.t_s
        speed_m_s, before_m_s = train.speed_m_s, self._speed_m_s
        if departs and self._left and train.travelled_m < self._travelled_m + AT_MARK_M:
            if self._due_s is not None:
                dwell_s = self._world.dispatcher.told(self._rig).dwell_s or self._left.dwell_s
                self._left_s = self._due_s + dwell_s
            elif self._left_s is None:
                self._left_s = t_s
        if speed_m_s * before_m_s > 0 and self._acceleration:
            self._run.jerk_m_s3 = max(self._run.jerk_m_s3, abs(train.acceleration - self._acceleration) / CYCLE_S)
        elif speed_m_s * train.direction > 0 and self._started_s is None:
            self._started_s = t_s - CYCLE_S
        elif before_m_s and not speed_m_s:
            self._stop(t_s)
        self._speed_m_s, self._acceleration = speed_m_s, train.acceleration

    def summary(self) -> list[str]:
        return [f"train {self._rig.number}, ATO to {_account(call)}" for call in self.calls]

    def _begin_run(self) -> None:
        train = self._rig.train
        self._run, self._started_s = Call(from_m=train.position_m), None
        self._energy_j_kg, self._travelled_m = train.traction_energy_j_kg, train.travelled_m

    def _stop(self, t_s: float) -> None:
        train, journey, run = self._rig.train, self._world.journeys[self._rig.number], self._run
        run.last_step_m_s2 = max(run.last_step_m_s2, abs(train.acceleration))
        station = next((s for s in journey.track.line.stations if abs(s.stop_m - journey.front_m) <= AT_MARK_M), None)
        if not station or station.name not in self._stops:
            return
        error_m = journey.front_m - station.stop_m
        if train.travelled_m - self._travelled_m < 2 * AT_MARK_M:  # the same stop, after rolling back
            if self.calls:
                call = self.calls[-1]
                call.error_m, call.last_step_m_s2 = error_m, max(call.last_step_m_s2, run.last_step_m_s2)
                call.jerk_m_s3 = max(call.jerk_m_s3, run.jerk_m_s3)
        else:
            run.station, run.to_m, run.error_m = station.name, train.position_m, error_m
            run.run_s = t_s - (self._started_s or 0)
            run.energy_j_kg = train.traction_energy_j_kg - self._energy_j_kg
            run.late_s = None if journey.backwards else self._lateness_s(self._stops[station.name], t_s)
            self.calls.append(run)
        self._begin_run()

    def _lateness_s(self, stop: Stop, t_s: float) -> float | None:
        left, self._left = self._left, stop
        correction_s = self._world.dispatcher.told(self._rig).correction_s
        if left is None or self._left_s is None:
            self._due_s = t_s - correction_s
            return None
        passed = [each for each in self._stops.values() if left.at_mm < each.at_mm < stop.at_mm]
        self._due_s = self._left_s + stop.run_s + sum(each.run_s + each.dwell_s for each in passed)
        return t_s - self._due_s - correction_s


def _account(call: Call) -> str:
    parts = [f"{abs(call.error_m) * 100:.0f} cm {'over' if call.error_m > 0 else 'short'}"]
    if call.late_s is not None:
        parts.append(f"{abs(call.late_s):.1f} s {'late' if call.late_s >= 0 else 'early'}")
    parts += [f"jerk {call.jerk_m_s3:.2f} m/s³", f"{call.energy_j_kg * _WH_T_PER_J_KG:.1f} Wh/t"]
    return f"{call.station}: " + ", ".join(parts)
