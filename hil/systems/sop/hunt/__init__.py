"""SOP in the hunt."""

from random import Random

from hil.bench.session import Session
from hil.hunt import hunt
from hil.hunt.case import AnyLine, Case
from hil.hunt.cues import Play
from hil.hunt.focus import Focus
from hil.hunt.hunt import each_to
from hil.hunt.troubles import dip
from hil.systems.sop.hunt import blame, faults, focus, stage
from hil.systems.sop.hunt.cues import View
from hil.systems.sop.hunt.driving import draw_driver, meddling
from hil.systems.sop.hunt.judge import Judge
from hil.systems.sop.hunt.troubles import dispatching, gap, obstruction, weather
from hil.systems.sop.keys import Keys


class Hunt(hunt.Hunt):
    FOCUSES = focus.FOCUSES
    TROUBLES = {gap: 4, dip: 3, meddling: 3, obstruction: 2, weather: 1, dispatching: 0.5}
    FAULTS = faults.FAULTS
    CLEARED = {
        **hunt.Hunt.CLEARED,
        **Keys.SOUND,
        "loop": "on",
        "bit_error_rate": 0,
        "hold": [],
        "skip": [],
        "recall": False,
        "computers": each_to(["ok"] * 3),
        "transmitter": lambda failed: failed | {"state": "reset"},
    }
    DRIVER = "procedure"
    KINDS = blame.KINDS
    FEATURES = ("gradient", "restriction", "section", "format", "signal", "points", "flood_gate")
    UNUSUAL_BOARDS = (("activated", False), ("far_cab", True))
    VIEW = View

    def draw_case(self, random: Random, focus: Focus) -> Case:
        return stage.draw_case(random, focus)

    def judge(self, session: Session, world: AnyLine) -> Judge:
        return Judge(session, world)

    def drive(self, view: View) -> Play:
        return draw_driver(view)(view)
