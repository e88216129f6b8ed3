"""The slow lines: contacts through two shift registers, and the outputs to VOUT and the train."""

from machine import Pin, mem32
from micropython import const

from firmware.pico import pins
from firmware.records import OUT_CLOCK, OUT_CLOCKING, OUT_PERMITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GPIO_OUT_SET = const(0xD0000014)
_GPIO_OUT_CLR = const(0xD0000018)


class ShiftedInputs:
    """Two 74HC165 on the SPI bus. They drive it whenever the CAN controller is not selected."""

    def __init__(self, spi: "Any") -> None:
        self._spi = spi
        self._load = Pin(pins.CONTACTS_LOAD, Pin.OUT, value=1)
        self._bytes = bytearray(2)

    def read(self) -> int:
        """All 16 inputs as they were at one moment, laid out like the input record's contacts."""
        self._load(0)
        self._load(1)
        self._spi.readinto(self._bytes)
        return self._bytes[0] << 8 | self._bytes[1]


def set_outputs(outputs: "memoryview", orders: int) -> None:
    """Puts a cycle's result on the lines. Nothing else ever raises the clock or a permit (CMP-6)."""
    levels = (
        outputs[OUT_CLOCK] << pins.CLOCK
        | (outputs[OUT_PERMITS] & 7) << pins.PERMITS
        | (~orders & 7) << pins.RELEASES
        | outputs[OUT_CLOCKING] << pins.LED
    )
    mem32[_GPIO_OUT_CLR] = pins.FAIL_SAFE & ~levels
    mem32[_GPIO_OUT_SET] = pins.FAIL_SAFE & levels
