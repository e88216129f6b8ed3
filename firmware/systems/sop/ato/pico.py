"""ATO on a Pico's own pins. It stops and lets copy tools in as a channel's board does."""

import gc
from array import array
from time import sleep_us, ticks_add, ticks_diff, ticks_us  # type: ignore[attr-defined]

from machine import SPI, Pin

from firmware.pico import pins
from firmware.pico.integrity import FOLDER, checked_settings
from firmware.pico.lines import ShiftedInputs
from firmware.pico.maintenance import Watchdog, guard
from firmware.pico.mcp2515 import Mcp2515
from firmware.pico.tachometers import Tachometers
from firmware.records import IN_CONTACTS, IN_EDGES
from firmware.systems.sop.ato import inputs
from firmware.systems.sop.ato import pins as ato_pins
from firmware.systems.sop.ato.bus import HEARD_IDS
from firmware.systems.sop.ato.stock import CYCLE_MS
from firmware.systems.sop.ato.unit import Ato
from firmware.tiu import FRAME_BYTES

MAP_PATH = FOLDER + "/map"

_PERIOD_US = CYCLE_MS * 1000
_SPI_HZ = 4_000_000


def main() -> None:
    """Drives until the power goes or Ctrl-C comes. With a damaged program, map or settings it sends nothing."""
    guard(_serve)


def _serve(watchdog: Watchdog) -> None:
    vehicle = checked_settings(FOLDER)
    if vehicle is None:
        raise ValueError("the program, the map or the settings are damaged")
    gc.collect()
    ato = Ato(open(MAP_PATH, "rb"), vehicle)
    port = _Port(ato)
    busy = Pin(pins.LED, Pin.OUT)
    gc.collect()
    due_us = ticks_us()
    while True:
        busy(1)
        port.run_cycle()
        if ato.has_time:
            gc.collect()  # or it would come by itself, in a cycle that has no room for it
        busy(0)
        watchdog.feed(long_work=True)  # a cycle may load a line from the map
        due_us = ticks_add(due_us, _PERIOD_US)  # a late cycle is made up: they are ATO's clock
        sleep_us(max(ticks_diff(due_us, ticks_us()), 0))


class _Port:
    """The drivers, joined to ATO."""

    def __init__(self, ato: Ato) -> None:
        self._ato = ato
        select = Pin(pins.CAN_SELECT, Pin.OUT, value=1)
        spi_in = Pin(pins.SPI_IN, Pin.IN, Pin.PULL_DOWN)
        spi = SPI(pins.SPI_BUS, _SPI_HZ, sck=Pin(pins.SPI_CLOCK), mosi=Pin(pins.SPI_OUT), miso=spi_in)
        self._desk = ShiftedInputs(spi)
        self._can = Mcp2515(spi, select, accept=HEARD_IDS)
        self._frame = bytearray(FRAME_BYTES)
        self._tachometers = Tachometers()
        self._sample = memoryview(array("i", [0] * IN_CONTACTS))
        self._record = [0] * inputs.WORDS
        self._sampled_us = self._marked_us = ticks_us()
        self._mark = 0
        self._rail = [Pin(ato_pins.RAIL + bit, Pin.IN, Pin.PULL_DOWN) for bit in range(2)]
        self._boundary = Pin(ato_pins.BOUNDARY, Pin.IN, Pin.PULL_DOWN)
        for pin in (self._boundary, Pin(ato_pins.CROSSING, Pin.IN, Pin.PULL_DOWN)):
            pin.irq(self._note_mark, Pin.IRQ_RISING, hard=True)

    def run_cycle(self) -> None:
        ato, record = self._ato, self._record
        self._count()
        desk = self._desk.read()
        record[inputs.BUTTONS] = desk & ato_pins.BUTTONS_MASK
        record[inputs.CAP_KMH] = inputs.CAPS_KMH[~desk >> ato_pins.CAP_SHIFT & 7]
        record[inputs.ROUTE] = desk >> ato_pins.ROUTE_SHIFT & 15
        record[inputs.STATION] = desk >> ato_pins.STATION_SHIFT
        record[inputs.RAIL] = self._rail[0].value() | self._rail[1].value() << 1
        for _ in range(len(HEARD_IDS)):
            if self._can.receive(self._frame):
                ato.receive(self._frame)
        ato.cycle(record)
        self._can.send(ato.frames.command)
        self._can.send(ato.frames.cab)

    def _note_mark(self, pin: Pin) -> None:
        self._marked_us = ticks_us()
        self._mark = inputs.BOUNDARY if pin is self._boundary else inputs.CROSSING

    def _count(self) -> None:
        """The count at a mark is worked out from its time, between this sample and the last."""
        record, mark = self._record, self._mark
        self._tachometers.sample(self._sample)
        before_us, self._sampled_us = self._sampled_us, ticks_us()
        record[inputs.MARK] = mark
        for index in range(3):
            before, count = record[inputs.EDGES + index], self._sample[IN_EDGES + index]
            record[inputs.EDGES + index] = count
            if mark:
                part = inputs.turned(count, before) * ticks_diff(self._marked_us, before_us)
                record[inputs.LATCHED + index] = before + part // ticks_diff(self._sampled_us, before_us) & 0xFFFF
                self._mark = 0
