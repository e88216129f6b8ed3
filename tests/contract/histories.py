"""Random input histories. A history is a list of spells, in each of which the surroundings stay much the same."""

import itertools
import math
from dataclasses import dataclass, replace
from random import Random

from hypothesis import strategies as st

from firmware import records as r
from firmware import settings

PHASES = (1, 3, 2, 6, 4, 5)
TOP_M_S = 350 / 3.6
MISHAPS = (
    "skew",
    "hold",
    "tacho",
    "two tachos",
    "all tachos",
    "illegal phases",
    "leap",
    "late",
    "read-back",
    "contacts",
    "train link",
    "garbage",
    "restart",
    "restart with memory",
)
RANGES = settings.RANGES[: settings.WIRING] + settings.RANGES[settings.SYSTEM + 1 :]
"""Of a channel's arguments."""
ORDINARY = (860, 850, 840, 80, 90, 3, 50)
EXTREMES = [
    (*[wheel_mm] * 3, pulses, 350, *brake) for wheel_mm, pulses, *brake in [(1000, 60, 40, 10), (600, 100, 3, 100)]
]


@dataclass
class Spell:
    cycles: int
    speed_m_s: float
    scene: str
    """One of the track's `SCENES`."""
    switches: int
    """Contacts of the system's that stay as they are."""
    contacts: int = r.DOORS_CLOSED
    """The core's, and the first button."""
    mishap: str | None = None


class Track:
    """A system's share of a history: what its track sends, and how its switches and buttons are worked."""

    SCENES: tuple[str, ...]
    """What the track can do in a spell. Name one twice to have it twice as often."""
    SWITCHES: tuple[int, ...] = (0, r.ISOLATION)
    """The contacts of each position of its switches, the usual one first."""
    MISHAPS: tuple[str, ...] = ()
    """Its own, besides the platform's."""
    OPENING: list[Spell]
    """From power-up, through the self-test's 110 cycles at rest, until the train may run."""
    DIRECTED: list[list[Spell]] = []
    """Histories that follow the opening, for the reasons that chance does not reach."""

    def __init__(self, random):
        self.random = random

    def begin(self, spell):
        """Called before each spell."""

    def fill(self, inputs, spell, cycle):
        """Sets the system's words of one cycle's input record, and may change its contacts."""
        raise NotImplementedError

    def garble(self, inputs):
        """Sets the system's words to anything that its drivers could deliver."""
        raise NotImplementedError


def _usually(common, rare, odds=3):
    return st.integers(0, odds).flatmap(lambda roll: rare if roll == odds else common)


vehicles = st.tuples(*(st.sampled_from(ends) | st.integers(*ends) for ends in RANGES))


def at_random(track):
    """The strategy for a track's histories: from cold, from its opening, or from there at up to 350 km/h."""
    spells = st.builds(
        Spell,
        cycles=st.sampled_from([1, 4, 12, 30, 110, 170, 320]),
        speed_m_s=st.sampled_from([0, 0, 0, 0.05, 0.6, -0.6, 3, -3, 6, 12, 33, TOP_M_S]),
        scene=st.sampled_from(track.SCENES),
        switches=_usually(st.just(track.SWITCHES[0]), st.sampled_from(track.SWITCHES), odds=2),
        contacts=_usually(
            st.builds(lambda bits: bits | r.DOORS_CLOSED, st.integers(0, 15)),
            st.builds(lambda low, high: low | high * r.MANUAL_LEFT, st.integers(0, 15), st.integers(0, 7)),
        ),
        mishap=_usually(st.none(), st.sampled_from(MISHAPS + track.MISHAPS), odds=2),
    )
    fast = st.floats(40, TOP_M_S).map(lambda speed_m_s: [*track.OPENING, _driving(track, 20, speed_m_s, "leap")])
    preludes = st.sampled_from([[], track.OPENING]) | fast
    return st.builds(list.__add__, preludes, st.lists(spells, min_size=6, max_size=14))


def _driving(track, cycles, speed_m_s, mishap=None):
    return Spell(cycles, speed_m_s, track.SCENES[0], track.SWITCHES[0], r.DOORS_CLOSED | r.DRIVE, mishap)


def sample(track):
    """One short history with every mishap, which ends at top speed."""
    choose = Random(0).choice
    troubles = [
        Spell(12, choose([0, 6]), choose(track.SCENES), track.SWITCHES[0], choose([2, 6, 10, 11]), mishap)
        for mishap in (None, None, *track.MISHAPS, *MISHAPS)
    ]
    return [*track.OPENING, *troubles, _driving(track, 30, TOP_M_S, "leap")]


