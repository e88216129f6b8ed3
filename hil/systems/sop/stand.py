"""SOP's test stand: one train on endless track, under a loop that the scenario controls."""

import math
from collections.abc import Sequence
from typing import Any

from firmware.records import MODE
from firmware.systems.sop.words import MODE_TBN
from hil.bench.drivers import FollowsCab, effort_for_acceleration, without_slip
from hil.bench.rig import Driver
from hil.bench.world import World
from hil.core.names import SIDES
from hil.systems.sop.greeting import Greeting
from hil.systems.sop.keys import Keys
from hil.systems.sop.rig import Rig
from hil.systems.sop.trackside import FOREIGN_ADDRESSES, P_LASTS_S
from hil.telegram.codec import Format, Page, Step, Telegram, step_name
from hil.telegram.shaping import shaped, to_send

_RELEASED = 0.02  # m/s²
_GENTLY = 0.012  # of the controller's travel in a cycle: 0.8 m/s³


class CruisesInTa(FollowsCab):
    """Stands in for ATO where there is no line, and so no map and no station."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._effort = rig.effort
        rig.desk.mode = "TA"

    def effort(self, rig: Any) -> float:
        wanted = super().effort(rig) if rig.desk.mode == "TA" and rig.doors_closed else without_slip(rig, -1.0)
        if not rig.train.speed_m_s and min(wanted, self._effort) <= 0:  # at rest no change is felt
            self._effort = min(wanted, max(effort_for_acceleration(rig, 0), _GENTLY))
        else:
            waits_for_brake = self._effort > 0 and rig.train.braking > _RELEASED
            self._effort += max(-_GENTLY, min(wanted - self._effort, 0 if waits_for_brake else _GENTLY))
        return self._effort

    def close(self) -> None:
        if self._rig.desk.mode == "TA":
            self._rig.desk.mode = "TR"


class Stand(World[Rig, Keys]):
    """In TBN the loop lies under the far cab's antenna, and greets it whenever it stands."""

    def __init__(self) -> None:
        super().__init__()
        self._address = 1
        self._format: Format = "sop3"
        self._step: str | int = "0p"
        self._next_step: str | int | None = None
        self._doors = 0
        self._loop = "on"
        self._loops_met = 0
        self._meant_for_train = True
        self._greeting = Greeting()
        self._reversed = False
        self._compose()

    def begin(self, start: Keys) -> None:
        """The train has been activated first."""
        if start.loop:
            self.apply(0, Keys(loop=start.loop))

    def apply(self, t_s: float, keys: Keys) -> None:
        super().apply(t_s, keys)
        if keys.format is not None:
            self._format = keys.format
        if keys.step is not None:
            self._step, self._next_step = keys.step, None
        if keys.next_step is not None:
            self._next_step = keys.next_step
        if keys.platform is not None:
            self._doors = SIDES.index(keys.platform)
        if keys.loop is not None and self._admitted:
            self._switch_loop(t_s, keys.loop)
        self._compose()

    def _switch_loop(self, t_s: float, loop: str) -> None:
        if loop.startswith("next"):
            self._address = (self._address + 1) % 256
            self._meant_for_train = loop != "next-occupied"
        if loop.startswith("next") or "crosstalk" in (loop, self._loop):
            self._loops_met += 1
        if loop in ("next", "crosstalk", "next-stuck-free"):
            self._greeting = Greeting(t_s, math.inf if loop == "next-stuck-free" else P_LASTS_S)
        elif loop == "next-occupied" or self._loop in ("crosstalk", "next-stuck-free"):
            self._greeting = Greeting()
        self._loop = loop

    def _compose(self) -> None:
        if self._loop == "crosstalk":
            address = (self._address + FOREIGN_ADDRESSES) % 256
            self._speed = Step(address, "85", self._format)
        else:
            address = self._address
            after = None if self._next_step is None else step_name(self._next_step, self._format)
            self._speed = Step(address, step_name(self._step, self._format), self._format, self._doors, after)
        self._free = shaped(Page(address, 0, self._format))
        self._sent = to_send(self._speed)

    def update(self, t_s: float, rigs: Sequence[Rig]) -> None:
        super().update(t_s, rigs)
        rig = rigs[0]
        if (rig.decision[MODE] == MODE_TBN) != self._reversed and rig.decision[MODE]:
            self._reversed = not self._reversed
            self._greeting = Greeting(t_s, P_LASTS_S) if self._reversed else Greeting()
        if self._reversed and self._meant_for_train and not rig.train.speed_m_s and self._greeting.is_over(t_s):
            self._greeting = Greeting(t_s)
        free = not self._greeting.has_sent_step(t_s)
        telegram: Telegram = self._free if self._greeting.sends_p(t_s, self._speed.step) else self._sent
        side = rig.trackside
        side.telegram, side.far_telegram = (None, telegram) if self._reversed else (telegram, None)
        side.loop = side.far_loop = self._loops_met
        side.step = self._speed.step if self._meant_for_train and not free and self._loop != "crosstalk" else None
        side.doors = self._doors
        side.barred, side.crosstalk = str(self._step).strip().lower() == "0n", self._loop == "crosstalk"

    def driver(self, name: str, rig: Rig) -> Driver:
        return CruisesInTa(rig) if name == "ato" else FollowsCab()
