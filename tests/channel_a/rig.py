"""Test stands for one channel: `Train` for the logic, `Axles` and `Dials` for odometry."""

from array import array
from collections import namedtuple
from dataclasses import dataclass, replace

from channel_a import Channel
from tests.channel_a.encoder import p, step, thrice

TN, TR, TA, TB, TBN = 1, 2, 4, 8, 16  # contacts of the mode switch
RUN, LEFT, RIGHT = 1, 2, 4
CUT, SERVICE, PARKING = 1, 2, 4
READY, TEST_DUE, RECEPTION, P20, STANDSTILL, BARRED, MANUAL, ACTIVE = 1, 2, 4, 8, 16, 32, 64, 1024
RETURNING, BLIND, APART, SPIN, PLACED = (1 << bit for bit in range(20, 25))
REASONS = (
    "none odometry relay_fault train_link far_cab_link brake_unconfirmed brake_ineffective rollaway reverse restart "
    "self_test mode_refused doors_open stop_0n vigilance stop_0p no_information not_activated overspeed at_limit"
).split()
GLIDE = 176  # cycles to standstill after wheels stop dead from 1000 mm/s or more
RUBBISH = 0x2AAAAAAA  # fills a record before each call, which must write every word

Measurement = namedtuple("Measurement", "speed moved heard relayed contacts condemned memory")
Decision = namedtuple(
    "Decision", "permits orders withhold reason mode speed limit status block step next distance free telegram"
)

# The first four words of a decision: permits, orders, withhold and reason.
FREE = (RUN, 0, 0, "none")
OVERSPEED = (RUN, CUT | SERVICE, 0, "overspeed")


def emergency(reason, parked=False):
    return 0, CUT | SERVICE | PARKING * parked, 0, reason


def memory_word(home=-1, active=0, backwards=0, bar=-1):
    return home + 1 | active << 9 | backwards << 10 | (bar + 1) << 11


def measure(channel, elapsed=0, bits=0, count=0, edges=(0, 0, 0), phases=(1, 1, 1), contacts=0, relayed=0):
    mine = array("i", [RUBBISH] * 7)
    channel.measure(array("i", [elapsed, bits, count, *edges, *phases, contacts, relayed]), mine)
    return Measurement(*mine)


def decide(channel, mine, theirs):
    return _decision(channel.decide, array("i", mine), array("i", theirs))


def hold(channel):
    return _decision(channel.hold)


def _decision(call, *records):
    words = array("i", [RUBBISH] * 14)
    call(*records, words)
    assert 0 <= words[3] < len(REASONS)
    return Decision(*words)._replace(reason=REASONS[words[3]])


@dataclass
class Situation:
    speed: int = 0
    moved: int = 0
    heard: int = 0
    relayed: int = 0
    condemned: int = 0
    flags: int = 0
    switch: int = TR
    p20: bool = False
    closed: bool = True
    confirmed: bool = False
    drive: bool = False
    manual: int = 0
    test_button: bool = False
    link_down: bool = False
    read_back: int | None = None  # None: the relays work


class Train:
    """Gives the logic whatever measurements a procedure asks for. A setting holds until it is changed."""

    def __init__(self, design_speed=100, **settings):
        self.channel = Channel(800, 800, 800, 100, design_speed)
        self.now = Situation(**settings)
        self.relays = 0

    def run(self, cycles=1, theirs=None, **changes):
        """Returns the last decision. `theirs` names the words in which the other channel's measurement differs."""
        now = self.now = replace(self.now, **changes)
        contacts = now.p20 | now.closed << 1 | now.confirmed << 2 | now.drive << 3 | now.switch << 4
        contacts |= now.manual << 9 | now.test_button << 11 | now.link_down << 15
        for _ in range(cycles):
            read_back = self.relays if now.read_back is None else now.read_back
            own = measure(self.channel, contacts=contacts | read_back << 12, relayed=now.relayed)
            condemned, memory = own.condemned | now.condemned, own.memory | now.flags
            mine = Measurement(now.speed, now.moved, now.heard, *own[3:5], condemned, memory)
            decision = decide(self.channel, mine, mine._replace(**theirs) if theirs else mine)
            self.relays = 0 if decision.withhold else decision.permits
        return decision

    def hear(self, word, **changes):
        """One cycle with this word, by whichever path the mode listens to; silence follows."""
        decision = self.run(heard=word, relayed=word, **changes)
        self.now = replace(self.now, heard=0, relayed=0)
        return decision

    def travel(self, way_mm, word=0):
        """Cover a distance in one cycle, which is silent unless a word is given."""
        decision = self.hear(word, speed=way_mm * 50)
        self.now.speed = 0
        return decision

    def hold(self):
        self.relays = 0
        return hold(self.channel)

    def memory(self):
        """home, active, reversed, bar"""
        word = measure(self.channel).memory
        return (word & 511) - 1, word >> 9 & 1, word >> 10 & 1, (word >> 11 & 511) - 1


