"""SHP on the bench: the test stand, or any line with magnets before its signals."""

from collections.abc import Iterable, Sequence

from hil.bench.rig import Driver
from hil.bench.world import World
from hil.lineside.signals import Signal
from hil.lineside.world import Lineside
from hil.systems.shp.checks import SafetyChecks
from hil.systems.shp.keys import Keys, Scenario
from hil.systems.shp.rig import Attentive, Rig

__all__ = ["LineWorld", "Rig", "SafetyChecks", "Stand", "world"]

_BEFORE_SIGNAL_M = 200
_APART_M = 10  # one magnet serves where two would lie closer than this


def magnets_m(signals: Iterable[Signal]) -> list[float]:
    """SHP-1."""
    wanted_m = [each.at_m - _BEFORE_SIGNAL_M * (each.kind != "exit") for each in signals]
    wanted_m += [each.distant_m - _BEFORE_SIGNAL_M for each in signals if each.distant_m is not None]
    laid_m: list[float] = []
    for at_m in sorted(wanted_m):
        if not laid_m or at_m >= laid_m[-1] + _APART_M:
            laid_m.append(at_m)
    return laid_m


class Stand(World[Rig, Keys]):
    """Its only magnets are those of the key `magnet`."""

    def driver(self, name: str, rig: Rig) -> Driver:
        return Attentive(rig, super().driver(name, rig))


class LineWorld(Lineside[Rig, Keys]):
    magnets_m: Sequence[float]

    def lay_out_equipment(self) -> None:
        self.magnets_m = magnets_m(self.signals)

    def update(self, t_s: float, rigs: Sequence[Rig]) -> None:
        super().update(t_s, rigs)
        for rig in rigs:
            rig.coil.magnets_m = self.magnets_m

    def driver(self, name: str, rig: Rig) -> Driver:
        return Attentive(rig, super().driver(name, rig))

    def summary(self) -> Sequence[str]:
        overview, *rest = super().summary()
        return [f"{overview}, {sum(at_m > self.line.from_m for at_m in self.magnets_m)} magnets", *rest]


def world(scenario: Scenario) -> Stand | LineWorld:
    return LineWorld(scenario) if scenario.line else Stand()
