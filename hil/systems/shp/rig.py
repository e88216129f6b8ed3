"""A train under SHP: its coil, its button, and the driver who works that by the book."""

from dataclasses import dataclass
from typing import Any

from firmware import records as r
from firmware.systems.shp import words as w
from hil.bench import rig
from hil.bench.rig import Driver
from hil.bench.train import Train
from hil.core.receiver import Receiver
from hil.core.vehicle import Settings
from hil.scenario import keys as any_keys
from hil.systems.shp.coil import Coil
from hil.systems.shp.keys import Keys

_ASKS = w.MAGNET_LAMP | w.VIGILANCE_LAMP | w.AWAITS_RELEASE
_NOTICES_CYCLES = 40
_PRESS_CYCLES = 15


@dataclass(slots=True)
class Desk(rig.Desk):
    acknowledge: bool = False


class Rig(rig.Rig):
    desk: Desk

    def __init__(self, number: int, train: Train, vehicle: Settings, receiver: Receiver, seed: int) -> None:
        super().__init__(number, train, vehicle, receiver, seed)
        self.desk = Desk(self.desk.mode)
        self.coil = Coil(train)

    @property
    def is_asked(self) -> bool:
        """Whether a lamp calls for the button."""
        return bool(max(self.decision[w.PROMPTS], 0) & _ASKS)

    def apply(self, keys: any_keys.Keys) -> None:
        assert isinstance(keys, Keys)
        super().apply(keys)
        self.coil.apply(keys)
        if keys.acknowledge is not None:
            self.desk.acknowledge = keys.acknowledge

    def sense(self) -> int:
        levels = self.coil.pick_up()
        self.stimulus.track[:] = (None if state == "deaf" else levels for state in self.faults.channels)
        return self.desk.acknowledge * r.BUTTON | self.is_isolated * r.ISOLATION

    def start_up(self) -> None:
        """The driver answers the alarm of switching on (SHP-7)."""
        self.wait(lambda: self.decision[r.STATUS] & r.STANDSTILL)
        self.desk.acknowledge = True
        self.wait(lambda: not self.decision[w.PROMPTS] & w.MAGNET_LAMP)
        self.desk.acknowledge = False


class Attentive(Driver):
    """Leaves the controller to another driver, and presses the button 0.8 s after a lamp has called for it."""

    is_careful = True

    def __init__(self, rig: Rig, driver: Driver) -> None:
        self._rig, self._driver = rig, driver
        self._cycles = 0
        rig.desk.acknowledge = False

    def effort(self, rig: Any) -> float:
        if self._cycles or rig.is_asked:
            self._cycles += 1
        if self._cycles == _NOTICES_CYCLES:
            rig.desk.acknowledge = True
        elif self._cycles == _NOTICES_CYCLES + _PRESS_CYCLES:
            rig.desk.acknowledge, self._cycles = False, 0
        return self._driver.effort(rig)

    def close(self) -> None:
        if self._cycles >= _NOTICES_CYCLES:
            self._rig.desk.acknowledge = False
        self._driver.close()
