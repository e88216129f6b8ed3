"""Keeping time on the least energy (ATO-2).

For each of twelve prices of time, the map has the speed above which traction no longer pays. `pace` chooses between
them. ATO runs the rest of the way in its head, again and again, and moves the pace until that run ends on time.
"""

from math import sqrt

from firmware.systems.sop.ato import stock
from firmware.systems.sop.ato.motion import Motion
from firmware.systems.sop.ato.position import Position
from firmware.systems.sop.ato.route import NODE_MM, PACES, SPEED_UNIT_M_S, Route

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Generator, Iterator

AIM_MS = 2500  # after the timetable: the middle of ATO-2's 0 to 5 s
FLAT_OUT = float(PACES)
SLOWEST_M_S = 1.5
STARTING_S = 0.9  # lost while traction builds up
LANDING_S = 0.7  # lost while the brake eases, besides its lag

_DAWDLING = -6.0  # below 0, a pace holds the speed down, with the brake if need be
_FASTEST_M_S = 24.0
_TOLERANCE_S = 0.3
_COASTING_TOLERANCE_S = 1.4  # once it coasts, any correction wastes energy
_TOO_LATE_TO_MEND_S = 10
_NODES_A_TURN = 2
_REST_TURNS = 25


def _held_down_m_s(pace: float) -> float:
    return _FASTEST_M_S if pace >= 0 else _FASTEST_M_S + (SLOWEST_M_S - _FASTEST_M_S) * pace / _DAWDLING


class Pacer:
    """The caller keeps the attributes of the second group up to date."""

    def __init__(self, route: Route, position: Position, motion: Motion) -> None:
        self._route, self._position, self._motion = route, position, motion
        self.pace = FLAT_OUT
        self._task: "Iterator[None] | None" = None
        self._first_node = self._last_node = 0  # until a run begins

        self.cap_m_s = _FASTEST_M_S
        self.left_ms = 0  # for the rest of the run, from now or from the departure
        self.is_coasting = False
        self.most_traction = self.most_rate = 9.0  # that the rail carries

    def begin(self, stop_mm: int, rate: float, pace: float, is_timed: bool) -> None:
        """A run to this stop, where it will brake at this rate."""
        self._stop_mm, self._rate, self.pace = stop_mm, rate, pace
        self._first_node, self._last_node = 0, self._route.node_before(stop_mm - 1)
        climb = max(self._route.node(self._last_node)[0], 0) * stock.PER_PERMIL / 10
        self._easing = max(1 - 2 * climb / rate, 0.0)  # on a climb there is less braking to ease
        self._task = self._keep_time() if is_timed else None

    def run_through(self, stop_mm: int) -> None:
        """Up to a stop that is skipped, the coasting speeds of the way out of it hold."""
        self._first_node = self._route.node_before(stop_mm) + 1

    def think(self) -> None:
        """Does a little of the work."""
        if self._task:
            next(self._task)

    def highest_m_s(self) -> float:
        return min(self.cap_m_s, _held_down_m_s(self.pace))

    def coasting_m_s(self) -> float:
        """Above this speed the train is not to pull."""
        return self._coasting_m_s(self._route.node_before(self._position.front_mm) + 1, self.pace)

    def _coasting_m_s(self, node: int, pace: float) -> float:
        route, node = self._route, min(max(node, self._first_node), self._last_node)
        lower = int(pace) if pace > 0 else 0
        speed: float = route.coasting_speed(node, lower)
        if pace > lower:
            speed += (route.coasting_speed(node, lower + 1) - speed) * (pace - lower)
        return max(speed * SPEED_UNIT_M_S, SLOWEST_M_S)

    def _keep_time(self) -> "Iterator[None]":
        """Steps the pace on, further each time, for as long as that falls short; then interpolates."""
        while True:
            late_s = yield from self._lateness_s(self.pace)
            if abs(late_s) < (_COASTING_TOLERANCE_S if self.is_coasting else _TOLERANCE_S):
                for _ in range(_REST_TURNS if self.is_coasting else 1):
                    yield
                continue
            step = 0.3 if late_s > 0 else -0.3
            while (trial := max(_DAWDLING, min(self.pace + step, FLAT_OUT))) != self.pace:
                then_s = yield from self._lateness_s(trial)
                if not then_s:
                    break
                if then_s * late_s < 0:
                    self.pace += (trial - self.pace) * late_s / (late_s - then_s)
                    break
                self.pace, late_s, step = trial, then_s, step * 2

    def _lateness_s(self, pace: float) -> "Generator[None, None, float]":
        """How long after the aim the train would stop; 0 if it is all but there."""
        yield
        route, motion, rate = self._route, self._motion, min(self._rate, self.most_rate)
        at_mm, left_s = self._position.front_mm, (self.left_ms + AIM_MS) / 1000
        speed_m_s = max(motion.speed_m_s, 0.0)
        run_s = (LANDING_S + motion.brake.lag_s) * self._easing + (0 if speed_m_s else STARTING_S)
        highest_m_s = min(self.cap_m_s, _held_down_m_s(pace))
        unit_m_s = SPEED_UNIT_M_S * min(self._position.scale, 1.0)
        node = route.node_before(at_mm)
        gradient = route.node(node)[0]
        while at_mm < self._stop_mm and node < route.nodes - 1:
            node += 1
            to_mm = min(route.origin_mm + node * NODE_MM, self._stop_mm)
            way_m, before = (to_mm - at_mm) / 1000, gradient
            gradient, ceiling, supply = route.node(node)
            drag = (before + gradient) * (stock.PER_PERMIL / 20) + stock.resistance(speed_m_s)
            square = self._square_after(speed_m_s, way_m, drag, supply, self._coasting_m_s(node, pace))
            ceiling_m_s = min(ceiling * unit_m_s, max(highest_m_s, speed_m_s - way_m * rate / (speed_m_s + 1)))
            after_m_s = min(sqrt(square), ceiling_m_s)
            if after_m_s * after_m_s * 500 >= rate * (self._stop_mm - to_mm):
                run_s += _braking_s(speed_m_s, after_m_s, (self._stop_mm - at_mm) / 1000, rate)
                break
            run_s += 2 * way_m / (speed_m_s + after_m_s)
            at_mm, speed_m_s = to_mm, after_m_s
            if not node % _NODES_A_TURN:
                yield
        return run_s - left_s if run_s > _TOO_LATE_TO_MEND_S + motion.speed_m_s / rate / 2 else 0.0

    def _square_after(self, speed_m_s: float, way_m: float, drag: float, supply: int, coasting_m_s: float) -> float:
        """Of the speed after a piece of the way."""
        square = speed_m_s * speed_m_s - 2 * drag * way_m
        if square < coasting_m_s * coasting_m_s:
            pulled_m = way_m * supply / 50 * self._motion.lightness
            middle_m_s = sqrt(max(square + pulled_m / 2 * stock.full_traction(speed_m_s), 0.0))
            traction = min(stock.full_traction(middle_m_s), self.most_traction)
            square = min(square + pulled_m * traction, coasting_m_s * coasting_m_s)
        return max(square, SLOWEST_M_S * SLOWEST_M_S)


def _braking_s(before_m_s: float, after_m_s: float, left_m: float, rate: float) -> float:
    """From the piece of the way in which the braking curve is met."""
    speed_m_s = min((before_m_s + after_m_s) / 2, sqrt(2 * rate * left_m))
    return left_m / speed_m_s + speed_m_s / (2 * rate)
