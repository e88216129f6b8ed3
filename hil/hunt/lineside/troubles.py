"""What the adversary does to a train on a line with signals. None of it is a fault."""

from typing import Any

from hil.bench.train import DESIGN_ADHESION
from hil.campaign.script import Tables
from hil.hunt import cues
from hil.hunt.cues import Cues, Play
from hil.lineside.world import Lineside


class View(cues.View):
    world: Lineside[Any, Any]

    def cues(self, speed_m_s: float) -> Cues:
        before_m = self.random.choice((2, 20, 100))
        return super().cues(speed_m_s) | {
            "signal": (4, lambda: self.to_signal_m < before_m),
            "time": (1.5, self.after(0, 15)),
        }

    @property
    def to_signal_m(self) -> float:
        """To the next main or distant signal."""
        front_m = self.journey.front_m
        places_m = (x for each in self.world.signals for x in (each.at_m, each.distant_m) if x is not None)
        return min((x for x in places_m if x >= front_m), default=self.world.line.to_m) - front_m

    def stood_s(self, since_s: float) -> float:
        """The time that a slow brake takes to release at the start does not count."""
        return super().stood_s(max(since_s, self.journey.started_s + self.rig.train.stock.service_fall_s))


def spell(view: View, **keys: object) -> Play:
    """The train is driven so for a while, and then the careful driver is back."""
    yield view.keys(**keys)
    yield view.after(0.5, view.random.choice((3, 8, 15, 30)))
    yield view.keys(driver="careful")


def inattention(view: View) -> Play:
    """The driver leaves the controller where it is or lets go of it, and touches nothing else."""
    yield from spell(view, effort_percent=view.random.choice((round(view.rig.effort * 100), 0)))


def recklessness(view: View) -> Play:
    """Full power, whatever the signals and the limits say."""
    yield from spell(view, driver="power")


def obstruction(view: View) -> Play:
    """Bars or restricts the way ahead, and perhaps frees it again."""
    random = view.random
    ahead_m = random.uniform(0, max(view.journey.end_m - view.journey.front_m, 0) + 150)
    stretch = {"from_m": view.place(ahead_m), "to_m": view.place(ahead_m + random.uniform(5, 100))}
    choices: list[tuple[Tables, Tables]] = [
        ({"obstacle_m": view.place(ahead_m)}, {"obstacle_m": "none"}),
        ({"restrictions": [stretch | {"kmh": random.choice((0, 20, 40))}]}, {"restrictions": []}),
        *(({"signals": {each.name: "stop"}}, {"signals": {each.name: "clear"}}) for each in view.world.line.signals),
    ]
    bars, frees = random.choice(choices)
    yield bars
    if random.random() < 0.5:
        yield view.any_cue()
        yield frees


def weather(view: View) -> Play:
    """Wet rail, which still carries every brake."""
    yield {"adhesion": view.random.choice((DESIGN_ADHESION, 0.2))}
    if view.random.random() < 0.3:
        yield view.after(2, 15)
        yield {"adhesion": "dry"}
