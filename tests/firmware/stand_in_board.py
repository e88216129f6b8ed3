"""A cycle around the stand-in channel, with its stores in RAM."""

from types import SimpleNamespace

from firmware.cycle import Cycle
from firmware.memory_format import NOTHING
from firmware.records import IN_CONTACTS, IN_EDGES
from tests.firmware import stand_in_channel
from tests.support import SOP, settings


def word(home=-1, active=False, reverse=False, barred_by=-1):
    return home + 1 | active << 9 | reverse << 10 | barred_by + 1 << 11


class Store:
    usable, nearly_full, works = True, False, True

    def __init__(self, stored=NOTHING):
        self.word, self.written = stored, []

    def write(self, new):
        self.written.append(new)
        if not self.works:
            raise OSError
        return True


class Board:
    def __init__(self, folder, store, vehicle=None):
        self.store, self.records = store, []
        log = SimpleNamespace(last_power_up=0, nearly_full=False, append=lambda each: self.records.append(bytes(each)))
        self.cycle = Cycle(stand_in_channel, SOP.fitting, vehicle or settings(), str(folder), log, store, 0)

    def run(self, memory, contacts=0):
        """One cycle. Gives the number of page programs that a Pico would make."""
        cycle, before = self.cycle, len(self.records + self.store.written)
        cycle.inputs[IN_EDGES], cycle.inputs[IN_CONTACTS] = memory, contacts
        cycle.measure()
        cycle.decide(False, 0)
        cycle.report()
        cycle.store()
        return len(self.records + self.store.written) - before

    def recorded_cycles(self):
        return [int.from_bytes(record[2:6], "little") for record in self.records]
