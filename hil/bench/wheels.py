"""The three axles that carry the tachometers, on rail that is not dry. All three are motored and braked."""

import math
import random

from hil.bench.train import DESIGN_ADHESION, DRY_ADHESION, Train
from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY

PROTECTED_FROM_M_S = 3 / 3.6  # below this the wheel-slide protection cannot tell a slide from a stop
CREEP = 0.005  # of the speed, at the limit of adhesion
SLIP = (0.10, 0.20)  # of the speed; an axle's force is taken off somewhere in this range

_GRIP = ((1.0, 1.0), (1.02, 1.05), (1.06, 1.10))  # each axle cleans the rail a little for the next
_LEAST_SPIN_M_S = (0.3, 0.6)  # what the anti-spin control allows near standstill
_SLIDING_FRICTION = 0.85  # of the adhesion
_LIGHTNESS = 8.0  # an axle's load over its rotating mass
_LEFT_OVER = (0.2, 0.5)  # of the slip, when the force comes back before the wheel has recovered
_MOST_CYCLES_UNRECOVERED = 2
_ROLLING_S = (0.15, 0.5)  # at true speed, while the force builds up again


class Axle:
    """It breaks away when the rail is overtaxed, is relieved of its force, recovers, and is loaded again."""

    def __init__(self, chance: random.Random, grip: float) -> None:
        self.slip_m_s = 0.0  # the rim's speed less the train's, without creep
        self._chance = chance
        self._grip = grip
        self._recover_to_m_s: float | None = None
        self._rolling_s = 0.0
        self._unrecovered = 0
        self._choose_slip()

    def excess_m_s(self, speed_m_s: float, force: float, adhesion: float, braked: bool) -> float:
        """Runs one cycle, and returns how much faster than the train the rim moves. `force` is in m/s², signed."""
        limit = adhesion * self._grip * GRAVITY
        unprotected = braked and abs(speed_m_s) < PROTECTED_FROM_M_S
        if unprotected:
            self._recover_to_m_s, self._rolling_s = None, 0.0
        if self._rolling_s > 0:
            self._rolling_s -= CYCLE_S
        elif self._recover_to_m_s is not None:
            self._recover(self._recover_to_m_s, limit * _SLIDING_FRICTION)
        elif abs(force) > limit:
            self.slip_m_s += math.copysign(abs(force) - limit * _SLIDING_FRICTION, force) * _LIGHTNESS * CYCLE_S
            if not unprotected:
                self._protect(max(self._share * abs(speed_m_s), 0 if braked else self._least_spin_m_s))
        elif self.slip_m_s:
            self._slip_less(max(limit - abs(force), limit * (1 - _SLIDING_FRICTION)))
        if braked and (speed_m_s + self.slip_m_s) * speed_m_s <= 0:  # a brake stops a wheel, and never reverses it
            self.slip_m_s = -speed_m_s
            return self.slip_m_s
        wetness = max(0.0, min((DRY_ADHESION - adhesion) / (DRY_ADHESION - DESIGN_ADHESION), 1.0))
        return self.slip_m_s + CREEP * wetness * abs(speed_m_s) * max(-1.0, min(force / limit, 1.0))

    def _choose_slip(self) -> None:
        self._share = self._chance.uniform(*SLIP)
        self._least_spin_m_s = self._chance.uniform(*_LEAST_SPIN_M_S)

    def _protect(self, allowed_m_s: float) -> None:
        if abs(self.slip_m_s) >= allowed_m_s:
            fully = self._unrecovered == _MOST_CYCLES_UNRECOVERED or self._chance.random() < 0.5
            self._unrecovered = 0 if fully else self._unrecovered + 1
            self._recover_to_m_s = 0.0 if fully else allowed_m_s * self._chance.uniform(*_LEFT_OVER)
            self._choose_slip()

    def _recover(self, to_m_s: float, pull: float) -> None:
        self._slip_less(pull)
        if abs(self.slip_m_s) <= to_m_s:
            self._recover_to_m_s = None
            self._rolling_s = 0.0 if self.slip_m_s else self._chance.uniform(*_ROLLING_S)

    def _slip_less(self, pull: float) -> None:
        self.slip_m_s = math.copysign(max(abs(self.slip_m_s) - pull * _LIGHTNESS * CYCLE_S, 0.0), self.slip_m_s)


class Wheels:
    """The leading axle is the first, and has exactly the rail's adhesion."""

    def __init__(self, seed: int) -> None:
        chance = random.Random(f"wheels {seed}")
        self.axles = [Axle(chance, chance.uniform(*grip)) for grip in _GRIP]
        self.slipping = False  # whether any axle spins or slides

    def roll(self, train: Train, way_m: float) -> list[float]:
        """How far each rim has moved in the cycle in which the train has moved by `way_m`."""
        speed_m_s = way_m / CYCLE_S
        pull = train.applied_traction / train.stock.motored_share
        if speed_m_s:
            force = pull * train.direction - math.copysign(train.applied_braking, speed_m_s)
        else:
            force = max(pull - train.applied_braking, 0.0) * train.direction
        braked = train.applied_braking > pull
        excess = [axle.excess_m_s(speed_m_s, force, train.adhesion, braked) for axle in self.axles]
        self.slipping = any(axle.slip_m_s for axle in self.axles)
        return [(speed_m_s + each) * CYCLE_S for each in excess]
