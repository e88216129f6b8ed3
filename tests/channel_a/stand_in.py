"""The smallest system, with records of 10, 7 and 9 words, and a test stand for it."""

from array import array
from collections import namedtuple

from channel_a.core.channel import Core
from channel_a.core.events import Events

FIRST_BUTTON, CLOSED, CONFIRMED, DRIVE, ISOLATION, LINK_DOWN = 1, 2, 4, 8, 16, 1 << 15
RUBBISH = 0x2AAAAAAA

Decision = namedtuple("Decision", "permits orders withhold reason mode speed limit status event")


class StandIn(Core):
    """Input 1 is an event and input 2 its bits of the memory word. The verdict is left to the test."""

    def power_up(self):
        self.events = Events()

    def restart(self):
        self.events.restart()

    def sense(self, inputs, mine, sampled):
        mine[2] = self.events.offer(inputs[1])
        mine[3] = sampled
        return inputs[2]

    def judge(self, agreed, mine, theirs, decision):
        decision[8] = self.events.take(mine[2], theirs[2])
        return 4 * agreed.contacts.first_button | 8 * agreed.contacts.isolation


class Stand:
    """Gives the core a speed, a way and contacts, which hold until they are changed. The relays work."""

    def __init__(self, design_speed_kmh=350, **settings):
        self.channel = StandIn(800, 800, 800, 100, design_speed_kmh, **settings)
        self.now = {"speed": 0, "moved": 0, "contacts": CLOSED, "flags": 0}
        self.relays = 0

    def give(self, **parts):
        for name, value in parts.items():
            assert hasattr(self.channel.verdict, name)
            setattr(self.channel.verdict, name, value)
        return self

    def measure(self, event=0, memory=0, elapsed=0):
        mine = array("i", [RUBBISH] * 7)
        contacts = self.now["contacts"] | self.relays << 12
        self.channel.measure(array("i", [elapsed, event, memory, 0, 0, 0, 1, 1, 1, contacts]), mine)
        return mine

    def decide(self, mine, theirs):
        words = array("i", [RUBBISH] * 9)
        self.channel.decide(mine, theirs, words)
        self.relays = 0 if words[2] else words[0]
        return Decision(*words)

    def hold(self):
        words = array("i", [RUBBISH] * 9)
        self.channel.hold(words)
        self.relays = 0
        return Decision(*words)

    def run(self, cycles=1, **changes):
        assert changes.keys() <= self.now.keys()
        self.now.update(changes)
        for _ in range(cycles):
            mine = self.measure(memory=self.now["flags"])
            mine[0], mine[1] = self.now["speed"], self.now["moved"]
            decision = self.decide(mine, mine)
        return decision


def ready_stand(**settings):
    """It stands in mode 2 under a limit of 350 km/h, and has passed its self-test."""
    stand = Stand(**settings).give(mode=2, limit_kmh=350)
    assert stand.run(100, contacts=CLOSED | CONFIRMED)[:4] == (1, 0, 0, 0)  # a slow brake must take over from the test
    stand.now["contacts"] = CLOSED
    return stand


def running_stand(speed, **settings):
    stand = ready_stand(**settings)
    stand.run(speed=100, contacts=CLOSED | DRIVE)
    stand.run(speed=speed, contacts=CLOSED)
    return stand
