"""Fault-free runs that keep making demands: in each, a receiver that had stopped protecting fails a safety check."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from hil.campaign.script import Script, Tables, on_a_cycle
from hil.core.system import System

ROLLING = ("rollaway", "reverse")
"""The reasons that a train which is left to roll calls for."""

_LONGEST_STOP_S = 30


@dataclass(frozen=True)
class Demand:
    """A span in which the receiver has to act."""

    name: str
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Emergency:
    """A span in which the emergency brake is rightly on, for one of these reasons."""

    reasons: Sequence[str]
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Journey:
    """A scenario without a fault, and its demands."""

    system: System
    tables: Tables
    demands: list[Demand]
    emergencies: Sequence[Emergency] = ()
    longest_stop_s: float = _LONGEST_STOP_S
    """The emergency brake stops its train within this time."""

    def calls_for(self, reason: str, t_s: float) -> bool:
        """Whether the emergency brake is rightly on now for this reason, without any fault."""
        return any(reason in each.reasons and each.from_s <= t_s <= each.to_s for each in self.emergencies)


class Author:
    """Writes a journey on the test stand, one episode after another. `setup` are the scenario's other tables."""

    def __init__(self, system: System, random: Random, setup: Tables) -> None:
        self.system, self.random, self.setup = system, random, setup
        self.script = Script()
        self.longest_stop_s: float = _LONGEST_STOP_S
        self._demands: list[Demand] = []
        self._emergencies: list[Emergency] = []

    def demand(self, name: str, for_s: float, **keys: object) -> None:
        """Like `script.then`, for a span in which the receiver has to act."""
        from_s = self.script.t_s
        self.script.then(for_s, **keys)
        self._demands.append(Demand(name, from_s, self.script.t_s))

    def expect_emergency(self, reasons: Sequence[str], longer_s: float = 0) -> None:
        """The last demand calls for the emergency brake, which may stay on until now, and so much longer."""
        self._emergencies.append(Emergency(reasons, self._demands[-1].from_s, self.script.t_s + longer_s))

    def journey(self, **start: object) -> Journey:
        """All that has been written, with these keys in `[start]`."""
        tables = self.setup | {"duration_s": on_a_cycle(self.script.t_s), "start": start, "event": self.script.events}
        return Journey(self.system, tables, self._demands, self._emergencies, self.longest_stop_s)
