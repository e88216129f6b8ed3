"""The checked link on which one cab's unit relays telegrams to the other's, for a driverless turnback (SUP-8)."""

import sys

from firmware.crc import is_intact, seal, words
from firmware.records import MODE
from firmware.systems.sop.words import IN_RELAYED, MODE_TBN, TELEGRAM

if sys.implementation.name != "micropython":
    from firmware.viper import const

WORDS = 4
DOWN = -1

_IDENTITY = const(0)
_SEQUENCE = const(1)
_TELEGRAM = const(2)
_SILENT_CYCLES = const(5)  # the two cabs are not in step, so one cycle in many has no frame


class FarCabLink:
    """One board's end. The port sends `outgoing` and puts whole frames into `incoming`."""

    def __init__(self, identity: int) -> None:
        self.identity = identity
        self.outgoing = words(WORDS)
        self.incoming = words(WORDS)
        self.outgoing[_IDENTITY] = identity
        self.last_sequence = -_SILENT_CYCLES
        self.silent_cycles = _SILENT_CYCLES
        self.telegram = 0

    def prepare(self, decision: "memoryview") -> bool:
        """Makes the next outgoing frame, and says whether there is one."""
        if decision[MODE] == MODE_TBN:
            return False
        outgoing = self.outgoing
        outgoing[_SEQUENCE] = (outgoing[_SEQUENCE] + 1) & 0xFFFF
        outgoing[_TELEGRAM] = decision[TELEGRAM]
        seal(outgoing)
        return True

    def receive(self) -> None:
        """Takes the frame in `incoming`, if it is intact, from the same channel, and new."""
        incoming = self.incoming
        if not is_intact(incoming) or incoming[_IDENTITY] != self.identity:
            return
        advance = (incoming[_SEQUENCE] - self.last_sequence) & 0xFFFF
        self.last_sequence = incoming[_SEQUENCE]
        if 0 < advance < _SILENT_CYCLES:
            self.telegram = incoming[_TELEGRAM]
            self.silent_cycles = 0

    def feed(self, inputs: "memoryview") -> None:
        """Fills the input record's relayed word. Call it once a cycle."""
        if self.silent_cycles == _SILENT_CYCLES:
            inputs[IN_RELAYED] = DOWN
        else:
            self.silent_cycles += 1
            inputs[IN_RELAYED] = self.telegram
