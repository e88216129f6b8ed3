"""What the adversary sees of one train, and the moments that it waits for: joints, borders, thresholds and latches."""

from collections.abc import Callable, Iterator
from random import Random

from firmware import records as r
from firmware.systems.sop import words as w
from hil.bench.rig import Rig
from hil.campaign.script import Tables
from hil.hunt.focus import Focus
from hil.systems.sop.bar import is_on_p20
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.world import LineWorld

Cue = Callable[[], object]
Play = Iterator[Tables | Cue]
"""Gives keys, which are applied at once, and cues, which are waited for."""


class View:
    """One train, on its line."""

    def __init__(self, random: Random, focus: Focus, world: LineWorld, rig: Rig) -> None:
        self.random = random
        self.focus = focus
        self.world = world
        self.rig = rig
        self.busy_until_s = 0.0
        """Until then its driver is up to something, even if the train stands."""

    @property
    def journey(self) -> Journey:
        return self.world.journeys[self.rig.number]

    @property
    def speed_m_s(self) -> float:
        return abs(self.rig.train.speed_m_s)

    @property
    def to_joint_m(self) -> float:
        journey = self.journey
        return journey.block.to_m - journey.front_m + ANTENNA_M

    def place(self, ahead_m: float) -> float:
        """A position on the track so far ahead of the front, as a scenario gives it."""
        line = self.journey.track.line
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

    def is_in_siding(self) -> bool:
        turnback = self.world.turnback
        return bool(turnback and self.rig.train.position_m - LENGTH_M >= turnback.points_m)

    def is_on_obstacle(self) -> bool:
        journey = self.journey
        return any(each.from_m < journey.front_m < each.to_m + LENGTH_M for each in journey.track.obstacles)

    def near_joint(self) -> Cue:
        before_m = self.random.choice((0.5, 2, 5, 10, 20))
        least_m_s = self.random.choice((0.1, 3, 8))
        return lambda: self.to_joint_m < before_m and self.speed_m_s > least_m_s

    def any_cue(self) -> Cue:
        """One of the moments at which rules change. It comes anyway, and soon if the train stands."""
        random, rig = self.random, self.rig
        speed_m_s, side = random.choice((0.05, 0.5, 2, 5.5, 9, 13, 17)), rig.trackside
        cues: dict[str, tuple[float, Cue]] = {
            "joint": (3, self.near_joint()),
            "entered": (1, lambda: self.speed_m_s > 1 and self.journey.block.length_m - self.to_joint_m < 1),
            "speed": (2, lambda: self.speed_m_s > speed_m_s),
            "limit": (1, lambda: 0 < rig.decision[r.LIMIT_KMH] < self.speed_m_s * 3.6 + 1),
            "braked": (1, lambda: self.speed_m_s > 1 and rig.orders & r.SERVICE_BRAKE),
            "stopping": (1, lambda: 0 < self.speed_m_s < 1.5 and rig.train.acceleration * rig.train.direction < -0.3),
            "announced": (1.5, lambda: rig.decision[w.NEXT_KMH] == 0 and self.to_joint_m < 3 + self.speed_m_s),
            "barred": (1.5, lambda: rig.decision[r.STATUS] & w.BARRED),
            "overrun": (0.5, lambda: rig.decision[r.STATUS] & w.BARRED and self.to_joint_m < self.speed_m_s / 2),
            "braking": (0.5, lambda: self.speed_m_s > 1 and rig.effort < -0.5),
            "rolling": (0.3, lambda: rig.train.speed_m_s * rig.train.direction < 0),
            "leaving": (0.5, lambda: rig.calls and self.speed_m_s and rig.effort > 0),
            "held": (2, lambda: self.is_held() and not self.speed_m_s),
            "mark": (1.5, lambda: side.doors and rig.doors_released),
            "p20": (0.5, lambda: is_on_p20(rig)),
            "obstacle": (0.5, self.is_on_obstacle),
            "siding": (3 * bool(self.world.turnback), lambda: self.is_in_siding() and not self.speed_m_s),
            "start": (1.5, lambda: True),
            "time": (1.5, self.after(0, 15)),
        }
        name = self.focus.pick(random, {name: weight for name, (weight, _) in cues.items()})
        cue, patience_s = cues[name][1], 45 if name == "siding" else 15
        idle_s, late = random.uniform(2, 6), self.after(patience_s, patience_s + 15)
        began_s = self.world.t_s
        return lambda: cue() or late() or self.world.t_s - max(self.journey.moved_s, began_s) > idle_s
