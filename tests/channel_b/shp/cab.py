"""A test rig for SHP: it sets the speed directly, counts the sensor's dips, and plays the three relays."""

from array import array
from collections import namedtuple
from copy import deepcopy
from functools import cache

from channel_b.shp import Channel

BUTTON, CLOSED, DRIVE, ISOLATION, HIGH = 1, 2, 8, 16, 32
MAGNET_LAMP, VIGILANCE_LAMP, HORN, WAITING = 1, 2, 4, 8
READY, SOUND, STANDSTILL = 1, 4, 16
RESTART, SELF_TEST, MAGNET, VIGILANCE, BUTTON_HELD, SWITCHED_ON, SENSOR = 9, 10, 13, 14, 15, 16, 17
RUBBISH = 0x2AAAAAAA  # records are handed over dirty
DESIGN_KMH, AT_SPEED = 160, 4444  # the second is a tenth of the first, in mm/s
CREEP = 100  # no standstill, but standstill comes 10 cycles after it

Decision = namedtuple("Decision", "permits orders withhold reason mode speed limit status prompts")


class Cab:
    """A channel just switched on. `speed`, `moved`, `dips` and the contacts stay as set."""

    def __init__(self, contacts=CLOSED | HIGH, design_speed_kmh=DESIGN_KMH, dips=0):
        self.channel = Channel(800, 800, 800, 80, design_speed_kmh)
        self.contacts, self.dips = contacts, dips
        self.speed = self.moved = self.relays = 0

    def measure(self, elapsed_us=0):
        """By default odometry drops the sample, which is quick."""
        mine = array("i", [RUBBISH] * 7)
        contacts = self.contacts | self.relays << 12
        self.channel.measure(array("i", [elapsed_us, self.dips, RUBBISH, 0, 0, 0, 1, 1, 1, contacts]), mine)
        mine[0], mine[1] = self.speed, self.moved
        return mine

    def decide(self, mine, theirs):
        decision = array("i", [RUBBISH] * 9)
        self.channel.decide(mine, theirs, decision)
        self.relays = 0 if decision[2] else decision[0]
        return Decision(*decision)

    def hold(self):
        self.measure()
        decision = array("i", [RUBBISH] * 9)
        self.channel.hold(decision)
        self.relays = 0
        return Decision(*decision)

    def run(self, cycles=1, **settings):
        vars(self).update(settings)
        for _ in range(cycles):
            mine = self.measure()
            decision = self.decide(mine, mine)
        return decision

    def close(self, contacts):
        self.contacts |= contacts
        return self

    def open(self, contacts):
        self.contacts &= ~contacts
        return self

    def magnet(self):
        return self.run(dips=(self.dips + 1) % 65536)

    def press(self):
        return self.close(BUTTON).run(3)

    def let_go(self):
        return self.open(BUTTON).run(3)

    def tap(self):
        self.press()
        return self.let_go()

    def changes(self, cycles, **settings):
        """The prompts and the reason in the next cycle, which is 1, and in each later one that changes them."""
        found, last = {}, None
        for cycle in range(1, cycles + 1):
            decision = self.run(**settings)
            if shown(decision) != last:
                found[cycle] = last = shown(decision)
        return found


def shown(decision):
    return decision.prompts, decision.reason


def ready(**options):
    """A standing train whose driver has answered, and which has passed its self-test."""
    cab = Cab(**options)
    cab.run(10)
    cab.tap()
    assert cab.run(90).status & READY
    return cab


@cache
def _nearly_prompted():
    cab = ready()
    assert cab.changes(2700, speed=AT_SPEED) == {1: (0, 0)}
    return cab


def prompt_due_in(cycles):
    """A running train whose vigilance lamp lights in that cycle from now; with 0 it has just lit."""
    cab = deepcopy(_nearly_prompted())
    cab.run(300 - cycles)
    return cab
