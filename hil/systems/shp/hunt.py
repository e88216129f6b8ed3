"""SHP in the hunt. It knows no aspect, so a careless driver's overrun is the driver's; its own checks still hold."""

from typing import Any

from hil.bench.checks import Violation
from hil.campaign.script import Tables
from hil.hunt.cues import Play
from hil.hunt.lineside import OVERRUNS, LinesideHunt, View
from hil.systems.shp.checks import STUCK_BUTTON, UNSENSED
from hil.systems.shp.keys import Keys


def _fidgeting(view: View) -> Play:
    """The button is pressed unasked, briefly or for too long."""
    yield view.keys(driver="coast", acknowledge=True)
    yield view.after(0.02, view.random.choice((0.2, 2, 8)))
    yield view.keys(driver="careful", acknowledge=False)


def _answering_blindly(view: View) -> Play:
    """Full power whatever the signals show, with each lamp duly answered."""
    is_over = view.after(5, 60)
    yield view.keys(driver="power")
    while not is_over():
        yield lambda: view.rig.is_asked or is_over()  # type: ignore[attr-defined]
        for is_down in (True, False):
            yield view.after(0.3)
            yield view.keys(acknowledge=is_down)
    yield view.keys(driver="careful")


def _sensor(view: View) -> Tables:
    return view.keys(sensor=view.random.choice(("dead", "deaf")))


class Hunt(LinesideHunt):
    TROUBLES = LinesideHunt.TROUBLES | {_fidgeting: 2, _answering_blindly: 3}
    FAULTS = LinesideHunt.FAULTS | {"sensor": (3, _sensor)}
    CLEARED = LinesideHunt.CLEARED | Keys.SOUND | {"acknowledge": False}
    KINDS = (*LinesideHunt.KINDS, UNSENSED, STUCK_BUTTON)

    def leaves_to_driver(self, violation: Violation, rig: Any) -> bool:
        return violation.check in OVERRUNS
