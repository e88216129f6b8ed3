"""One channel's circuit board: a Pico, its two shift registers and its CAN controller (docs/hardware.md)."""

from collections.abc import Callable, Iterable
from functools import partial

from comparator import frame, trips
from firmware import fuse_file
from firmware.pico import pins
from firmware.pico.frame_link import CROSS_LINK_BAUD, LINK_BAUD, MARK
from firmware.records import READ_BACK_SHIFT
from hil.core.pins import pin_table, shifted_inputs
from hil.core.receiver import CYCLE_US, BoardView, Change, Sensor, Stimulus
from hil.core.system import System
from hil.emulator.board import Pico
from hil.emulator.links import Tap
from hil.emulator.observer import Observer
from hil.emulator.probe import Probe
from hil.tiu.mcp2515_model import Mcp2515Model

_LATE_US = 8000
_LINK_BYTE_US = 10e6 / LINK_BAUD


class Card:
    """Everything here goes through the Pico's pins, but for the faults of its processor and its power."""

    def __init__(self, name: str, pico: Pico, system: System, identity: int, seed: int, probe: Probe | None) -> None:
        self.pico = pico
        self.sensor: Sensor = system.part("sensor").Sensor(seed)
        self.observer = Observer(system, identity)
        self.can = Mcp2515Model()
        self.on_vout_lines: Callable[[], None] = lambda: None
        self.on_cross_link: Callable[[int, float], None] = lambda byte, sent_at_us: None
        self.on_sample: Callable[[], None] = lambda: None
        self.read_back: Callable[[], int] = lambda: 0
        self._prefix = name.lower() + "_"
        self._probe = probe
        self._decision_at = system.decision_at
        self._pin_names = {number: name for number, (_, name) in pin_table(system).items()}
        self._shifted_names = shifted_inputs(system)
        self._state = "ok"
        self._contacts = self._track_level = self._shifted = 0
        self._sent, self._received = Tap(system.frame_words), Tap(system.frame_words)
        self._relayed = Tap(len(system.fitting.Link(identity).outgoing) if system.fitting.Link else 1)
        self._link_frame: bytes | None = None
        self._refusal = trips.NONE
        pico.on_output = self._output_changes
        pico.on_uart = self._uart_sends
        pico.on_spi = self._spi_exchanges

    @property
    def clock(self) -> int:
        return self.pico.outputs >> pins.CLOCK & 1

    @property
    def permits(self) -> int:
        return self.pico.outputs >> pins.PERMITS & 7

    @property
    def orders(self) -> int:
        return ~self.pico.outputs >> pins.RELEASES & 7

    def set_state(self, state: str) -> None:
        """Takes a scenario's `channel_a` or `channel_b`. A crashed board is one that is held in reset."""
        if state != self._state:
            self._state = state
            self.pico.frozen = state == "frozen"
            if state in ("off", "crashed"):
                self.pico.power_off()
            else:
                self.pico.power_on()

    def stimulate(self, start_us: float, stimulus: Stimulus, index: int, phases: Iterable[Change]) -> None:
        """Lays out the next 20 ms at the inputs. Contacts and frames come in the middle, as on the other back ends."""
        pico, middle_us = self.pico, start_us + CYCLE_US / 2
        changes, self._track_level = self.sensor.drive(stimulus.track[index], start_us)
        for time_us, pin, level in (*phases, *changes):
            pico.at(time_us, partial(pico.set_input, pin, level))
            if self._probe:
                self._probe.change(time_us, self._prefix + self._pin_names[pin], level)
        pico.at(middle_us, partial(setattr, self, "_contacts", stimulus.contacts))
        for can_frame in stimulus.can:
            pico.at(middle_us, partial(self._deliver_can, can_frame))
        if relayed := stimulus.link[index]:
            for count, byte in enumerate(MARK + relayed):
                self._uart_receives(pins.LINK_UART, byte, middle_us + count * _LINK_BYTE_US)

    def cross_link_receives(self, byte: int, ended_us: float) -> None:
        self._uart_receives(pins.CROSS_LINK_UART, byte, ended_us)
        if content := self._received.take(byte):
            self.observer.receives(content, ended_us)

    def view(self, now_us: float) -> BoardView | None:
        """What the board has done since the last call, or None if it is not running."""
        can_frames, relayed, self._link_frame = self.can.take_sent(), self._link_frame, None
        if not self.observer.is_running(now_us):
            self._refusal = trips.NONE
            return None
        sent = self.observer.frame.tolist()
        if sent[frame.FLAGS] & frame.REFUSING and not self._refusal:  # the frame does not say which of the two it is
            self._refusal = trips.FUSE if f"/atp/{fuse_file.NAME}" in self.pico.files() else trips.DAMAGED
        trip = self._refusal or self.observer.trip(now_us)
        clocking = bool(self.pico.outputs >> pins.LED & 1)
        return BoardView(
            sent[frame.MEASUREMENT : self._decision_at],
            sent[self._decision_at : -1],
            self.clock,
            self.permits,
            clocking,
            trips.NONE if clocking else trip,
            self._refusal == trips.FUSE,
            can_frames,
            relayed,
        )

    def _deliver_can(self, can_frame: bytes) -> None:
        self.can.deliver(can_frame)

    def _output_changes(self, pin: int, level: int) -> None:
        if self._probe and pin in self._pin_names:
            self._probe.change(self.pico.now_us, self._prefix + self._pin_names[pin], level)
        if pin == pins.CAN_SELECT:
            self.can.select(not level)
        elif pin == pins.CONTACTS_LOAD and not level and self.pico.powered:
            self._load_shift_registers()
        elif pins.FAIL_SAFE >> pin & 1:
            self.on_vout_lines()

    def _load_shift_registers(self) -> None:
        now_us = self.pico.now_us
        self._shifted = self._contacts | self.read_back() << READ_BACK_SHIFT | self._track_level << pins.TRACK_BIT
        self.observer.samples(now_us)
        self.on_sample()
        if self._probe:
            for bit, name in self._shifted_names.items():
                self._probe.change(now_us, self._prefix + name, self._shifted >> bit & 1)
        if self._state == "late":
            self.pico.stall(_LATE_US)

    def _spi_exchanges(self, byte: int) -> int:
        shifted_out, self._shifted = self._shifted >> 8, self._shifted << 8 & 0xFFFF
        return shifted_out if self.pico.outputs >> pins.CAN_SELECT & 1 else self.can.exchange(byte)

    def _uart_sends(self, uart: int, byte: int, sent_at_us: float) -> None:
        self._show_byte(pins.LINK_TX if uart == pins.LINK_UART else pins.CROSS_LINK_TX, byte, sent_at_us)
        if uart == pins.LINK_UART:
            self._link_frame = self._relayed.take(byte) or self._link_frame
            return
        if content := self._sent.take(byte):
            self.observer.sends(content, sent_at_us)
        self.on_cross_link(byte, sent_at_us)

    def _uart_receives(self, uart: int, byte: int, ended_us: float) -> None:
        self._show_byte(pins.LINK_RX if uart == pins.LINK_UART else pins.CROSS_LINK_RX, byte, ended_us)
        self.pico.at(ended_us, partial(self.pico.uart_receive, uart, byte))

    def _show_byte(self, pin: int, byte: int, ended_us: float) -> None:
        if self._probe:
            baud = LINK_BAUD if pin in (pins.LINK_TX, pins.LINK_RX) else CROSS_LINK_BAUD
            self._probe.byte(ended_us, self._prefix + self._pin_names[pin], byte, baud)
