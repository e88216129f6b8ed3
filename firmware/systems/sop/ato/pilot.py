"""Drives from rest to rest: the lowest of all that the road, the stop, the pace and the driver allow (ATO-1, ATO-3)."""

from firmware.records import SERVICE_BRAKE, TRACTION_CUT
from firmware.systems.sop.ato import curves, inputs, stock
from firmware.systems.sop.ato.bus import Protection
from firmware.systems.sop.ato.controller import JERK, Controller
from firmware.systems.sop.ato.grip import Grip
from firmware.systems.sop.ato.motion import Motion
from firmware.systems.sop.ato.pace import Pacer
from firmware.systems.sop.ato.position import Position
from firmware.systems.sop.ato.road import Road

STANDING, STARTING, MOVING, LANDING = range(4)
NEAR_ENOUGH_MM = 500  # a train that stands closer to its stop does not draw up

_DELAY_S = 0.04  # from a sample until the effort that follows from it
_HOLDING = 0.4  # beyond what the gradient takes
_HOLDING_TO_START = 0.08
_UNDER_WAY_M_S = 0.12  # ATP takes a train that has moved off without traction for a runaway (SUP-5)
_LEAST_PULL = 0.03
_BRAKE_BUTTON = 0.8
_LANDS_WITHIN_M = 0.02
_LANDS_UNDER_M_S = 1.0  # a faster train has no fix, and the next mark may show that there is room
_GLIDES_WITHIN_M = 1.0
_GAP_LEAD_S = 0.7  # in which traction has died away
_STRANDED_M_S = 2.5  # below this the train pulls on the shoes that still have supply
_TRUST_STEP = 0.004  # in two cycles: the braking curves move gently as the brake is learnt
_MOST_GAINED_S = 2.4  # by a brake that is stronger than was known at the departure: half of the 0 to 5 s allowed
_LIKELY_SHARE = 0.35  # of that is counted on; under a half, for a stop on an untried brake begins gently
_BUILDING_S = 2.0
_FAR = 9.0  # an acceleration that restricts nothing


def _falls_short_m(landing: float, lag_s: float) -> float:
    """The wheels stop before the predicted speed is 0, and on a climb they roll back until the brake holds."""
    return landing * lag_s * (lag_s / 2 + 0.7 * landing)


