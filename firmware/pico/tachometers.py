"""Three three-phase tachometers, each counted by a PIO state machine (ODO-1)."""

import sys
from array import array

import rp2
from machine import Pin

from firmware.pico import pins
from firmware.pico.pio_programs import count_edges
from firmware.records import IN_EDGES, IN_PHASES

if sys.implementation.name != "micropython":
    from firmware.viper import const

# A pass takes at most 6 us. At 350 km/h, the smallest wheel with the most pulses makes an edge every 32 us.
_PIO_HZ = const(4_000_000)
_FIFO_WORDS = const(4)


class Tachometers:
    """Takes state machines 0 to 2. An unplugged sensor reads as the illegal phases 0."""

    def __init__(self) -> None:
        self._words = array("I", [0] * (_FIFO_WORDS + 1))
        self._counters = []
        for index in range(3):
            phases = [Pin(pins.PHASES + 3 * index + phase, Pin.IN, Pin.PULL_DOWN) for phase in range(3)]
            counter = rp2.StateMachine(index, count_edges, freq=_PIO_HZ, in_base=phases[0])
            counter.active(1)
            self._counters.append(counter)

    def sample(self, inputs: "memoryview") -> None:
        """Fills the input record's edges and phases."""
        words = self._words
        for index in range(3):
            self._counters[index].get(words)  # the FIFO filled up a cycle ago, so only the word after it is of now
            word = words[_FIFO_WORDS]
            inputs[IN_EDGES + index] = word & 0xFFFF
            inputs[IN_PHASES + index] = word >> 16
