"""What the adversary sees of one train, and the moments that it waits for."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from firmware import records as r
from hil.bench.journey import Journey
from hil.bench.rig import Rig
from hil.campaign.script import Tables
from hil.hunt.case import AnyLine
from hil.hunt.focus import Focus

Cue = Callable[[], object]
Play = Iterator[Tables | Cue]
"""Gives keys, which are applied at once, and cues, which are waited for."""
Move = Callable[[Any], Play]
"""Takes a `View`."""
Cues = dict[str, tuple[float, Cue]]
"""By name, each with its weight."""


class View:
    """One train, on its line."""

    def __init__(self, random: Random, focus: Focus, world: AnyLine, rig: Rig) -> None:
        self.random = random
        self.focus = focus
        self.world = world
        self.rig = rig
        self.busy_until_s = 0.0
        """Until then its driver is up to something, even if the train stands."""

    @property
    def journey(self) -> Journey[Any]:
        return self.world.journeys[self.rig.number]

    @property
    def speed_m_s(self) -> float:
        return abs(self.rig.train.speed_m_s)

    def place(self, ahead_m: float) -> float:
        """A position on the track so far ahead of the front, as a scenario gives it."""
        line = self.journey.line
        return round(max(line.from_m + 1, min(self.journey.front_m + ahead_m, line.to_m - 1)) * line.sign, 1)

    def keys(self, **keys: object) -> Tables:
        """For this train alone."""
        return ({"train": self.rig.number} if self.world.table.trains > 1 else {}) | keys

    def after(self, least_s: float, most_s: float | None = None) -> Cue:
        due_s = self.world.t_s + self.random.uniform(least_s, most_s or least_s)
        return lambda: self.world.t_s >= due_s - 1e-6

    def within(self, most_s: float, cue: Cue) -> Cue:
        late = self.after(most_s)
        return lambda: cue() or late()

    def is_held(self) -> bool:
        return not self.rig.decision[r.LIMIT_KMH]

    def any_cue(self) -> Cue:
        """One of the moments at which rules change. It comes anyway, and soon if the train stands."""
        cues = self.cues(self.random.choice((0.05, 0.5, 2, 5.5, 9, 13, 17)))
        name = self.focus.pick(self.random, {name: weight for name, (weight, _) in cues.items()})
        cue, patience_s = cues[name][1], self.patience_s(name)
        idle_s, late = self.random.uniform(2, 6), self.after(patience_s, patience_s + 15)
        began_s = self.world.t_s
        return lambda: cue() or late() or self.stood_s(began_s) > idle_s

    def cues(self, speed_m_s: float) -> Cues:
        """Those of any train. The speed is a random one to wait for."""
        rig = self.rig
        return {
            "speed": (2, lambda: self.speed_m_s > speed_m_s),
            "limit": (1, lambda: 0 < rig.decision[r.LIMIT_KMH] < self.speed_m_s * 3.6 + 1),
            "braked": (1, lambda: self.speed_m_s > 1 and rig.orders & r.SERVICE_BRAKE),
            "stopping": (1, lambda: 0 < self.speed_m_s < 1.5 and rig.train.acceleration * rig.train.direction < -0.3),
            "braking": (0.5, lambda: self.speed_m_s > 1 and rig.effort < -0.5),
            "rolling": (0.3, lambda: rig.train.speed_m_s * rig.train.direction < 0),
            "leaving": (0.5, lambda: rig.calls and self.speed_m_s and rig.effort > 0),
            "held": (2, lambda: self.is_held() and not self.speed_m_s),
            "start": (1.5, lambda: True),
        }

    def patience_s(self, cue: str) -> float:
        """How long this cue is waited for at least, while the train moves."""
        return 15

    def stood_s(self, since_s: float) -> float:
        """For how long the train has stood, counting from no sooner than this."""
        return self.world.t_s - max(self.journey.moved_s, since_s)
