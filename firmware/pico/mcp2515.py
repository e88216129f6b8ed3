"""Microchip's MCP2515 CAN controller at 125 kbit/s, polled over SPI in mode 0 at up to 10 MHz (TIU-1).

Names are those of the data sheet, DS20001801. No call waits for the chip: one that is absent, or has lost its set-up,
is started again a step at a time.
"""

import sys
from struct import pack_into

from firmware.tiu import STATUS_ID, identifier_of

if sys.implementation.name != "micropython":
    from firmware.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Instructions
_WRITE = const(0x02)
_READ = const(0x03)
_BIT_MODIFY = const(0x05)
_LOAD_TX_BUFFER = const(0x40)
_RESET = b"\xc0"
_READ_STATUS = b"\xa0\x00"
_READ_RX_BUFFER = (b"\x90\x00", b"\x94\x00")
_REQUEST_TO_SEND = (b"\x81", b"\x82", b"\x84")

# Registers
_RXF0 = const(0x00)
_CANSTAT = const(0x0E)
_CANCTRL = const(0x0F)
_RXF3 = const(0x10)
_RXM0 = const(0x20)  # RXM1, CNF3, CNF2 and CNF1 follow
_TXBCTRL = (0x30, 0x40, 0x50)
_RXB0CTRL = const(0x60)

_OPMOD = const(0xE0)
_CONFIGURATION = const(0x80)
_NORMAL = const(0x00)
# CANCTRL: normal mode, CLKOUT off. The idle prescaler bit tells it from a data line that is stuck low.
_RUN = const(0x01)
_TXREQ = const(0x08)
_BUKT = const(0x04)  # a frame that finds receive buffer 0 full goes to buffer 1
_EXIDE = const(0x08)
_RTR_AND_DLC = const(0x4F)
_DATA_BYTES = const(8)
_FILTERS = const(6)

# 16 quanta of 0.5 us a bit: sync 1, propagation 5, phase one 7, phase two 3. So the sample is at 81%, and the
# resynchronisation jump can be 2, which must be less than phase two.
_QUANTUM_HZ = const(2_000_000)
_CNF1_SJW = const((2 - 1) << 6)
_CNF2 = const(0x80 | (7 - 1) << 3 | (5 - 1))
_CNF3 = const(3 - 1)

_READ_MODE = bytes((_READ, _CANSTAT, 0, 0))
_ABORT = [bytes((_BIT_MODIFY, register, _TXREQ, 0)) for register in _TXBCTRL]

# The driver's states
_ABSENT = const(0)
_WAKING = const(1)
_JOINING = const(2)
_RUNNING = const(3)

_CHECK_CALLS = const(4)  # a cycle, so that a chip that browned out is back before the link counts as down
_RETRY_CALLS = const(25)


def _registers(identifier: int) -> bytes:
    """An identifier as SIDH, SIDL, EID8 and EID0."""
    buffer = bytearray(4)
    _put_identifier(buffer, 0, identifier)
    return bytes(buffer)


def _put_identifier(buffer: bytearray, offset: int, identifier: int) -> None:
    sidl = identifier >> 13 & 0xE0 | _EXIDE | identifier >> 16 & 3
    pack_into(">BBH", buffer, offset, identifier >> 21, sidl, identifier & 0xFFFF)


