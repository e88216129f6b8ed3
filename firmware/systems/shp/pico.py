"""SHP's sensor line, lamp and horn.

At 350 km/h a magnet is passed in 5 ms, between two samples, so PIO counts the line's dips (SHP-8).
"""

# ruff: noqa: F821
# mypy: disable-error-code="name-defined"
import sys
from array import array

import rp2
from machine import Pin

from firmware.pico.pins import LINK_RX, LINK_TX, TRACK
from firmware.records import IN_CONTACTS
from firmware.systems.shp.words import AWAITS_RELEASE, HORN, IN_DIPS, LINE_HIGH, MAGNET_LAMP, PROMPTS, VIGILANCE_LAMP

if sys.implementation.name != "micropython":
    from firmware.viper import const

_STATE_MACHINE = const(4)  # the first of the second block: the tachometers' program fills the other
_PIO_HZ = const(100_000)
_FIFO_WORDS = const(8)
_FLASH_CYCLES = const(32)  # 1.6 Hz


@rp2.asm_pio(fifo_join=rp2.PIO.JOIN_RX)
def count_dips() -> None:
    """Pushes a word for each time that the line, high before, is low at two looks 0.3 ms apart."""
    wait(1, pin, 0)
    label("look")
    wait(0, pin, 0)[29]
    jmp(pin, "look")
    push(noblock)


class Driver:
    """One lamp serves both alarms: steady for a magnet, flashing for the vigilance device or a brake to be released."""

    def __init__(self, decision: "memoryview") -> None:
        self._decision = decision
        self._line = Pin(TRACK, Pin.IN, Pin.PULL_DOWN)
        self._lamp = Pin(LINK_TX, Pin.OUT, value=0)
        self._horn = Pin(LINK_RX, Pin.OUT, value=0)
        self._word = array("I", [0])
        self._dips = self._cycles = 0
        self._counter = rp2.StateMachine(
            _STATE_MACHINE, count_dips, freq=_PIO_HZ, in_base=self._line, jmp_pin=self._line
        )
        self._counter.active(1)

    def sample(self, inputs: "memoryview", unused: int) -> None:
        """Fills the input record's dips and line contact, and shows the last decision's prompts."""
        for _ in range(min(self._counter.rx_fifo(), _FIFO_WORDS)):
            self._counter.get(self._word)
            self._dips = self._dips + 1 & 0xFFFF
        inputs[IN_DIPS] = self._dips
        inputs[IN_CONTACTS] = inputs[IN_CONTACTS] & ~LINE_HIGH | self._line.value() * LINE_HIGH
        prompts = self._decision[PROMPTS]
        self._cycles = (self._cycles + 1) % _FLASH_CYCLES
        flashes = prompts & VIGILANCE_LAMP or prompts & (MAGNET_LAMP | AWAITS_RELEASE) == AWAITS_RELEASE
        self._lamp.value(self._cycles < _FLASH_CYCLES // 2 if flashes else prompts & MAGNET_LAMP)
        self._horn.value(prompts & HORN)