def systematic(track):
    """Vehicles and histories: each mishap in each position of the switches, each at top speed, and the directed."""
    mishaps = MISHAPS + track.MISHAPS
    for seed, (switches, mishap) in enumerate(itertools.product(track.SWITCHES, mishaps)):
        choose = Random(seed).choice
        legs = [(20, [0], None), (170, [0.6, -0.6, 6, 12], mishap), (100, [0, 12], None)]
        spells = [
            Spell(cycles, choose(speeds), choose(track.SCENES), switches, choose([2, 6, 10, 11, 14]), trouble)
            for cycles, speeds, trouble in legs
        ]
        yield ORDINARY, track.OPENING + spells
    for vehicle in EXTREMES:
        troubles = [_driving(track, 40, TOP_M_S, mishap) for mishap in mishaps]
        yield vehicle, [*track.OPENING, _driving(track, 1000, TOP_M_S), *troubles]
    yield from ((ORDINARY, track.OPENING + spells) for spells in _for_the_core(track) + track.DIRECTED)


def _for_the_core(track):
    """Towards the core's reasons: over the design speed with each kind of failed brake, backwards, and open doors."""
    speeding = [_driving(track, 10, 24, "leap"), _driving(track, 40, 25.2), _driving(track, 320, 27)]
    confirmed = [replace(spell, contacts=spell.contacts | r.BRAKE_CONFIRMED) for spell in speeding]
    return [speeding, confirmed, [_driving(track, 60, -3)], [replace(_driving(track, 5, 0), contacts=0)]]


class Surroundings:
    """Makes two boards' input records from spells. The read-back follows the decisions, so self-tests can pass."""

    def __init__(self, system, track, vehicle, random):
        self.random = random
        self.track = track(random)
        self.words = system.fitting.RECORD_WORDS[0]
        self.edges_per_m = [6000 * vehicle[3] / (math.pi * wheel_mm) for wheel_mm in vehicle[:3]]
        self.edges = [random.uniform(0, 65536) for _ in range(3)]
        self.speed_m_s = 0.0
        self.relays = 0
        self.previous = None

    def follow(self, decision):
        self.relays = 0 if decision[r.WITHHOLD] else decision[r.PERMITS] & 7

    def play(self, spell):
        random = self.random
        self.track.begin(spell)
        factors = [1.0] * 3
        for index in random.sample(range(3), {"tacho": 1, "two tachos": 2, "all tachos": 3}.get(spell.mishap, 0)):
            factors[index] = random.choice([0, 0, 0, 0.5, 0.9, 1.3, -1])
        one_of_three = random.randrange(3)
        if spell.mishap == "leap":
            self.speed_m_s = spell.speed_m_s
        for cycle in range(spell.cycles):
            self.speed_m_s += max(-0.034, min(spell.speed_m_s - self.speed_m_s, 0.1))
            for index in range(3):
                self.edges[index] += self.speed_m_s * 0.02 * self.edges_per_m[index] * factors[index]
            inputs = self._inputs(spell, one_of_three)
            self.track.fill(inputs, spell, cycle)
            other = self.previous if spell.mishap == "skew" and self.previous else inputs
            self.previous = inputs
            yield inputs, self._garbage() if spell.mishap == "garbage" else other

    def _record(self, elapsed_us, edges, phases, contacts):
        return [elapsed_us, 0, 0, *edges, *phases, contacts] + [0] * (self.words - r.IN_CONTACTS - 1)

    def _inputs(self, spell, one_of_three):
        random, mishap = self.random, spell.mishap
        contacts = spell.contacts | spell.switches | self.relays << r.READ_BACK_SHIFT
        contacts ^= {
            "read-back": 1 << r.READ_BACK_SHIFT + one_of_three,
            "contacts": random.getrandbits(12),
            "train link": r.TRAIN_LINK_DOWN,
        }.get(mishap, 0)
        phases = [PHASES[math.floor(edges) % 6] for edges in self.edges]
        if mishap == "illegal phases":
            phases[one_of_three] &= ~1
        late = mishap == "late"
        elapsed_us = random.choice([9999, 10000, 25000, 40000, 40001]) if late else random.randint(19900, 20100)
        return self._record(elapsed_us, [math.floor(edges) & 0xFFFF for edges in self.edges], phases, contacts)

    def _garbage(self):
        bits = self.random.getrandbits
        edges, phases = [bits(16) for _ in range(3)], [bits(3) for _ in range(3)]
        inputs = self._record(self.random.randint(5000, 45000), edges, phases, bits(16))
        self.track.garble(inputs)
        return inputs