def _set_up_commands(crystal_hz: int, accept: "tuple[int, ...]") -> "list[bytes]":
    if crystal_hz % (2 * _QUANTUM_HZ) or not 4_000_000 <= crystal_hz <= 24_000_000:
        raise ValueError("the MCP2515's crystal must be 4, 8, 12, 16, 20 or 24 MHz")
    if not 1 <= len(accept) <= _FILTERS:
        raise ValueError("the MCP2515 accepts one to six identifiers")
    filters = [_registers(accept[index % len(accept)]) for index in range(_FILTERS)]
    every_bit = b"\xff\xe3\xff\xff"
    timing = bytes((_CNF3, _CNF2, _CNF1_SJW | crystal_hz // (2 * _QUANTUM_HZ) - 1))
    return [
        bytes((_WRITE, _RXF0)) + b"".join(filters[:3]),
        bytes((_WRITE, _RXF3)) + b"".join(filters[3:]),
        bytes((_WRITE, _RXM0)) + every_bit + every_bit + timing,
        bytes((_WRITE, _RXB0CTRL, _BUKT)),
        bytes((_WRITE, _CANCTRL, _RUN)),
    ]


class Mcp2515:
    """Sends and receives frames laid out as in firmware/tiu.py.

    The chip holds only two received frames, so it takes only the identifiers in `accept`.
    """

    def __init__(
        self, spi: "Any", select_pin: "Any", crystal_hz: int = 8_000_000, accept: "tuple[int, ...]" = (STATUS_ID,)
    ) -> None:
        self._spi = spi
        self._select = select_pin
        self._set_up = _set_up_commands(crystal_hz, accept)
        self._pair = bytearray(2)
        self._mode = bytearray(len(_READ_MODE))
        self._load = bytearray(6 + _DATA_BYTES)
        self._loaded = [-1, -1, -1]  # the identifier in each transmit buffer
        self._heads = [bytearray(6) for _ in range(3)]  # for each, what comes before the data when it is loaded
        self._received = 0  # a bit for each receive buffer known to be full
        self._state = _ABSENT
        self._calls_left = 0
        select_pin.value(1)
        for _ in range(_RUNNING):
            self._step()

    def send(self, frame: "bytes | bytearray") -> bool:
        """Whether the chip took the frame. It replaces an unsent one of the same identifier, which is out of date."""
        if not self._is_running():
            return False
        identifier = identifier_of(frame)
        buffer = self._free_buffer(identifier)
        if buffer < 0:
            return False
        load, head = self._load, self._heads[buffer]
        if identifier != self._loaded[buffer]:
            self._loaded[buffer] = identifier
            head[0] = _LOAD_TX_BUFFER | buffer << 1
            _put_identifier(head, 1, identifier)
            head[5] = _DATA_BYTES
        pack_into("12s", load, 2, frame)  # a copy that needs no slice, and leaves the data in their place
        pack_into("6s", load, 0, head)
        self._write(load)
        self._write(_REQUEST_TO_SEND[buffer])
        return True

    def receive(self, frame: bytearray) -> bool:
        """Puts the oldest received frame into `frame`. False, and `frame` means nothing, if there is none."""
        if not self._received and self._is_running():
            self._received = self._status() & 3
        while self._received:
            buffer = 0 if self._received & 1 else 1
            self._received ^= 1 << buffer
            if self._read_frame(buffer, frame):
                return True
        return False

    def _read_frame(self, buffer: int, frame: bytearray) -> bool:
        """False for a remote frame or a short one, whose data registers hold an earlier frame's bytes."""
        self._select.value(0)
        self._spi.write_readinto(_READ_RX_BUFFER[buffer], self._pair)  # SIDH
        self._spi.readinto(frame)  # SIDL, EID8, EID0, DLC and the data
        self._select.value(1)
        sidl = frame[0]
        if not sidl & _EXIDE or frame[3] & _RTR_AND_DLC != _DATA_BYTES:
            return False
        pack_into(
            "<I", frame, 0, self._pair[1] << 21 | (sidl & 0xE0) << 13 | (sidl & 3) << 16 | frame[1] << 8 | frame[2]
        )
        return True

    def _free_buffer(self, identifier: int) -> int:
        """Or -1. One identifier keeps to one buffer, so its frames cannot overtake each other."""
        status = self._status()
        if identifier in self._loaded:
            buffer = self._loaded.index(identifier)
            if _is_pending(status, buffer):
                self._write(_ABORT[buffer])
                if _is_pending(self._status(), buffer):  # it is on the wire at this moment
                    return -1
            return buffer
        free = -1
        for buffer in range(2, -1, -1):  # the chip sends its highest buffer first
            if self._loaded[buffer] < 0:
                return buffer
            if not _is_pending(status, buffer):
                free = buffer
        return free

    def _is_running(self) -> bool:
        if self._calls_left:
            self._calls_left -= 1
        else:
            self._step()
        return self._state == _RUNNING

    def _step(self) -> None:
        """Checks a running chip, or takes one step towards running."""
        state = self._state
        if state == _ABSENT:
            self._write(_RESET)
            self._state = _WAKING
            return
        self._exchange(_READ_MODE, self._mode)
        mode, control = self._mode[2] & _OPMOD, self._mode[3]
        if state == _WAKING and mode == _CONFIGURATION and control & _OPMOD == _CONFIGURATION:
            for command in self._set_up:
                self._write(command)
            self._state = _JOINING
        elif state != _WAKING and mode == _NORMAL and control == _RUN:
            self._state = _RUNNING
            self._calls_left = _CHECK_CALLS - 1
        elif state != _JOINING or control != _RUN:  # a joining chip may take its time
            self._state = _ABSENT
            self._calls_left = 0 if state == _RUNNING else _RETRY_CALLS

    def _status(self) -> int:
        self._exchange(_READ_STATUS, self._pair)
        return self._pair[1]

    def _write(self, command: "bytes | bytearray") -> None:
        self._select.value(0)
        self._spi.write(command)
        self._select.value(1)

    def _exchange(self, command: bytes, answer: bytearray) -> None:
        self._select.value(0)
        self._spi.write_readinto(command, answer)
        self._select.value(1)


def _is_pending(status: int, buffer: int) -> int:
    """A transmit buffer's TXREQ in the answer to READ STATUS."""
    return status >> 2 * buffer & 4
