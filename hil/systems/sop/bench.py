"""SOP on the bench: the test stand or a line, with the drivers that each has."""

from hil.bench.rig import Driver
from hil.bench.world import Hindrances
from hil.files.tables import located
from hil.line.reading import find_line
from hil.systems.sop.checks import SafetyChecks
from hil.systems.sop.keys import Scenario
from hil.systems.sop.rig import Rig
from hil.systems.sop.stand import Stand
from hil.systems.sop.wayside.driver import Careful
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.needless import Needless
from hil.systems.sop.wayside.procedure import Procedure
from hil.systems.sop.wayside.reading import load_line
from hil.systems.sop.wayside.world import Wayside

__all__ = ["LineWorld", "Rig", "SafetyChecks", "world"]


class LineWorld(Wayside):
    """A line with its drivers."""

    def driver(self, name: str, rig: Rig) -> Driver:
        if name == "ato":
            from hil.systems.sop.ato.driver import ato_driver  # it brings numpy, which is slow to import

            return ato_driver(self, rig)
        if name == "procedure":
            return Procedure(lambda driven: self.journeys[driven.number], bool(self.turnback), self.history)
        return Careful(lambda driven: self.journeys[driven.number])

    def hindrances(self) -> Hindrances:
        return Needless(self)

    def _stands_for_good(self, journey: Journey) -> bool:
        driver = journey.rig.driver
        return driver.has_given_up if isinstance(driver, Procedure) else super()._stands_for_good(journey)


def world(scenario: Scenario) -> Stand | LineWorld:
    table = scenario.line
    if table is None:
        return Stand()
    with located(scenario.path, ("line", "track")):
        line = load_line(find_line(table.track, scenario.path.parent), table.block_m, table.direction)
    return LineWorld(scenario, line.with_dwell(table.dwell_s))
