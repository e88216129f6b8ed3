"""What a system gives to the hunt. On a line of hil.lineside, most of it is ready in hil.hunt.lineside."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, ClassVar

from hil.bench.session import Session
from hil.campaign.script import Tables
from hil.core.system import System
from hil.errors import InputError
from hil.hunt.blame import ISOLATED, STUCK
from hil.hunt.case import AnyLine, Case
from hil.hunt.cues import Move, Play, View
from hil.hunt.focus import Focus
from hil.hunt.judge import Judge
from hil.scenario.keys import Keys

Faults = dict[str, tuple[float, Callable[[Any], Tables]]]
"""By name, each family's weight and what gives the keys of one of its faults, for a `View`."""


def each_to(value: object) -> Callable[[Tables], Tables]:
    """For `CLEARED`, where a key names things: sets every one that was named to this value."""
    return lambda names: dict.fromkeys(names, value)


class Hunt:
    """A system's part `hunt` has a subclass of this name."""

    FOCUSES: ClassVar[dict[str, Focus]]
    TROUBLES: ClassVar[dict[Move, float]]
    """What is no fault, by weight. Those named `obstruction` and `weather` may also open a run."""
    FAULTS: ClassVar[Faults]
    CLEARED: ClassVar[Tables] = Keys.SOUND | {
        "adhesion": "dry",
        "obstacle_m": "none",
        "restrictions": [],
        "signals": each_to("clear"),
        "points": each_to("detected"),
        "flood_gates": each_to("open"),
        "emergency_buttons": each_to(False),
    }
    """For each key that a trouble or a fault sets, the value that ends it, or a function from the one to the other."""
    DRIVER: ClassVar[str] = "careful"
    """Who must finish the journey once all has cleared."""
    KINDS: ClassVar[Sequence[str]] = (ISOLATED, STUCK)
    """Of what is left to the driver. The summary has a row for each, even if no run was of that kind."""
    FEATURES: ClassVar[Sequence[str]] = ("gradient", "restriction", "signal", "points", "flood_gate")
    """The keys of a line's file that shrinking tries to do without."""
    UNUSUAL_BOARDS: ClassVar[Sequence[tuple[str, object]]] = ()
    """The keys and values of `[boards]` that shrinking keeps."""
    VIEW: ClassVar[type[View]] = View

    def __init__(self, system: System) -> None:
        self.system = system

    def draw_case(self, random: Random, focus: Focus) -> Case:
        """A line and its trains. Nothing happens on it yet."""
        raise NotImplementedError

    def judge(self, session: Session, world: AnyLine) -> Judge[Any]:
        raise NotImplementedError

    def drive(self, view: Any) -> Play:
        """What a train's driver does from its start until the clearing."""
        return iter(())

    def recover(self, view: Any) -> Play:
        """What a train's driver does after the clearing that `DRIVER` does not. It may leave nothing to chance."""
        return iter(())

    def fault(self, view: View) -> Play:
        """One piece of equipment fails, for a while or until all is cleared."""
        random = view.random
        family = view.focus.pick(random, {name: weight for name, (weight, _) in self.FAULTS.items()})
        fails = self.FAULTS[family][1](view)
        yield fails
        if random.random() < 0.35:
            yield view.after(0.1, random.choice((2, 8, 15)))
            yield fails | self._undoing([fails])

    def clearing(self, case: Case) -> Tables:
        """The event that ends every fault, obstacle and weather, and gives each train to `DRIVER`."""
        return {"at_s": case.clears_s, **self._undoing([case.tables["start"], *case.events]), "driver": self.DRIVER}

    def _undoing(self, events: Sequence[Tables]) -> Tables:
        keys: Tables = {}
        for event in events:
            for key in filter(self.CLEARED.__contains__, event):
                cleared = self.CLEARED[key]
                keys[key] = keys.get(key, {}) | cleared(event[key]) if callable(cleared) else cleared
        return keys


def hunt_of(system: System) -> Hunt:
    if not system.has("hunt"):
        raise InputError(f"system {system.name} has no hunt")
    hunt: Hunt = system.part("hunt").Hunt(system)
    return hunt
