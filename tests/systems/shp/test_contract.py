from firmware import records as r
from firmware.systems.shp import words as w
from tests.contract import suite
from tests.contract.histories import Spell, Track

_DOWN, _DRIVING = r.DOORS_CLOSED | r.BUTTON, r.DOORS_CLOSED | r.DRIVE


class Magnets(Track):
    SCENES = ("clear", "clear", "magnet", "magnets", "low")
    MISHAPS = ("bounce",)
    OPENING = [Spell(15, 0, "clear", 0), Spell(5, 0, "clear", 0, _DOWN), Spell(110, 0, "clear", 0)]
    DIRECTED = [
        [Spell(240, 6, "magnet", 0, _DRIVING)],
        [Spell(3400, 12, "clear", 0, _DRIVING)],
        [Spell(340, 0, "clear", 0, _DOWN)],
        [Spell(200, 6, "low", 0, _DRIVING)],
    ]

    def __init__(self, random):
        super().__init__(random)
        self.dips = random.choice([0, 65534])

    def fill(self, inputs, spell, cycle):
        self.dips += {"magnet": cycle == 0, "magnets": self.random.choice([0, 0, 0, 0, 1, 2])}.get(spell.scene, 0)
        inputs[w.IN_DIPS] = self.dips & 0xFFFF
        inputs[r.IN_CONTACTS] |= w.LINE_HIGH * (spell.scene != "low")
        inputs[r.IN_CONTACTS] ^= r.BUTTON * (spell.mishap == "bounce" and self.random.random() < 0.4)

    def garble(self, inputs):
        inputs[w.IN_DIPS] = self.random.getrandbits(16)


class TestShp(suite.Contract):
    NAME = "shp"
    TRACK = Magnets
    START = {}
    AFTER_POWER_UP = [{"at_s": 1.5, "acknowledge": True}, {"at_s": 1.7, "acknowledge": False}]
