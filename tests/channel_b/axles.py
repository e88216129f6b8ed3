"""Test rigs for `measure`: they turn the three axles, and say what the channels have agreed."""

from array import array
from collections import namedtuple

from channel_b import Channel
from tests.channel_b.rig import DRIVE, MEASURED, P20, RUBBISH, Rig

Measurement = namedtuple("Measurement", MEASURED)
# A wheel of 678 mm with 71 pulses has edges of 5000 µm. In samples of 12500 µs the window is 0.1 s, so one edge in the
# window reads 50 mm/s, and one edge in every sample 400 mm/s.
WHEEL_MM, PULSES, SAMPLE_US = 678, 71, 12500


class Axles:
    """Three axles on a channel whose window is full of standstill."""

    def __init__(self, wheels=(WHEEL_MM,) * 3, pulses=PULSES, condemned=0, flags=0, powered=False, settle=9):
        self.channel = Channel(*wheels, pulses, 90)
        self.edges = [65530, 3, 40000]
        if powered:
            rig = Rig(channel=self.channel)
            rig.run(100)
            rig.close(P20 | DRIVE).run(2)
            self.peek()
        self.turn(0, 0, 0, samples=settle)
        if condemned or flags:
            self.agree(condemned, flags)

    def agree(self, condemned=0, flags=0):
        mine, theirs = array("i", [0] * 7), array("i", [0, 0, 0, 0, 0, condemned, flags])
        self.channel.decide(mine, theirs, array("i", [0] * 14))
        return self

    def turn(self, *changes, samples=1, elapsed_us=SAMPLE_US, phases=(1, 6, 4), bits="", contacts=0, relayed=0):
        record = array("i", [RUBBISH] * 7)
        for _ in range(samples):
            self.edges = [(count + change) % 65536 for count, change in zip(self.edges, changes, strict=True)]
            inputs = [elapsed_us, int(bits or "0", 2), len(bits), *self.edges, *phases, contacts, relayed]
            self.channel.measure(memoryview(array("i", inputs)), memoryview(record))
        return Measurement(*record)

    def peek(self):
        """The measurement of a sample that is dropped."""
        return self.turn(0, 0, 0, elapsed_us=0)

    def hear(self, bits, size):
        return [self.turn(0, 0, 0, bits=bits[start : start + size]).heard for start in range(0, len(bits), size)][-1]


class Dials(Axles):
    """Axles whose readings are set to the mm/s, by edges of 100 µm: finer than any train's, to reach each threshold."""

    def __init__(self, **options):
        super().__init__(pulses=50 * PULSES, **options)
        self.window = [(0, 0, 0)] * 7

    def read(self, *readings, samples=1, **arguments):
        for _ in range(samples):
            changes = [reading - sum(past) for reading, *past in zip(readings, *self.window, strict=True)]
            self.window = [*self.window[1:], changes]
            measured = self.turn(*changes, **arguments)
        return measured

    def verdict(self, *readings, most=510, **arguments):
        """In which sample from now the condemned set changes, and to what."""
        before = self.peek().condemned
        for sample in range(1, most + 1):
            if (condemned := self.read(*readings, **arguments).condemned) != before:
                return sample, condemned
        return None
