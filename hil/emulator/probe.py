"""A logic analyser on both boards' pins, which writes a value change dump for PulseView or GTKWave."""

import heapq
from contextlib import ExitStack
from pathlib import Path

from vcd import VCDWriter

from firmware.pico import pins
from hil.core import names
from hil.core.pins import pin_table, shifted_inputs
from hil.core.system import System
from hil.files.output import replacing

RELAYS = tuple(f"relay_{name}" for name in names.RELAYS)

_TICKS_PER_US = 10
_NOT_SHOWN = ("spi_in", "spi_out", "spi_clock")  # the emulator moves whole bytes; the contacts are shown in their place


class Probe:
    """Signals are `a_clock`, `b_drive`, `relay_run` and so on. The file appears when the probe is closed."""

    def __init__(self, path: Path, system: System) -> None:
        self._file = ExitStack()
        self._writer = VCDWriter(self._file.enter_context(replacing(path)), timescale="100 ns", date="")
        by_pin = {number: name for number, (_, name) in pin_table(system).items()}
        serial = (
            pins.CROSS_LINK_TX,
            pins.CROSS_LINK_RX,
            *((pins.LINK_TX, pins.LINK_RX) if system.fitting.Link else ()),
        )
        idle_high = [by_pin[pin] for pin in serial]
        shown = [name for name in (*by_pin.values(), *shifted_inputs(system).values()) if name not in _NOT_SHOWN]
        self._signals = {
            name: self._writer.register_var("receiver", name, "wire", size=1, init=int(name[2:] in idle_high))
            for name in (*RELAYS, *(f"{board}_{name}" for board in "ab" for name in shown))
        }
        self._changes: list[tuple[int, int, str, int]] = []
        self._count = 0
        self._written = 0

    def change(self, time_us: float, signal: str, level: int) -> None:
        """Changes may come out of order, as long as they are not before the last `flush`."""
        self._count += 1
        tick = max(round(time_us * _TICKS_PER_US), self._written)
        heapq.heappush(self._changes, (tick, self._count, signal, level))

    def byte(self, ended_us: float, signal: str, byte: int, baud: int) -> None:
        """One character of 8N1."""
        for index in range(10):
            self.change(ended_us - (10 - index) * 1e6 / baud, signal, (0x200 | byte << 1) >> index & 1)

    def flush(self, until_us: float) -> None:
        while self._changes and self._changes[0][0] <= until_us * _TICKS_PER_US:
            self._written, _, signal, level = heapq.heappop(self._changes)
            self._writer.change(self._signals[signal], self._written, level)

    def close(self, end_us: float) -> None:
        with self._file:
            self.flush(end_us)
            self._writer.close(round(end_us * _TICKS_PER_US))
