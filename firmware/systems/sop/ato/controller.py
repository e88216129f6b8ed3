"""From the force that is wanted to an effort that never jolts (ATO-1). Forces are in m/s²."""

from firmware.systems.sop.ato import stock
from firmware.systems.sop.ato.motion import Motion
from firmware.systems.sop.ato.stock import CYCLE_S

JERK = 0.84  # leaves room under ATO-1's 1 m/s³ for a brake that is stronger than it is thought to be

_UNTRIED_JERK = 0.78
_LEAST_JERK = 0.1
_ROLLS_BACK = 0.02  # a climb steeper than running resistance holds


class Controller:
    """`force` is positive for traction. `effort_permil` is what the train is told."""

    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self.force = -stock.BRAKE
        self.effort_permil = -1000
        self._slope = 0.0
        self._brake_force = motion.brake.force

    def give_way(self, force: float) -> None:
        """Something else brakes the train with this force. ATO takes over from there."""
        self.force = min(self.force, force)

    def hold(self, force: float) -> None:
        """At rest."""
        change = JERK * CYCLE_S
        self.force = max(min(self.force, 0.0) - change, min(force, self.force + change))
        self._set_effort()

    def take_weight(self, slope: float) -> None:
        """For a start on a climb: traction comes up to the gradient at once, while the brake dies away."""
        if slope > _ROLLS_BACK:
            self.force = slope
        self._slope = slope

    def steer(self, wanted: float, slope: float) -> None:
        """Moves the force towards the wanted one. A change of the gradient counts as jerk too."""
        motion = self._motion
        if self.force < 0:  # what has been learnt of the brake must not move the effort
            self.force *= motion.brake.force / self._brake_force
        self._brake_force = motion.brake.force
        rise = fall = (JERK if motion.brake.is_known or self.force > 0 else _UNTRIED_JERK) * CYCLE_S
        if self.force >= 0:  # the brake may still be dying away
            dying = motion.slowest_level * (motion.brake.force / stock.LONGEST_LAG_S * CYCLE_S)
            rise = max(rise - dying, _LEAST_JERK * CYCLE_S)
        steeper = max(-_LEAST_JERK * 2 * CYCLE_S, min(slope - self._slope, _LEAST_JERK * 2 * CYCLE_S))
        self._slope = slope
        force = max(self.force - fall + max(steeper, 0.0), min(wanted, self.force + rise + min(steeper, 0.0)))
        self.force = max(force, min(self.force, 0.0)) if motion.changeover_s else force
        self._set_effort()

    def _set_effort(self) -> None:
        motion = self._motion
        full = motion.lightness * stock.full_traction(motion.speed_m_s) if self.force > 0 else motion.brake.force
        self.force = max(-full, min(self.force, full))
        self.effort_permil = int(self.force / full * 1000)
