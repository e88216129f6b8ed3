"""The test stand: one train on endless track, under a loop that the scenario controls."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from firmware.records import MODE, MODE_TBN
from hil.bench.drivers import CruisesInTa, Driver, FollowsCab
from hil.bench.greeting import Greeting
from hil.bench.world import FOREIGN_ADDRESSES, P_LASTS_S
from hil.scenario.keys import SIDES, Keys
from hil.telegram.codec import Format, Page, Step, Telegram, step_name
from hil.telegram.shaping import shaped, to_send

if TYPE_CHECKING:
    from hil.bench.rig import Rig


class Stand:
    """A `World`. In TBN the loop lies under the far cab's antenna, and greets it whenever it stands."""

    def __init__(self) -> None:
        self._address = 1
        self._format: Format = "sop3"
        self._step: str | int = "0p"
        self._next_step: str | int | None = None
        self._doors = 0
        self._gradient_permil = 0.0
        self._loop = "on"
        self._loops_met = 0
        self._meant_for_train = True
        self._greeting = Greeting()
        self._reversed = False
        self._admitted = False
        self._compose()

    def admit(self, t_s: float, rigs: Sequence["Rig"]) -> float | None:
        first, self._admitted = not self._admitted, True
        return 0.0 if first else None

    def apply(self, t_s: float, keys: Keys) -> None:
        if keys.format is not None:
            self._format = keys.format
        if keys.step is not None:
            self._step, self._next_step = keys.step, None
        if keys.next_step is not None:
            self._next_step = keys.next_step
        if keys.platform is not None:
            self._doors = SIDES[keys.platform]
        if keys.gradient_permil is not None:
            self._gradient_permil = keys.gradient_permil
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

    def update(self, t_s: float, rigs: Sequence["Rig"]) -> None:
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
        side.gradient_permil = self._gradient_permil
        side.step = self._speed.step if self._meant_for_train and not free and self._loop != "crosstalk" else None
        side.doors = self._doors
        side.barred, side.crosstalk = str(self._step).strip().lower() == "0n", self._loop == "crosstalk"

    def driver(self, name: str, rig: "Rig") -> Driver:
        return CruisesInTa(rig) if name == "ato" else FollowsCab()

    def danger(self, rig: "Rig") -> tuple[str, str] | None:
        return None

    def has_finished(self, rig: "Rig") -> bool:
        return False

    def is_over(self, rigs: Sequence["Rig"]) -> bool:
        return False

    def progress(self, rigs: Sequence["Rig"]) -> float:
        return 0

    def news(self) -> Sequence[str]:
        return ()

    def summary(self) -> Sequence[str]:
        return ()
