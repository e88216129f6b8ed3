"""A bench board at the other end of a port; the host's side of firmware/bench/protocol.py."""

import time
from binascii import crc_hqx
from collections.abc import Sequence
from struct import Struct, pack
from typing import Protocol

from firmware.bench import protocol
from firmware.tiu import FRAME_BYTES
from hil.backends.virtual import BoardCrashed, Decided
from hil.core.receiver import Upset
from hil.core.system import System
from hil.errors import InputError

_WORD = 4
_PAYLOAD_BYTES = protocol.NUMBER * _WORD
_LINK_BYTES = (protocol.MEASURE_CAN - protocol.MEASURE_LINK - 1) * _WORD
_CAN_AT = (protocol.DECIDED_CAN + 1) * _WORD
_LINK_AT = (protocol.DECIDED_LINK + 1) * _WORD
_ALL_WORDS = Struct(f"<{protocol.WORDS}i")
_BODY = Struct(f"<{_PAYLOAD_BYTES}si")
_ENVELOPE = Struct(f"<i{_PAYLOAD_BYTES - _WORD}xii")  # the command, the number and the CRC
_DECIDE = Struct("<iii")


class Port(Protocol):
    """A pyserial port, or one like it. It fails with OSError, of which pyserial's exception is a kind."""

    @property
    def timeout(self) -> float | None: ...
    def write(self, data: bytes, /) -> object: ...
    def read(self, size: int, /) -> bytes: ...
    def close(self) -> None: ...


def request_bytes(payload: bytes, number: int) -> bytes:
    """A whole request, from its command and what follows it."""
    body = _BODY.pack(payload, number)
    return body + crc_hqx(body, 0xFFFF).to_bytes(_WORD, "little")


class RemoteBoard:
    """A `Board`. It reads past junk, and sends a request up to `tries` times, each for the port's timeout."""

    def __init__(self, name: str, port: Port, system: System, identity: int, tries: int = 1) -> None:
        self.name = name
        self.port = port
        input_words, _, self._decision_words = system.fitting.RECORD_WORDS
        unused_bytes = (protocol.MEASURE_LINK - protocol.MEASURE_INPUTS - input_words) * _WORD
        self._measure = Struct(f"<i{input_words}i{unused_bytes}xi{_LINK_BYTES}si")
        self._frame_bytes = system.frame_words * _WORD
        self._identity = identity
        self._tries = tries
        self._number = 0
        self._request = b""

    def boot(self, settings: tuple[int, ...], first_sequence: int, wipe: bool) -> None:
        self._send(pack(f"<iii{len(settings)}i", protocol.BOOT, first_sequence, wipe, *settings))
        reply = _ALL_WORDS.unpack(self._receive())
        if reply[protocol.BOOTED_VERSION] != protocol.VERSION:
            raise InputError(f"{self.name} has the bench image of another release; flash it again")
        if reply[protocol.BOOTED_IDENTITY] != self._identity:
            raise InputError(f"{self.name} does not run channel {' AB'[self._identity]}")

    def begin_measure(self, inputs: list[int], can: Sequence[bytes], link: bytes | None) -> None:
        can = can[-protocol.MOST_CAN_FRAMES :]
        self._send(self._measure.pack(protocol.MEASURE, *inputs, bool(link), link or b"", len(can)) + b"".join(can))

    def end_measure(self) -> bytes:
        start = protocol.MEASURED_FRAME * _WORD
        return self._receive()[start : start + self._frame_bytes]

    def begin_decide(self, their_frame: bytes | None, waited_us: int) -> None:
        self._send(_DECIDE.pack(protocol.DECIDE, their_frame is not None, waited_us) + (their_frame or b""))

    def end_decide(self) -> Decided:
        reply = self._receive()
        words = _ALL_WORDS.unpack(reply)
        can_count, link_words = words[protocol.DECIDED_CAN], words[protocol.DECIDED_LINK]
        return (
            words[protocol.DECIDED_OUTPUTS : protocol.DECIDED_DECISION],
            words[protocol.DECIDED_DECISION : protocol.DECIDED_DECISION + self._decision_words],
            [reply[_CAN_AT + n * FRAME_BYTES :][:FRAME_BYTES] for n in range(can_count)] if can_count else (),
            reply[_LINK_AT : _LINK_AT + link_words * _WORD] if link_words else None,
        )

    def upset(self, upset: Upset, /) -> None:
        path = upset.path.encode()
        self._send(pack("<iiii", protocol.UPSET, upset.sticks, upset.value, len(path)) + path)
        self._receive()

    def log(self) -> bytes:
        log = bytearray()
        while True:
            self._send(pack("<ii", protocol.READ_LOG, len(log)))
            piece = _text(self._receive())
            if not piece:
                return bytes(log)
            log += piece

    def close(self) -> None:
        self.port.close()

    def lost(self, cause: str) -> InputError:
        """The error for a board that can no longer be reached."""
        return InputError(f"{self.name} {cause}")

    def _send(self, payload: bytes) -> None:
        self._number = self._number % 0xFFFF + 1
        self._request = request_bytes(payload, self._number)
        try:
            self.port.write(self._request)
        except OSError as error:
            raise self.lost(f"is gone: {error}") from None

    def _receive(self) -> bytes:
        try:
            for attempt in range(self._tries):
                if attempt:
                    self.port.write(self._request)
                if reply := self._read_reply():
                    return reply
        except OSError as error:
            raise self.lost(f"is gone: {error}") from None
        raise self.lost(f"has not answered for {(self.port.timeout or 0) * self._tries:g} s")

    def _read_reply(self) -> bytes | None:
        """The reply to the last request, or None if it does not come."""
        reply = self.port.read(protocol.BYTES)
        deadline = 0.0  # junk may never end
        while len(reply) == protocol.BYTES:
            command, number, crc = _ENVELOPE.unpack(reply)
            if number == self._number and crc == crc_hqx(reply[:-_WORD], 0xFFFF):
                if command == protocol.NOT_BOOTED:
                    raise self.lost("has been reset during the run")
                if command == protocol.FAILED:
                    raise BoardCrashed(_text(reply).decode(errors="replace"))
                return reply
            deadline = deadline or time.monotonic() + (self.port.timeout or 0)
            if time.monotonic() > deadline:
                break
            reply = reply[1:] + self.port.read(1)
        return None


def _text(reply: bytes) -> bytes:
    return reply[protocol.TEXT * _WORD :][: _ALL_WORDS.unpack(reply)[protocol.TEXT_SIZE]]
