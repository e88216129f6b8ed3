"""The service image's program: the cycle on the Pico's own pins. It takes no input from USB but Ctrl-C."""

import gc
import os
import sys
from time import sleep_us, ticks_add, ticks_diff, ticks_us  # type: ignore[attr-defined]

import micropython
from machine import SPI, UART, Pin
from micropython import const

from firmware import settings
from firmware.cycle import Cycle
from firmware.pacing import PERIOD_US, WAIT_LIMIT_US
from firmware.pico import pins
from firmware.pico.frame_link import CROSS_LINK_BAUD, LINK_BAUD, MARK, FrameLink
from firmware.pico.lines import ShiftedInputs, set_outputs
from firmware.pico.maintenance import Watchdog, guard
from firmware.pico.tachometers import Tachometers
from firmware.records import IN_CONTACTS, IN_ELAPSED_US, ORDERS, OUT_PERIOD_US
from firmware.tiu import FRAME_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SPI_HZ = const(4_000_000)  # what a 74HC165 manages at 3.3 V, with margin
_TRACK = 1 << pins.TRACK_BIT
_FRAMES_PER_CYCLE = const(2)  # from the train computer or on the system's link: each sends one, on a clock of its own


def main(program: "Any", fitting: "Any", pico: "Any") -> None:
    """Runs a system's channel, with its two modules in firmware/systems, until the power goes or Ctrl-C comes."""
    guard(lambda watchdog: _serve(_start(program, fitting, pico), watchdog))


def _serve(port: "_Port", watchdog: Watchdog) -> None:
    cycle = port.cycle
    _unload_unused_modules()
    watchdog.feed()
    gc.collect()
    due_us = ticks_us()
    while True:
        micropython.heap_lock()  # a collection would take half the cycle
        port.run_cycle()
        micropython.heap_unlock()
        watchdog.feed(cycle.comparator.fuse.blown)  # only the fuse's write erases
        cycle.store()
        due_us = _sleep_until(ticks_add(due_us, cycle.outputs[OUT_PERIOD_US]))


def _start(program: "Any", fitting: "Any", pico: "Any") -> "_Port":
    from firmware.pico.integrity import FOLDER, checked_settings
    from firmware.pico.log_store import open_store
    from firmware.pico.memory_store import open_memory

    vehicle = checked_settings(FOLDER)
    first_sequence = int.from_bytes(os.urandom(2), "little")
    cycle = Cycle(program, fitting, vehicle, FOLDER, open_store(), open_memory(), first_sequence)
    return _Port(cycle, pico.Driver(cycle.decision))


def _unload_unused_modules() -> None:
    """Lets the collector take the modules that only the start needed. Code in use holds on to its own."""
    for name in sys.modules:
        package, _, module = name.rpartition(".")
        if package:
            delattr(sys.modules[package], module)
    sys.modules.clear()


def _sleep_until(due_us: int) -> int:
    """Returns when the new cycle began. After an overrun that is now: cycles that were missed are not made up."""
    now_us = ticks_us()
    left_us = ticks_diff(due_us, now_us)
    if not 0 <= left_us <= 2 * PERIOD_US:
        return now_us
    sleep_us(left_us)
    return due_us


def _link(number: int, baud: int, tx: int, rx: int, incoming: "memoryview") -> FrameLink:
    size = 4 * len(incoming) + len(MARK)
    rx_pin = Pin(rx, Pin.IN, Pin.PULL_UP)
    return FrameLink(UART(number, baud, tx=Pin(tx), rx=rx_pin, txbuf=size, rxbuf=3 * size), incoming)


class _Port:
    """The drivers, joined to a cycle."""

    def __init__(self, cycle: Cycle, track: "Any") -> None:
        self.cycle = cycle
        can_select = Pin(pins.CAN_SELECT, Pin.OUT, value=1)
        spi_in = Pin(pins.SPI_IN, Pin.IN, Pin.PULL_DOWN)
        spi = SPI(pins.SPI_BUS, _SPI_HZ, sck=Pin(pins.SPI_CLOCK), mosi=Pin(pins.SPI_OUT), miso=spi_in)
        self._shifted = ShiftedInputs(spi)
        if cycle.wiring != settings.PARALLEL:
            from firmware.pico.mcp2515 import Mcp2515

            self._can = Mcp2515(spi, can_select)
        self._listens_to_can = cycle.wiring == settings.CAN
        self._can_frame = bytearray(FRAME_BYTES)
        self._tachometers = Tachometers()
        self._track = track
        self._cross_link = _link(
            pins.CROSS_LINK_UART, CROSS_LINK_BAUD, pins.CROSS_LINK_TX, pins.CROSS_LINK_RX, cycle.theirs
        )
        self._link = cycle.link and _link(pins.LINK_UART, LINK_BAUD, pins.LINK_TX, pins.LINK_RX, cycle.link.incoming)
        self._sampled_us = ticks_us()

    def run_cycle(self) -> None:
        cycle = self.cycle
        self._sample()
        self._listen()
        cycle.measure()
        self._exchange_and_decide()
        set_outputs(cycle.outputs, cycle.decision[ORDERS])
        cycle.report()
        for index in range(cycle.can_count):
            self._can.send(cycle.train_link.frames[index])
        if cycle.relaying:
            self._link.send(cycle.link.outgoing)

    def _sample(self) -> None:
        inputs = self.cycle.inputs
        shifted = self._shifted.read()
        now_us = ticks_us()
        self._tachometers.sample(inputs)
        inputs[IN_CONTACTS] = shifted & ~_TRACK
        self._track.sample(inputs, shifted & _TRACK)
        inputs[IN_ELAPSED_US] = ticks_diff(now_us, self._sampled_us)
        self._sampled_us = now_us

    def _listen(self) -> None:
        cycle = self.cycle
        for _ in range(_FRAMES_PER_CYCLE):
            if self._link and self._link.receive():
                cycle.link.receive()
            if self._listens_to_can and self._can.receive(self._can_frame):
                cycle.train_link.receive(self._can_frame)

    def _exchange_and_decide(self) -> None:
        """Reads on past stale frames, until a fresh one has come or the wait is over."""
        cycle, link = self.cycle, self._cross_link
        link.send(cycle.mine)
        sent_us = ticks_us()
        arrived = False
        waited_us = 0
        while waited_us < WAIT_LIMIT_US:
            waited_us = ticks_diff(ticks_us(), sent_us)
            if link.receive():
                arrived = True
                if cycle.comparator.is_fresh():
                    break
        cycle.decide(arrived, waited_us)
