"""Random input histories. A history is a list of spells, in each of which the surroundings stay much the same."""

import math
from dataclasses import dataclass

from hypothesis import strategies as st

from firmware import records as r
from hil.systems.sop.antenna import Antenna
from hil.telegram.codec import STEPS, Page, Step, to_message

PHASES = (1, 3, 2, 6, 4, 5)
MISHAPS = (
    "noise",
    "skew",
    "hold",
    "tacho",
    "two tachos",
    "all tachos",
    "illegal phases",
    "late",
    "read-back",
    "contacts",
    "switch",
    "train link",
    "far cab",
    "garbage",
    "restart",
)


@dataclass
class Spell:
    cycles: int
    speed_m_s: float
    loop: str
    mode: int
    contacts: int
    mishap: str | None


def _usually(common, rare, odds=3):
    return st.integers(0, odds).flatmap(lambda roll: rare if roll == odds else common)


settings = st.tuples(*[st.integers(600, 1000)] * 3, st.integers(60, 100), st.integers(20, 100))
spells = st.builds(
    Spell,
    cycles=st.sampled_from([1, 4, 12, 30, 110, 170, 320]),
    speed_m_s=st.sampled_from([0, 0, 0, 0.05, 0.6, -0.6, 3, -3, 6, 12, 33]),
    loop=st.sampled_from(["own", "own", "next", "next", "free", "occupied", "foreign", "page", "silent"]),
    mode=_usually(st.just(1), st.integers(0, 4), odds=2),
    contacts=_usually(
        st.builds(lambda bits: bits | r.DOORS_CLOSED, st.integers(0, 15)),
        st.builds(lambda low, high: low | high * r.MANUAL_LEFT, st.integers(0, 15), st.integers(0, 7)),
    ),
    mishap=_usually(st.none(), st.sampled_from(MISHAPS), odds=2),
)
histories = st.lists(spells, min_size=6, max_size=14)

ACTIVATION = [
    Spell(110, 0, "silent", 1, r.DOORS_CLOSED, None),
    Spell(30, 0, "next", 1, r.DOORS_CLOSED | r.BUTTON, None),
]


class Surroundings:
    """Makes two boards' input records from spells. The read-back follows the decisions, so self-tests can pass."""

    def __init__(self, vehicle, random):
        self.random = random
        self.edges_per_m = [6000 * vehicle[3] / (math.pi * wheel_mm) for wheel_mm in vehicle[:3]]
        self.edges = [random.uniform(0, 65536) for _ in range(3)]
        self.speed_m_s = 0.0
        self.address = random.choice([0, 7, 254])
        self.antenna = Antenna(random.getrandbits(16))
        self.relays = 0
        self.previous = None

    def follow(self, decision):
        self.relays = 0 if decision[r.WITHHOLD] else decision[r.PERMITS] & 7

    def play(self, spell):
        random = self.random
        first, then = self._telegrams(spell.loop)
        factors = [1.0] * 3
        for index in random.sample(range(3), {"tacho": 1, "two tachos": 2, "all tachos": 3}.get(spell.mishap, 0)):
            factors[index] = random.choice([0, 0, 0, 0.5, 0.9, 1.3, -1])
        wrong_bits = random.getrandbits(16)
        for cycle in range(spell.cycles):
            self.speed_m_s += max(-0.034, min(spell.speed_m_s - self.speed_m_s, 0.1))
            for index in range(3):
                self.edges[index] += self.speed_m_s * 0.02 * self.edges_per_m[index] * factors[index]
            inputs = self._inputs(spell, first if cycle < 12 else then, wrong_bits)
            other = self.previous if spell.mishap == "skew" and self.previous else inputs
            self.previous = inputs
            yield inputs, self._garbage() if spell.mishap == "garbage" else other

    def _telegrams(self, loop):
        random = self.random
        if loop in ("next", "free", "occupied"):
            self.address = (self.address + 1) % 256
        address = random.randrange(256) if loop == "foreign" else self.address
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
        return (None, None) if loop == "silent" else sent.get(loop, (free, step))

    def _inputs(self, spell, telegram, wrong_bits):
        random, mishap = self.random, spell.mishap
        bits = self.antenna.receive(telegram, 0, 0.015 if mishap == "noise" else 0)
        contacts = spell.contacts | r.ISOLATION << spell.mode | self.relays << r.READ_BACK_SHIFT
        contacts ^= {
            "read-back": 1 << r.READ_BACK_SHIFT + wrong_bits % 3,
            "contacts": random.getrandbits(12),
            "switch": r.ISOLATION << wrong_bits % 5,
            "train link": r.TRAIN_LINK_DOWN,
        }.get(mishap, 0)
        phases = [PHASES[math.floor(edges) % 6] for edges in self.edges]
        if mishap == "illegal phases":
            phases[wrong_bits % 3] &= ~1
        relayed = random.choice([2, 3, 3, 3]) << 26 | to_message(telegram) if telegram else 0
        return [
            random.choice([9999, 10000, 25000, 40000, 40001]) if mishap == "late" else random.randint(19900, 20100),
            bits or 0,
            0 if bits is None else 24,
            *(math.floor(edges) & 0xFFFF for edges in self.edges),
            *phases,
            contacts,
            -1 if mishap == "far cab" else relayed,
        ]

    def _garbage(self):
        random = self.random
        return [
            random.randint(5000, 45000),
            random.getrandbits(28),
            random.randint(0, 28),
            *(random.getrandbits(16) for _ in range(3)),
            *(random.getrandbits(3) for _ in range(3)),
            random.getrandbits(16),
            random.choice([-1, 0, 3 << 26 | 1 << 25 | random.getrandbits(25), 2 << 26 | random.getrandbits(16)]),
        ]
