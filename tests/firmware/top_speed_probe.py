"""Runs on MicroPython: two cycles, back to back, around a channel that reports the greatest of every word.

The heap is locked. The unix port's small integers are wider than a Pico's, so the test looks at those on CPython.
"""

import sys

from firmware.cycle import Cycle
from firmware.records import IN_CONTACTS, IN_ELAPSED_US, OUT_CLOCKING
from firmware.systems.sop import fitting

TOP_MM_S = 400_000
VEHICLE = (600, 600, 600, 100, 350, 3, 0, 40, 100)


class Program:
    """Stands for a channel's package, and for its `Channel`."""

    def __init__(self, identity):
        self.IDENTITY = identity
        self.Channel = lambda *settings: self
        self.measurement = (TOP_MM_S - identity + 1, TOP_MM_S * 25, 2**28 - 1, 2**28 - 1, 0xFFFF, 0, 0x10FFFFF)
        self.decision = (7, 7, 0, 31, 7, TOP_MM_S, 350, 2047, 255, 85, 85, 1023, 15, 2**28 - 1)

    def measure(self, inputs, mine):
        for word in range(len(mine)):
            mine[word] = self.measurement[word]

    def decide(self, mine, theirs, decision):
        self.hold(decision)

    def hold(self, decision):
        for word in range(len(decision)):
            decision[word] = self.decision[word]


class Store:
    last_power_up, word, usable, nearly_full = 0xFFFE, -1, True, False

    def __init__(self):
        self.records = 0

    def append(self, record):
        self.records += 1

    def write(self, word):
        return True


def new_pair(folder, log):
    return [Cycle(Program(identity), fitting, VEHICLE, folder, log, Store(), 0xFFF0) for identity in (1, 2)]


def run(pair):
    for _ in range(30):
        for cycle in pair:
            cycle.inputs[IN_ELAPSED_US], cycle.inputs[IN_CONTACTS] = 25_000, 0x7FFF
            cycle.measure()
        for word in range(len(pair[0].mine)):
            pair[0].theirs[word], pair[1].theirs[word] = pair[1].mine[word], pair[0].mine[word]
        for cycle in pair:
            cycle.decide(True, 4000)
            cycle.report()
            cycle.store()


if __name__ == "__main__":
    import micropython

    log = Store()
    pair = new_pair(sys.argv[1], log)
    micropython.heap_lock()
    run(pair)
    micropython.heap_unlock()
    print(pair[0].outputs[OUT_CLOCKING], pair[1].can_count, log.records > 2)
