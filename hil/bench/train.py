"""The train's motion. Forces are accelerations in m/s², and each brake has a level from 0 to 1."""

from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY, Stock
from hil.scenario.model import TrainBuild

DRY_ADHESION = 0.3  # from here up the wheels roll true
DESIGN_ADHESION = 0.15  # from here up the rail carries the full service and emergency brake of every bundled train
TRACTION_LAG_S = 0.15
_CONFIRMING_LEVEL = 0.9


def _follow(level: float, target: float, lag_s: float, rise_s: float, fall_s: float) -> float:
    """One cycle of a first-order lag with limited slopes."""
    if abs(target - level) < 1e-4:
        return target
    return level + CYCLE_S * max(-1 / fall_s, min((target - level) / lag_s, 1 / rise_s))


class Train:
    """It begins at rest on the service brake. Position and speed are of the front, and negative backwards."""

    def __init__(self, stock: Stock, build: TrainBuild, position_m: float) -> None:
        self.stock = stock
        self.build = build
        self.position_m = position_m
        self.speed_m_s = 0.0
        self.acceleration = 0.0
        self.travelled_m = 0.0  # whichever way
        self.direction = 1  # the reverser
        self.service_brake: str | float = "ok"  # or failed; or ineffective or a factor on its force, which both confirm
        self.adhesion = DRY_ADHESION
        self.asked_braking = 0.0  # what sound brakes would give on dry rail
        self.applied_traction = self.applied_braking = 0.0  # at the wheels
        self.traction = self.braking = 0.0  # what the rail carries of that
        self.traction_energy_j_kg = 0.0  # for each kilogram of the empty train
        self._traction_level = 0.0
        self._changeover = 0.0
        self._service_level = 1.0
        self._emergency_s = 0.0
        self._emergency_level = 0.0
        self.mass = 1 + stock.load_on_traction * build.load  # against the empty train's
        self.full_service = stock.service_brake * build.brake_force * (1 - stock.load_on_brake * build.load)

    @property
    def confirms_brake(self) -> bool:
        return self._service_level >= _CONFIRMING_LEVEL and self.service_brake != "failed"

    def gripping(self, effort: float, share: float) -> float:
        """The nearest effort that takes no more than this share of the adhesion."""
        most = share * self.adhesion * GRAVITY
        if effort > 0:
            return min(
                effort, most * self.stock.motored_share * self.mass / self.stock.full_traction(abs(self.speed_m_s))
            )
        return max(effort, -most / self.full_service)

    def run(self, effort: float, emergency: bool, parked: bool, gradient_permil: float) -> None:
        """Moves on by one cycle. Effort is from -1 (full service brake) to 1 (full power)."""
        speed = self.speed_m_s
        self._pull(0.0 if emergency else max(effort, 0.0))
        self._brake(max(-effort, 0.0), emergency, parked)
        if self.adhesion < DRY_ADHESION:
            self.traction = min(self.traction, self.adhesion * GRAVITY * self.stock.motored_share)
            self.braking = min(self.braking, self.adhesion * GRAVITY)
        drive = self.traction * self.direction - GRAVITY * gradient_permil / 1000
        friction = self.braking + self.stock.running_resistance(speed)
        if speed == 0 and abs(drive) <= friction:
            self.acceleration = 0.0
            return
        forwards = speed > 0 if speed else drive > 0
        self.acceleration = drive - friction if forwards else drive + friction
        new_speed = speed + self.acceleration * CYCLE_S
        self.speed_m_s = new_speed if (new_speed > 0) == forwards else 0.0
        way_m = (speed + self.speed_m_s) / 2 * CYCLE_S
        self.position_m += way_m
        self.travelled_m += abs(way_m)
        self.traction_energy_j_kg += self.traction * self.mass * abs(way_m)

    def _pull(self, wanted: float) -> None:
        stock = self.stock
        level = _follow(self._traction_level, wanted, TRACTION_LAG_S, stock.traction_rise_s, stock.traction_fall_s)
        self._traction_level = level
        self._changeover = max(level if wanted else 0.0, self._changeover - CYCLE_S / stock.changeover_s)
        self.traction = self.applied_traction = level * stock.full_traction(abs(self.speed_m_s)) / self.mass

    def _brake(self, wanted: float, emergency: bool, parked: bool) -> None:
        if self._changeover:
            wanted = min(wanted, self._service_level)
        stock, lag_s = self.stock, self.build.brake_lag_s
        self._service_level = _follow(self._service_level, wanted, lag_s, stock.service_rise_s, stock.service_fall_s)
        asked = applied = self._service_level * self.full_service
        if self.service_brake != "ok":
            applied *= 0.0 if isinstance(self.service_brake, str) else self.service_brake
        others = stock.parking_brake if parked else 0.0
        self._emergency_s = self._emergency_s + CYCLE_S if emergency else 0.0
        if emergency or self._emergency_level:
            way = self._emergency_s > stock.emergency_delay_s if emergency else -1
            change = CYCLE_S / stock.emergency_rise_s * way
            self._emergency_level = max(0.0, min(self._emergency_level + change, 1.0))
            others = max(others, self._emergency_level * stock.emergency_brake)
        if others:
            asked, applied = max(asked, others), max(applied, others)
        self.asked_braking = asked
        self.braking = self.applied_braking = applied