def ready_train(**settings):
    """A train that stands, has passed its self-test and has heard nothing."""
    train = Train(**settings)
    assert train.run(100).permits == RUN
    return train


def activated_train(kmh=60, address=7, length_m=0, switch=TR, design_speed=100, slope=0, **fields):
    """A ready train that has just been activated, and goes on hearing its step."""
    train = ready_train(design_speed=design_speed, switch=TBN if switch == TBN else TR)
    train.hear(thrice(p(address, length_m, slope)), p20=True)
    word = thrice(step(address, kmh, **fields))
    assert train.run(heard=word, relayed=word, p20=False, switch=switch).status & ACTIVE
    return train


def in_silence(*args, **settings):
    """An activated train that no longer hears its block."""
    train = activated_train(*args, **settings)
    train.now.heard = train.now.relayed = 0
    return train


def placed_train(address=7, **settings):
    """A ready train that has heard the step of its block, but no P."""
    train = ready_train(**settings)
    train.hear(thrice(step(address, 60)))
    return train


def running_train(speed, **settings):
    """An activated train that has pulled away, and now coasts."""
    train = activated_train(**settings)
    train.run(drive=True, speed=100)
    train.run(drive=False, speed=speed)
    return train


def cycles_to_ineffective(train, **changes):
    """At an unchanging speed, with the brake wanted and confirmed."""
    reasons = [train.run(closed=False, confirmed=True, **changes).reason for _ in range(130)]
    return reasons.index("brake_ineffective") + 1 if "brake_ineffective" in reasons else None


class Axles:
    """Turns the three tachometers. By default an edge is 4000 um, so one edge in the window reads 25 mm/s."""

    def __init__(self, wheels=(764, 764, 764), pulses=100, start=(0, 0, 0)):
        self.channel = Channel(*wheels, pulses, 90)
        self.edges = start
        self.first = measure(self.channel, 20000, edges=start)

    def turn(self, *edges, cycles=1, elapsed=20000, phases=(1, 1, 1)):
        """Add so many edges a cycle to each counter. Returns the last measurement."""
        for _ in range(cycles):
            self.edges = [(counter + change) % 65536 for counter, change in zip(self.edges, edges, strict=True)]
            measurement = measure(self.channel, elapsed, edges=self.edges, phases=phases)
        return measurement

    def condemn(self, tachometers):
        """The other channel has condemned these."""
        mine = measure(self.channel, edges=self.edges)
        decide(self.channel, mine, mine._replace(condemned=tachometers))
        return self


class Dials:
    """Gives the tachometers exact readings at once, up to 7500 mm/s. No wheel is so fine: an edge is set to 160 um."""

    def __init__(self, condemned=0, scores=(0, 0, 0), **agreed):
        self.axles = Axles().condemn(condemned)
        self.channel = self.axles.channel
        odometry = self.channel._odometry
        self.tachometers = odometry.one, odometry.two, odometry.three
        for tachometer, score in zip(self.tachometers, scores, strict=True):
            tachometer.edge_um, tachometer.score = 160, score
        self.window = [(0, 0, 0)] * 7
        self.agree(**agreed)

    def agree(self, powered=False, apart=False, spin=False):
        """As if the last decision had left these."""
        self.channel._movement.powered, self.channel._agreed.apart, self.channel._agreed.spin = powered, apart, spin
        return self

    def show(self, *readings, cycles=1, phases=(1, 1, 1)):
        for _ in range(cycles):
            edges = [reading - sum(sample[at] for sample in self.window) for at, reading in enumerate(readings)]
            assert max(map(abs, edges)) <= 7500
            self.window = [*self.window[1:], edges]
            measurement = self.axles.turn(*edges, phases=phases)
        return measurement

    def scores(self):
        return tuple(tachometer.score for tachometer in self.tachometers)
