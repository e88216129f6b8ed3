"""What the rail will carry, by the desk's rail switch and by the wheels' slip. Forces are in m/s²."""

from firmware.systems.sop.ato import curves, inputs, stock

_USED = 0.93  # of the adhesion, at most
_PLANNED = 0.85  # of the adhesion: the rest is for corrections
_LEAST_RATE = 0.05  # on a descent that takes nearly all the adhesion, the rail may be better than the switch says
_LEAST_GAIN = 0.02  # likewise on a climb
_SHARES_OF_LIMIT = (1.0, 0.99, 0.96, 0.96)  # wheels creep, and ATP's full brake would slide them
_SLIPPING_SHARE = 0.8  # ATP may read a spinning axle
_CONVINCED_CYCLES = 150
_UNLIMITED = 9.0


class Grip:
    """`rail` is a position of the switch: the driver's, or a worse one if the wheels slip at that."""

    def __init__(self) -> None:
        self.rail = self._switch = self._found = inputs.DRY
        self.traction = self.braking = _UNLIMITED
        self.share_of_limit = 1.0
        self._slipped_cycles = 0

    def watch(self, switch: int, slips: bool, is_own: bool) -> None:
        """Once a cycle. Slip counts only under an effort that `is_own`."""
        if switch != self._switch:
            self._switch = switch
            self.forget()
        self._slipped_cycles = self._slipped_cycles + 1 if slips and is_own else 0
        if self._slipped_cycles == _CONVINCED_CYCLES:
            self._found, self._slipped_cycles = min(self.rail + 1, inputs.SLIPPERY), 0
        rail = max(switch, self._found)
        if rail != self.rail:
            self.rail = rail
            self.braking = _USED * stock.GRAVITY * inputs.ADHESIONS[rail] if rail else _UNLIMITED
            self.traction = self.braking * stock.MOTORED_SHARE
        self.share_of_limit = _SLIPPING_SHARE if slips and is_own else _SHARES_OF_LIMIT[rail]

    def forget(self) -> None:
        """The next start will show whether the rail is still worse than the switch says."""
        self._found, self._slipped_cycles = inputs.DRY, 0

    def rate(self, brake_force: float, descent_permil: float) -> float:
        """The deceleration to plan with."""
        rate = curves.braking_rate(brake_force, descent_permil)
        if not self.rail:
            return rate
        return max(min(rate, self.braking * (_PLANNED / _USED) - stock.PER_PERMIL * descent_permil), _LEAST_RATE)

    def most_acceleration(self, drag: float) -> float:
        """Against this gradient and resistance."""
        return max(self.traction - drag, _LEAST_GAIN)

    def eased(self, wanted: float, drag: float, needed: float = 0.0) -> float:
        """An acceleration that slides no wheel, unless only more than that meets the `needed` deceleration."""
        return max(wanted, -max(self.braking + drag, 1.1 * needed, 2 * _LEAST_RATE))
