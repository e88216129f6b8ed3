"""SOP's share of the contract's random histories: its loops, its far cab and its mode switch."""

from firmware import records as r
from firmware.systems.sop import words as w
from hil.systems.sop import SWITCH
from hil.systems.sop.antenna import Antenna
from hil.telegram.codec import STEPS, Page, Step, to_message
from tests.contract.histories import Spell, Track

TR = SWITCH["TR"]
_FIRST_TELEGRAM_CYCLES = 12


class Loops(Track):
    SCENES = ("own", "own", "next", "next", "free", "occupied", "foreign", "page", "silent")
    SWITCHES = (TR, *(contact for contact in SWITCH.values() if contact != TR))
    MISHAPS = ("noise", "switch", "far cab")
    OPENING = [Spell(110, 0, "silent", TR), Spell(30, 0, "next", TR, r.DOORS_CLOSED | r.BUTTON)]
    DIRECTED = [[Spell(260, 0, "silent", TR)]]

    def __init__(self, random):
        super().__init__(random)
        self.address = random.choice([0, 7, 254])
        self.antenna = Antenna(random.getrandbits(16))

    def begin(self, spell):
        self.first, self.then = self._telegrams(spell.scene)
        self.wrong_contact = self.random.choice(self.SWITCHES) if spell.mishap == "switch" else 0

    def fill(self, inputs, spell, cycle):
        telegram = self.first if cycle < _FIRST_TELEGRAM_CYCLES else self.then
        bits = self.antenna.receive(telegram, 0, 0.015 if spell.mishap == "noise" else 0)
        relayed = self.random.choice([2, 3, 3, 3]) << 26 | to_message(telegram) if telegram else 0
        inputs[w.IN_BITS], inputs[w.IN_COUNT] = (0, 0) if bits is None else (bits, 24)
        inputs[w.IN_RELAYED] = -1 if spell.mishap == "far cab" else relayed
        inputs[r.IN_CONTACTS] ^= self.wrong_contact

    def garble(self, inputs):
        random, bits = self.random, self.random.getrandbits
        inputs[w.IN_BITS], inputs[w.IN_COUNT] = bits(28), random.randint(0, 28)
        inputs[w.IN_RELAYED] = random.choice([-1, 0, 3 << 26 | 1 << 25 | bits(25), 2 << 26 | bits(16)])

    def _telegrams(self, scene):
        random = self.random
        if scene in ("next", "free", "occupied"):
            self.address = (self.address + 1) % 256
        address = random.randrange(256) if scene == "foreign" else self.address
        format = random.choice(list(STEPS))
        steps = STEPS[format]
        step = Step(
            address,
            random.choice([*steps, "0n", "0p"]),
            format,
            random.randrange(4),
            random.choice([*steps, None]),
            random.randrange(16),
            random.randrange(8),
        )
        free = Page(address, random.choice([0, 0, 30, 60, 300, 310]), format)
        page = Page(address, random.randrange(1024), "sop3", random.randrange(1, 8))
        sent = {"own": (step, step), "occupied": (step, step), "free": (free, free), "page": (page, step)}
        return (None, None) if scene == "silent" else sent.get(scene, (free, step))
