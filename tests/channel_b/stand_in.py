"""The smallest of systems, whose verdict the test dictates, and a rig that plays its train and relays."""

from array import array
from collections import namedtuple

from channel_b.core.channel import Core
from channel_b.core.events import Events
from tests.channel_b.rig import CLOSED, CONFIRMED, READY, RUBBISH

Decision = namedtuple("Decision", "permits orders withhold reason mode speed limit status event")


class StandIn(Core):
    """Records of 10, 7 and 9 words. Input word 1 is an event, and the decision's last word the one taken."""

    def power_up(self):
        self._events = Events()
        self.parts = {"mode": 2, "limit_kmh": 100}

    def restart(self):
        self._events.restart()

    def sense(self, inputs, mine):
        mine[2], mine[3] = self._events.offer(inputs[1]), 0
        return inputs[2]

    def judge(self, mine, theirs, decision):
        decision[8] = self._events.take(mine[2], theirs[2])
        for part, value in self.parts.items():
            getattr(self.verdict, part)  # no part is invented
            setattr(self.verdict, part, value)


class Train:
    """A train with closed doors. `speed`, `moved`, `flags` and `contacts` stay as set."""

    def __init__(self, design_speed_kmh=350, tested=True, **settings):
        self.channel = StandIn(800, 800, 800, 80, design_speed_kmh, **settings)
        self.contacts = CLOSED
        self.speed = self.moved = self.flags = self.relays = 0
        if tested:
            if self.channel.brake_s > 3:  # the self-test hands such a train over only to a confirmed service brake
                self.contacts |= CONFIRMED
            assert self.run(100).status & READY
            self.contacts = CLOSED

    def say(self, **parts):
        self.channel.parts.update(parts)
        return self

    def measure(self, event=0, memory=0):
        mine = array("i", [RUBBISH] * 7)
        self.channel.measure(array("i", [20000, event, memory, 0, 0, 0, 1, 1, 1, 0]), mine)
        mine[0], mine[1], mine[4] = self.speed, self.moved, self.contacts | self.relays << 12
        mine[6] |= self.flags
        return mine

    def decide(self, mine, theirs):
        decision = array("i", [RUBBISH] * 9)
        self.channel.decide(mine, theirs, decision)
        self.relays = 0 if decision[2] else decision[0]
        return Decision(*decision)

    def hold(self):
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

    def cycles_until(self, happened, most=2500, **settings):
        """In which cycle from now `happened(decision)` first holds, or None."""
        return next((cycle for cycle in range(1, most + 1) if happened(self.run(**settings))), None)
