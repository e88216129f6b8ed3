"""A test rig for `decide`: it sets the measurements directly, and plays the three relays."""

from array import array
from collections import namedtuple

from channel_b import Channel
from tests.channel_b.encoder import p, step, word

P20, CLOSED, CONFIRMED, DRIVE, TN, TR, TA, TB, TBN, LEFT, RIGHT, TEST = (1 << bit for bit in range(12))
LINK_DOWN = 1 << 15
MODES = {None: 0, TN: 1, TR: 2, TA: 3, TB: 4, TBN: 5}
RUN, LEFT_DOORS, RIGHT_DOORS = 1, 2, 4
CUT, SERVICE, PARKING = 1, 2, 4
READY, DUE, RECEPTION, GRANTED, STANDSTILL, BARRED, MANUAL = (1 << bit for bit in range(7))
ACTIVE = 1024
REASONS = (
    "none odometry relay_fault train_link far_cab_link brake_unconfirmed brake_ineffective rollaway reverse restart "
    "self_test mode_refused doors_open stop_0n vigilance stop_0p no_information not_activated overspeed at_limit"
).split()
MEASURED = ("speed", "moved", "heard", "relayed", "contacts", "condemned", "memory")
RUBBISH = 0x2AAAAAAA  # records are handed over dirty
RETURNING, BLIND, APART, SPIN = (1 << bit for bit in range(20, 24))
PLACED = 1 << 24
GLIDE_CYCLES = 176  # to standstill, after wheels that stop dead from 1 m/s or more
HOME, NEXT, FAR, NO_LOOP = 10, 11, 77, 256
FRESH = word(step(HOME, 60))  # keeps an activated train informed
TOO_FAST = 18000  # for 60 km/h

Decision = namedtuple(
    "Decision", "permits orders withhold reason mode speed limit status block step ahead distance free telegram"
)


def _decision(record):
    return Decision(*record[:3], REASONS[record[3]], *record[4:])


class Rig:
    """A channel just switched on. `speed`, `moved`, `relayed`, `condemned`, `flags` and the contacts stay as set."""

    def __init__(self, contacts=TR | CLOSED, design_speed_kmh=90, channel=None):
        self.channel = channel or Channel(800, 800, 800, 80, design_speed_kmh)
        self.contacts = contacts
        self.speed = self.moved = self.relayed = self.condemned = self.flags = 0
        self.relays = self.inverted_relays = 0
        self.last = None

    def measure(self):
        record = array("i", [RUBBISH] * 7)
        self.channel.measure(array("i", [20000, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0]), record)
        return record

    def run(self, cycles=1, heard=0, mine=None, theirs=None, **settings):
        """Run some cycles and return the last decision. `mine` and `theirs` override words of one measurement."""
        vars(self).update(settings)
        for _ in range(cycles):
            own = self.measure()
            contacts = self.contacts | (self.relays ^ self.inverted_relays) << 12
            own[:6] = array("i", [self.speed, self.moved, heard, self.relayed, contacts, own[5] | self.condemned])
            own[6] |= self.flags
            other = own[:]
            for record, overrides in ((own, mine), (other, theirs)):
                for name, value in (overrides or {}).items():
                    record[MEASURED.index(name)] = value
            decision = array("i", [RUBBISH] * 14)
            self.channel.decide(own, other, decision)
            self.relays = 0 if decision[2] else decision[0]
        self.last = _decision(decision)
        return self.last

    def hold(self):
        self.measure()
        decision = array("i", [RUBBISH] * 14)
        self.channel.hold(decision)
        self.relays = 0
        return _decision(decision)

    def close(self, contacts):
        self.contacts |= contacts
        return self

    def open(self, contacts):
        self.contacts &= ~contacts
        return self

    def select(self, position):
        return self.open(TN | TR | TA | TB | TBN).close(position)

    def hear(self, message, copies=3):
        """One cycle with a message, from the far cab if the switch is at TBN."""
        if not self.contacts & TBN:
            return self.run(heard=word(message, copies))
        self.run(relayed=word(message, copies))
        self.relayed = 0
        return self.last

    def travel(self, way_mm):
        """Cover a way in one cycle, which only the track logic should be asked about, and stop."""
        self.run(speed=way_mm * 50)
        self.speed = 0
        return self.last

    def cycles_until(self, happened, most=400, **arguments):
        """In which cycle from now `happened(decision)` first holds, or None."""
        return next((cycle for cycle in range(1, most + 1) if happened(self.run(**arguments))), None)

    def cycles_until_reason(self, reason, most=400, **arguments):
        return self.cycles_until(lambda decision: decision.reason == reason, most, **arguments)


def standing(position=TR, **options):
    """A standing train that has passed its self-test and is not activated."""
    rig = Rig(position | CLOSED, **options)
    assert rig.run(100).status & READY
    return rig


def activated(kmh=60, position=TR, length_m=0, design_speed_kmh=90, address=HOME, **fields):
    """A standing train that has just been given a step in its block."""
    rig = standing(TBN if position == TBN else TR, design_speed_kmh=design_speed_kmh)
    rig.close(P20).hear(p(address, length_m))
    rig.open(P20).select(position).hear(step(address, kmh, **fields))
    assert rig.last.status & ACTIVE
    return rig


def running(speed=5000, kmh=60, **options):
    """An activated train that has pulled away and now coasts."""
    rig = activated(kmh, **options)
    rig.close(DRIVE).run(speed=speed)
    return rig.open(DRIVE)


def lapsed(**options):
    """An activated train that has heard nothing for too long."""
    rig = activated(**options)
    assert uninformed(rig.run(245))
    return rig


def restored(stored):
    """A channel just switched on with a stored memory word."""
    rig = Rig()
    rig.channel.restore(stored)
    return rig


def memory(home=-1, active=False, turned=False, barred_by=-1):
    return home + 1 | active << 9 | turned << 10 | barred_by + 1 << 11


def remembered(rig):
    """The memory word, but for `placed`."""
    return rig.measure()[6] & ~PLACED


def placed(rig):
    return bool(rig.measure()[6] & PLACED)


def outputs(decision):
    return decision.permits, decision.orders, decision.reason


def barred(decision):
    return bool(decision.status & BARRED)


def uninformed(decision):
    return decision.step == -1


def braking(rig, speed=5000):
    """Open the doors at this speed. The brake is confirmed from the next cycle."""
    rig.open(CLOSED | CONFIRMED).run(speed=speed)
    return rig.close(CONFIRMED)


def cycles_until_ineffective(rig, **arguments):
    return rig.cycles_until_reason("brake_ineffective", 130, **arguments)