class Pilot:
    """`stop_mm` is how far the train may go, and `stop_descent_permil` the descent before that."""

    def __init__(self, position: Position, motion: Motion, road: Road, pacer: Pacer, atp: Protection) -> None:
        self._position, self._motion, self._road, self._pacer, self._atp = position, motion, road, pacer, atp
        self.controller = Controller(motion)
        self.grip = Grip()
        self.phase = STANDING
        self.stop_mm = self.stop_descent_permil = 0
        self.may_go = self.is_about_to_go = False
        self.brake_force = stock.WEAKEST_BRAKE  # to plan with
        self.likely_brake_force = self._most_force = self.brake_force  # the first is to keep time by
        self.held_m_s = 0.0  # the speed that it cruises at, or 0
        self._wanted = 0.0
        self._turn = self._binding = 0

    def join(self) -> None:
        """Takes over a train that is moving. If its stop may be near, there is no time to build the brake up gently."""
        speed_m_s, left_m = self._motion.speed_m_s, (self.stop_mm - self._position.most_mm) / 1000
        is_near = left_m < speed_m_s * (speed_m_s / (2 * self.stopping_rate(self.brake_force)) + _BUILDING_S)
        self.phase, self.controller.force = MOVING, -min(stock.BRAKE, self.grip.braking) if is_near else 0.0

    def stopping_rate(self, brake_force: float) -> float:
        """The deceleration to plan the next stop with."""
        return self.grip.rate(brake_force, max(self.stop_descent_permil, self._road.stop_descent_permil))

    def aim(self, stop_mm: int, descent_permil: int) -> None:
        """At the next stop. A brake that proves strong on the way is used, but not so far that the train is early."""
        self.stop_mm, self.stop_descent_permil = stop_mm, descent_permil
        brake = self._motion.brake
        spare = curves.force_to_gain(_MOST_GAINED_S, curves.braking_rate(brake.sure_force, descent_permil))
        self._most_force = min(brake.sure_force + spare, stock.STRONGEST_BRAKE)
        self.likely_brake_force = brake.sure_force
        if not brake.is_known:
            self.likely_brake_force += _LIKELY_SHARE * (self._most_force - brake.sure_force)

    def act(self, slope: float) -> None:
        """Sets this cycle's effort."""
        motion, controller, atp = self._motion, self.controller, self._atp
        if atp.orders & SERVICE_BRAKE or not atp.may_run:
            controller.give_way(-motion.braking)
        elif atp.orders & TRACTION_CUT:
            controller.give_way(0.0)
        if self.phase == STANDING:
            controller.hold(-self._holding(slope, _HOLDING_TO_START if self.is_about_to_go else _HOLDING))
        else:
            controller.steer(self._wanted, slope)

    def plan(self, slope: float, buttons: int) -> None:
        """Decides on the force for the next two cycles."""
        motion = self._motion
        self.held_m_s = 0.0
        unused = min(motion.brake.sure_force, self._most_force) - self.brake_force
        self.brake_force += max(-_TRUST_STEP, min(unused, _TRUST_STEP))
        if self.phase == STANDING:
            self._stand(slope, buttons)
        elif self.phase == STARTING:
            least = min(2 * curves.LANDING, self.grip.most_acceleration(slope)) + slope
            self._wanted = max(self._force(slope, buttons), least, _LEAST_PULL)
            if not self._is_free(buttons) or (motion.speed_m_s > _UNDER_WAY_M_S and motion.changeover_s > 0.01):
                self.phase = MOVING
        elif self.phase == MOVING:
            self._wanted = self._force(slope, buttons)
            if motion.speed_m_s <= 0:
                self.phase = LANDING
        if self.phase == LANDING:
            self._land(slope)

    def _holding(self, slope: float, margin: float) -> float:
        return abs(slope) * stock.BRAKE / stock.WEAKEST_BRAKE + margin

    def _is_free(self, buttons: int) -> bool:
        atp = self._atp
        return self.may_go and atp.may_run and not atp.orders and not buttons & (inputs.COAST | inputs.BRAKE)

    def _stand(self, slope: float, buttons: int) -> None:
        motion, position, road = self._motion, self._position, self._road
        way_mm = min(self.stop_mm, road.stop_mm()) - position.most_mm
        goes = self._is_free(buttons) and way_mm > NEAR_ENOUGH_MM and road.limit_m_s(self._atp) > 0
        self.is_about_to_go = self.is_about_to_go or goes
        if goes and motion.slowest_level * motion.brake.force < self._holding(slope, _HOLDING):
            self.phase, self._wanted = STARTING, max(slope, 0.0)
            self.controller.take_weight(slope)
            motion.brake.forget()

    def _land(self, slope: float) -> None:
        """The last centimetres. On a climb the brake must take hold as soon as the wheels have stopped."""
        motion = self._motion
        self._wanted = min(curves.halting(self._coming_m_s(), curves.LANDING) + motion.drag, 0.0)
        if motion.is_still or (motion.speed_m_s <= slope * (motion.brake.lag_s + slope) / 2 and slope > motion.braking):
            self.phase, self.is_about_to_go = STANDING, False

    def _coming_m_s(self) -> float:
        """The speed once the brake's lag is over. Steering this one steers a train without lag."""
        motion = self._motion
        return motion.speed_m_s + motion.acceleration * (motion.brake.lag_s + _DELAY_S)

    def _force(self, slope: float, buttons: int) -> float:
        motion, position, pacer = self._motion, self._position, self._pacer
        speed_m_s, drag = self._coming_m_s(), motion.drag
        pulling = max(curves.towards(pacer.coasting_m_s() - speed_m_s) + drag, 0.0)
        pacer.is_coasting = not pulling
        pulling = 0.0 if buttons & inputs.COAST else min(pulling, self._supply())
        grip, known_drag = self.grip, slope + stock.resistance(motion.speed_m_s)
        if grip.rail:
            pulling = min(pulling, grip.most_acceleration(known_drag) + known_drag + motion.traction_lacking)

        ahead_m = motion.speed_m_s * (motion.brake.lag_s + _DELAY_S + motion.changeover_s)
        if drag < 0:
            speed_m_s -= drag * motion.changeover_s
        scale = min(position.scale, 1.0) * grip.share_of_limit  # ATP goes by the wheel's set size
        limit_m_s = min(self._road.limit_m_s(self._atp) * scale, pacer.highest_m_s())
        cruising = grip.eased(curves.towards(limit_m_s - speed_m_s), known_drag)
        braking = self._for_targets(speed_m_s, ahead_m, scale, known_drag)
        landing = max(curves.LANDING, slope)
        if buttons & inputs.BRAKE or not (self.may_go and limit_m_s):
            halting = grip.eased(max(curves.halting(speed_m_s, landing), -_BRAKE_BUTTON), known_drag)
            cruising, braking = _FAR, min(braking, halting)

        stop_mm, rate = self.stop_mm, self.stopping_rate(self.brake_force)
        if self._road.stop_mm() < stop_mm - 2 * NEAR_ENOUGH_MM:
            stop_mm, _, descent_permil = self._road.targets[-1]
            rate = grip.rate(self.brake_force, descent_permil)
        left_m = (stop_mm - position.most_mm) / 1000 - ahead_m
        left_m += _falls_short_m(landing, motion.brake.lag_s)
        if left_m < speed_m_s * (speed_m_s / rate + 6) + 10:
            stopping = curves.stopping(speed_m_s, left_m, rate, landing)
            braking = min(braking, grip.eased(stopping, known_drag, curves.needed(speed_m_s, left_m, 0.0)))
            if self.phase == MOVING and left_m < _GLIDES_WITHIN_M and self.controller.force <= 0:
                pulling = 0.0
                if (left_m < _LANDS_WITHIN_M and speed_m_s < _LANDS_UNDER_M_S) or speed_m_s < 0.02:
                    self.phase = LANDING
        if cruising <= braking and cruising + drag < pulling:
            self.held_m_s = limit_m_s
        return min(pulling, min(cruising, braking) + drag)

    def _for_targets(self, speed_m_s: float, ahead_m: float, scale: float, drag: float) -> float:
        """To spread the work, only the target that was most pressing is looked at, and one other in turn."""
        targets = self._road.targets
        lowest = _FAR
        if targets:
            self._turn = (self._turn + 1) % len(targets)
            for index in (min(self._binding, len(targets) - 1), self._turn):
                at_mm, kmh, descent_permil = targets[index]
                if kmh:
                    left_m, target_m_s = (at_mm - self._position.most_mm) / 1000 - ahead_m, curves.under_m_s(kmh)
                    rate = self.grip.rate(self.brake_force, descent_permil)
                    wanted = curves.slowing(speed_m_s, left_m, target_m_s * scale, rate)
                    if self.grip.rail:
                        wanted = self.grip.eased(wanted, drag, curves.needed(speed_m_s, left_m, target_m_s))
                    if wanted < lowest:
                        lowest, self._binding = wanted, index
        return lowest

    def _supply(self) -> float:
        """The most traction that can have died away before the next supply gap (ATO-4)."""
        from_mm, to_mm = self._road.gap_mm
        front_mm, speed_m_s = self._position.front_mm, self._motion.speed_m_s
        if front_mm > to_mm or from_mm - front_mm > 100_000 or speed_m_s < _STRANDED_M_S:
            return _FAR
        return max((from_mm - front_mm) / 1000 / speed_m_s - _GAP_LEAD_S, 0.0) * JERK * 0.8
