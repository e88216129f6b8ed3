"""A test stand for SHP that gives the channel a speed, dips and contacts. The relays work."""

from array import array
from collections import namedtuple

from channel_a.shp import Channel

BUTTON, CLOSED, ISOLATION, HIGH = 1, 2, 16, 32
MAGNET_LAMP, VIGILANCE_LAMP, HORN, AWAITS_RELEASE = 1, 2, 4, 8
MAGNET, VIGILANCE, BUTTON_HELD, SWITCHED_ON, SENSOR = 13, 14, 15, 16, 17
SOUND, STANDSTILL = 4, 16
RUBBISH = 0x2AAAAAAA
AT_SPEED = 5000  # mm/s

Decision = namedtuple("Decision", "permits orders withhold reason mode speed limit status prompts")


class Stand:
    """What `run` is given holds until it is changed."""

    def __init__(self, design_speed_kmh=160, dips=0):
        self.channel = Channel(800, 800, 800, 100, design_speed_kmh)
        self.now = {"speed": 0, "down": False, "isolated": False, "high": True}
        self.dips = dips
        self.relays = 0

    def measure(self, elapsed=0):
        now = self.now
        contacts = CLOSED | BUTTON * now["down"] | ISOLATION * now["isolated"] | HIGH * now["high"] | self.relays << 12
        mine = array("i", [RUBBISH] * 7)
        self.channel.measure(array("i", [elapsed, self.dips, RUBBISH, 0, 0, 0, 1, 1, 1, contacts]), mine)
        mine[0] = now["speed"]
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
            mine = self.measure()
            decision = self.decide(mine, mine)
        return decision

    def magnet(self):
        """One cycle, in which a magnet is passed."""
        self.dips = (self.dips + 1) % 65536
        return self.run()

    def press(self):
        """Three cycles, in the last of which the button goes down."""
        return self.run(3, down=True)

    def let_go(self):
        return self.run(3, down=False)

    def tap(self):
        self.press()
        return self.let_go()

    def stop(self):
        self.run(speed=0)
        while not (decision := self.run()).status & STANDSTILL:
            pass
        return decision


def shown(decision):
    """The prompts, and SHP's cause of the emergency brake or 0."""
    if not MAGNET <= decision.reason <= SENSOR:
        return decision.prompts, 0
    assert decision.permits == 0
    return decision.prompts, decision.reason


def ready_stand(**settings):
    """It stands, with its brake released and its self-test passed."""
    stand = Stand(**settings)
    stand.stop()
    stand.tap()
    assert stand.run(90)[:4] == (1, 0, 0, 0)
    return stand


def prompted_stand(cycles_left=0):
    """It runs, and the vigilance lamp lights in so many cycles. Most of the minute is skipped."""
    stand = ready_stand()
    stand.channel._running_cycles = 2999 - cycles_left
    stand.run(speed=AT_SPEED)
    return stand
