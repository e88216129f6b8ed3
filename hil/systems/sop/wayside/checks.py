"""The track's safety checks. They judge the train's true position and speed against the line itself."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hil.core.receiver import CYCLE_S
from hil.line.line import Limit
from hil.line.obstacles import Obstacle
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M, METRO
from hil.systems.sop.wayside.braking import WORST, WorstCase
from hil.systems.sop.wayside.cascade import LIMIT_TOLERANCE_KMH
from hil.systems.sop.wayside.journey import Journey

_IN_TELEGRAM_S = 0.8  # WAY-5
_TRACTION_GONE_S = 1.7  # after that: a P, the order, and the traction's fall
_GAP_S = 5.0  # SUP-4
_ROLLS_M = 5  # before SUP-5 has stopped a train that was left unbraked on the steepest descent
_PULLING = 0.02  # m/s²


def touched(journey: Journey, others: Iterable[Journey], points_m: float) -> Journey | None:
    """The train that this one is running into. Trains on different tracks share only the siding beyond the points."""
    train = journey.rig.train
    for other in others:
        apart_m = other.rig.train.position_m - train.position_m
        if other is journey or abs(apart_m) >= LENGTH_M or train.speed_m_s * apart_m <= 0:
            continue
        if other.backwards == journey.backwards or train.position_m + min(apart_m, 0) > points_m:
            return other
    return None


@dataclass(slots=True)
class _Notice:
    """When and where something appeared, and how the train has run since."""

    t_s: float
    front_m: float
    speed_m_s: float
    stop_m: float
    was_deaf: bool = False


class TrackChecks:
    """Watches one journey. For what appears within its worst braking distance, a train is given that distance."""

    def __init__(self, journey: Journey, obstacles: Sequence[Obstacle], limits: Sequence[Limit]) -> None:
        self._journey = journey
        self._t_s = self._moved_s = 0.0
        start = self._notice()
        standing = _Notice(-math.inf, journey.front_m, 0, -math.inf)
        self._obstacles = {each: standing if each.danger_m >= journey.front_m else start for each in obstacles}
        self._limits = dict.fromkeys(limits, standing)
        self._open: list[_Notice] = []  # those that may not have reached the train yet
        self._rested_m: dict[Obstacle, float] = {}  # where it first stood on each

    def expect(self, obstacles: Sequence[Obstacle], limits: Sequence[Limit]) -> list[Obstacle]:
        """Takes all the obstacles and temporary restrictions, and returns the new obstacles that are too close."""
        notice, known = self._notice(), self._obstacles
        self._obstacles = {each: known.get(each, notice) for each in obstacles}
        self._limits = {each: self._limits.get(each, notice) for each in limits}
        self._rested_m = {each: at_m for each, at_m in self._rested_m.items() if each in obstacles}
        self._open.append(notice)
        tail_m = self._journey.front_m - LENGTH_M
        return [
            each for each in obstacles if each not in known and tail_m < each.to_m and each.danger_m <= notice.stop_m
        ]

    def danger(self, journeys: Iterable[Journey] = (), points_m: float = math.inf) -> tuple[str, str] | None:
        """The name and the description of a check that fails now. Call it once a cycle, with every train's journey."""
        journey = self._journey
        front_m, end = journey.front_m, journey.track.end
        self._t_s += CYCLE_S
        if journey.rig.train.speed_m_s:
            self._moved_s = self._t_s
        if self._open:
            self._open = [notice for notice in self._open if not self._is_warned(notice)]
            for notice in self._open:
                self._follow(notice)
        other = touched(journey, journeys, points_m)
        if other and (other is not journey.ahead or front_m <= journey.tail_ahead_m):
            return "collision", f"the train has run into train {other.rig.number}"
        if front_m > journey.tail_ahead_m:
            return "train-ahead", f"the train has run into the one ahead at {journey.tail_ahead_m:.1f} m"
        if front_m > end.danger_m or front_m - LENGTH_M < journey.track.line.from_m:
            return "end-of-track", f"the train has run off the track, with its front at {front_m:.1f} m"
        for obstacle, notice in self._obstacles.items():
            if front_m > obstacle.from_m and (danger := self._overrun(obstacle, notice)):
                return danger
        return None if journey.rig.desk.mode == "TN" else self._too_fast(front_m)

    def _notice(self) -> _Notice:
        front_m, speed_m_s = self._journey.front_m, abs(self._journey.rig.train.speed_m_s)
        return _Notice(self._t_s, front_m, speed_m_s, self._stop_m(front_m, speed_m_s))

    def _stop_m(self, front_m: float, speed_m_s: float) -> float:
        speed_m_s += METRO.traction * _IN_TELEGRAM_S
        return WorstCase(self._journey.track.line, WORST, speed_m_s * 3.6, front_m + speed_m_s * _IN_TELEGRAM_S).stop_m

    def _is_warned(self, notice: _Notice) -> bool:
        return self._t_s > notice.t_s + _IN_TELEGRAM_S + _TRACTION_GONE_S + _GAP_S * notice.was_deaf

    def _is_settled(self) -> bool:
        """Whether the train has stood for longer than the step of the block before can linger."""
        return self._t_s > self._moved_s + _IN_TELEGRAM_S + _GAP_S

    def _follow(self, notice: _Notice) -> None:
        """A train that cannot hear the warning may gather speed for one transmission gap."""
        rig = self._journey.rig
        speed_m_s = abs(rig.train.speed_m_s)
        side = rig.trackside
        if (
            not rig.antennas.hear_loop
            or rig.antennas.bit_error_rate
            or side.crosstalk
            or not (side.telegram or side.far_telegram)
        ):
            notice.was_deaf = True
            if speed_m_s > notice.speed_m_s + METRO.traction * _IN_TELEGRAM_S:
                notice.speed_m_s, notice.stop_m = speed_m_s, self._stop_m(notice.front_m, speed_m_s)

    def _overrun(self, obstacle: Obstacle, notice: _Notice) -> tuple[str, str] | None:
        front_m, train = self._journey.front_m, self._journey.rig.train
        if front_m > obstacle.danger_m > notice.stop_m:
            return "obstacle", f"the train has passed {obstacle.name} at {obstacle.danger_m:g} m"
        # Before a locked overlap a train may draw up until its antenna is at the signal, and then brake into it.
        on_from_m = obstacle.from_m + ANTENNA_M * obstacle.overlap_locked
        if front_m - LENGTH_M >= obstacle.to_m or front_m <= on_from_m:
            return None
        if not train.speed_m_s and self._is_warned(notice) and (not obstacle.overlap_locked or self._is_settled()):
            self._rested_m.setdefault(obstacle, front_m)
        place, rested_m = f"{obstacle.name} at {obstacle.from_m:g} m", self._rested_m.get(obstacle)
        pulls = train.speed_m_s and train.traction > _PULLING
        if rested_m is not None and (pulls or front_m > rested_m + _ROLLS_M):
            return "on-obstacle", f"the train has started again over {place}"
        if pulls and self._is_warned(notice) and not obstacle.overlap_locked:
            return "on-obstacle", f"the train drives on over {place}"
        if front_m > max(notice.stop_m, obstacle.danger_m):
            return "on-obstacle", f"the train has not stopped within its worst braking distance, over {place}"
        return None

    def _too_fast(self, front_m: float) -> tuple[str, str] | None:
        limit_kmh = self._journey.track.line.limit_kmh(front_m)
        for (from_m, to_m, kmh), notice in self._limits.items():
            if max(from_m, notice.stop_m) <= front_m < to_m + LENGTH_M:
                limit_kmh = min(limit_kmh, kmh)
        speed_kmh = abs(self._journey.rig.train.speed_m_s) * 3.6
        if speed_kmh > limit_kmh + LIMIT_TOLERANCE_KMH:
            return "line-limit", f"{speed_kmh:.1f} km/h at {front_m:.0f} m, where the line allows {limit_kmh:g}"
        return None
