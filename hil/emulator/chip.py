"""An RP2040 from one reset to the next: rp2040py, with the peripherals that it lacks or gets wrong."""

import logging
from collections.abc import Callable
from random import Random
from typing import Any, cast

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.irq import IRQ
from rp2040py.peripherals import ssi, timer
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040
from rp2040py.usb.cdc import USBCDC

from hil.emulator.pio import LazyPio
from hil.emulator.uart import Uart

# Keys of rp2040py's address map
_UARTS = ((0x40034, IRQ.UART0), (0x40038, IRQ.UART1))
_PIO_BLOCKS = (0x50200, 0x50300)
_TIMER = 0x40054
_RING_OSCILLATOR = 0x40060

# Typical times of the Pico's W25Q16JV
_FLASH_BUSY_US = {ssi.CMD_PAGE_PROGRAM: 400, ssi.CMD_SECTOR_ERASE: 45_000, ssi.CMD_BLOCK_ERASE: 150_000}


class Chip:
    """`mcu` is rp2040py's model, about to run the program in `flash`. Its timer starts at `uptime_us`."""

    def __init__(self, flash: bytes | bytearray, random: Random, uptime_us: int = 0) -> None:
        self.on_uart_send: Callable[[int, int, float], None] = lambda uart, byte, sent_at_ns: None
        self.on_flash_busy: Callable[[int], None] = lambda duration_us: None
        self.mcu = mcu = cast(Any, RP2040())
        mcu.logger = _Log()
        mcu.load_bootrom(BOOTROM_B1)
        mcu.flash[: len(flash)] = flash
        mcu.leave_reset()
        self.uarts = [self._uart(index, irq) for index, (_, irq) in enumerate(_UARTS)]
        self.pios = [LazyPio(mcu, block) for block in mcu.pio]
        mcu.pio = ()  # out of the processor's loop
        mcu.peripherals.update(zip((key for key, _ in _UARTS), self.uarts, strict=True))
        mcu.peripherals.update(zip(_PIO_BLOCKS, self.pios, strict=True))
        mcu.peripherals[_TIMER] = _Timer(mcu, uptime_us)
        mcu.peripherals[_RING_OSCILLATOR] = _RingOscillator(mcu, random)
        self._apply_flash_command = mcu.ssi._apply_command
        mcu.ssi._apply_command = self._flash_command

    def set_input(self, pin: int, level: int) -> None:
        """Drives a pin from outside, from now on."""
        for pio in self.pios:
            pio.before_change(pin)
        self.mcu.gpio[pin].set_input_value(level)
        for pio in self.pios:
            pio.after_change(pin)

    def _uart(self, index: int, irq: int) -> Uart:
        return Uart(self.mcu, irq, lambda byte, sent_at_ns: self.on_uart_send(index, byte, sent_at_ns))

    def _flash_command(self) -> None:
        command = self.mcu.ssi._tx_buffer[:1]
        self._apply_flash_command()
        if command and command[0] in _FLASH_BUSY_US:
            self.on_flash_busy(_FLASH_BUSY_US[command[0]])


class UsbHost:
    """The host's end of the USB serial port.

    rp2040py's host answers an idle endpoint with an empty packet every 10 us, so the processor never sleeps. This one
    stays silent until it has data, as a real host does.
    """

    def __init__(self, chip: Chip, received: bytearray) -> None:
        self.connected = False
        self._unsent = bytearray()
        self._room = 0
        self._controller = chip.mcu.usb_ctrl
        self._cdc = USBCDC(self._controller)
        self._cdc.on_serial_data = received.extend
        self._cdc.on_device_connected = lambda: setattr(self, "connected", True)
        self._control_read = self._controller.on_endpoint_read
        self._controller.on_endpoint_read = self._endpoint_read

    def write(self, data: bytes) -> None:
        """Queues bytes for the board."""
        self._unsent += data
        if self._room and self._unsent:
            packet, self._room = self._unsent[: self._room], 0
            del self._unsent[: len(packet)]
            self._controller.endpoint_read_done(self._cdc._out_endpoint, packet)

    def _endpoint_read(self, endpoint: int, size: int) -> None:
        if endpoint == self._cdc._out_endpoint:
            self._room = size
            self.write(b"")
        else:
            self._control_read(endpoint, size)


class _Timer(timer.RPTimer):
    """Counts whole microseconds from any start, and is quick to poll."""

    def __init__(self, mcu: RP2040, uptime_us: int) -> None:
        super().__init__(mcu, "TIMER")
        self._uptime_us = uptime_us

    def _micros(self) -> int:
        return int(self.clock.nanos) // 1000 + self._uptime_us

    def read_uint32(self, offset: int) -> int:
        if offset == timer.TIMERAWL:
            return int(self.clock.nanos) // 1000 + self._uptime_us & 0xFFFF_FFFF
        if offset == timer.TIMERAWH:
            return int(self.clock.nanos) // 1000 + self._uptime_us >> 32
        return super().read_uint32(offset)


class _RingOscillator(BasePeripheral):
    """The source of MicroPython's random numbers."""

    def __init__(self, mcu: RP2040, random: Random) -> None:
        super().__init__(mcu, "ROSC")
        self._random = random

    def read_uint32(self, offset: int) -> int:
        return self._random.getrandbits(1)


class _Log:
    """rp2040py reports each unmodelled register, and each SEV instruction."""

    def debug(self, component: str, message: str) -> None:
        pass

    info = warning = debug

    def error(self, component: str, message: str) -> None:
        logging.getLogger(__name__).error("%s: %s", component, message)
