"""Which failed checks are left to the driver under any system, because no receiver could have averted them."""

from hil.bench.checks import Violation
from hil.bench.rig import Rig

ISOLATED, STUCK = "isolated", "stuck-contact"

_FOLLOWS_FROM = {  # a stuck contact: the check, and words of its description
    "doors_closed_closed": ("doors", "traction is allowed"),
    "manual_left_closed": ("doors", "no platform"),
    "manual_right_closed": ("doors", "no platform"),
    "drive_open": ("doors", "while the train moves"),
}
_STUCK_LINGERS_S = 0.5


class Conduct:
    """How one train has been driven lately. A subclass excuses more, and is to be kept narrow."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.was_isolated = False
        """Since it last stood in another mode."""
        self.stuck = "none"
        self._was_stuck, self._stuck_until_s = "none", 0.0

    def watch(self, t_s: float) -> None:
        """Call it once a cycle."""
        self.was_isolated = self.rig.is_isolated or (self.was_isolated and bool(self.rig.train.speed_m_s))
        if self.stuck != "none":
            self._was_stuck, self._stuck_until_s = self.stuck, t_s + _STUCK_LINGERS_S
        elif t_s > self._stuck_until_s:
            self._was_stuck = "none"

    def surprise(self) -> None:
        """Called when the way ahead has changed."""

    def excuse(self, violation: Violation) -> str:
        """The kind of hazard that this is left to the driver as, or nothing."""
        if violation.check == "vout":
            return ""
        if self.was_isolated:
            return ISOLATED
        check, words = _FOLLOWS_FROM.get(self._was_stuck, ("", ""))
        return STUCK if violation.check == check and words in violation.description else ""
