"""The hunt for any system on a line of hil.lineside."""

from random import Random
from typing import Any, ClassVar

from hil.bench.checks import Violation
from hil.bench.session import Session
from hil.hunt import hunt
from hil.hunt.case import AnyLine, Case
from hil.hunt.cues import Play
from hil.hunt.focus import Focus
from hil.hunt.lineside import stage
from hil.hunt.lineside.blame import CARELESS, OVERRUNS, WEAK_BRAKE, Judge
from hil.hunt.lineside.remedies import recovery
from hil.hunt.lineside.troubles import View, inattention, obstruction, recklessness, spell, weather
from hil.hunt.troubles import board, brake, contact, dip, link, tachometer

__all__ = ["OVERRUNS", "LinesideHunt", "View", "spell"]

_GETS_GOING_S = 5


class LinesideHunt(hunt.Hunt):
    """A system's subclass adds to `TROUBLES`, `FAULTS` and `CLEARED`, and may give `resume` and `leaves_to_driver`."""

    STOCKS: ClassVar[dict[str, float]] = {"regional": 6, "metro": 2, "intercity": 2, "high-speed": 1, "freight": 0.5}
    """The trains that can carry the system, by weight. A slow one takes longer to run."""
    FOCUSES = {
        "anything": Focus(3, fault=0.5, obstacle=0.4, weather=0.2, slope=0.6),
        "signals": Focus(2, "inattention recklessness signal", fault=0.15, obstacle=0.7, troubles=(1, 2, 3)),
        "restarts": Focus(1, "dip signal braked", fault=0.2, troubles=(1, 2, 3)),
        "trains": Focus(0.4, "pair pair", fault=0.15, obstacle=0.05),
    }
    TROUBLES = {inattention: 4, recklessness: 3, dip: 3, obstruction: 2, weather: 1}
    FAULTS = {
        "tachometer": (5, tachometer),
        "brake": (3, brake),
        "contact": (4, contact),
        "board": (2, board),
        "link": (2, link),
    }
    KINDS = (*hunt.Hunt.KINDS, CARELESS, WEAK_BRAKE, "line-limit")
    VIEW = View

    def resume(self, view: View) -> Play:
        """What the driver does after the clearing, again and again while the train is held at rest."""
        return iter(())

    def leaves_to_driver(self, violation: Violation, rig: Any) -> bool:
        """Whether the system is not made to avert this, if the driver has been careless or the brake weak."""
        return False

    def draw_case(self, random: Random, focus: Focus) -> Case:
        return stage.draw_case(random, focus, self.STOCKS)

    def judge(self, session: Session, world: AnyLine) -> Judge:
        return Judge(session, world, self.leaves_to_driver)

    def drive(self, view: View) -> Play:
        """The careful driver has the train from the start, and is given the time to get it going."""
        view.busy_until_s = view.world.t_s + view.rig.train.stock.service_fall_s + _GETS_GOING_S
        return iter(())

    def recover(self, view: View) -> Play:
        return recovery(view, self.resume)
