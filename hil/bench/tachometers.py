"""The three tachometers, on their axles."""

import math

from hil.bench.train import DRY_ADHESION, Train
from hil.bench.wheels import Wheels
from hil.core.vehicle import Settings
from hil.scenario.keys import Keys


class Tachometers:
    """`edges` is each one's angle. `lost_phase` says whose first phase is stuck low."""

    def __init__(self, train: Train, vehicle: Settings, seed: int) -> None:
        true_size = 1 + train.build.wheel_error_percent / 100
        self.wheels = Wheels(seed)
        self.edges_per_m = [6000 * vehicle.pulses_per_rev / (math.pi * mm * true_size) for mm in vehicle.wheel_mm]
        self.edges = [0.0, 0.0, 0.0]
        self.lost_phase = [False, False, False]
        self._train = train
        self._factors = [1.0, 1.0, 1.0]

    def apply(self, keys: Keys) -> None:
        for index, value in enumerate((keys.tacho1, keys.tacho2, keys.tacho3)):
            if value is not None:
                self._factors[index] = float(value != "dead") if isinstance(value, str) else value
                self.lost_phase[index] = value == "lost-phase"

    def turn(self, way_m: float) -> None:
        """Follows a cycle in which the train has moved so far."""
        rolls_true = self._train.adhesion >= DRY_ADHESION and not self.wheels.slipping
        for index, rim_m in enumerate((way_m,) * 3 if rolls_true else self.wheels.roll(self._train, way_m)):
            self.edges[index] += rim_m * self.edges_per_m[index] * self._factors[index]
