"""Serves the bench protocol on a byte stream. This runs on MicroPython only, with the cycle under the heap lock."""

import gc
import os

import micropython
from micropython import heap_lock, heap_unlock

from firmware import fuse_file, memory_format, settings
from firmware.bench import protocol
from firmware.bench.protocol import (
    COMMAND,
    DECIDE,
    DECIDE_ARRIVED,
    DECIDE_FRAME,
    DECIDE_WAITED_US,
    DECIDED_CAN,
    DECIDED_DECISION,
    DECIDED_LINK,
    DECIDED_OUTPUTS,
    MEASURE,
    MEASURE_CAN,
    MEASURE_INPUTS,
    MEASURE_LINK,
    MEASURED_FRAME,
    NUMBER,
)
from firmware.bench.stores import FileStore, MemoryFile
from firmware.bench.upset import upset
from firmware.crc import crc16, words
from firmware.cycle import Cycle
from firmware.tiu import FRAME_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

_CRC = protocol.WORDS - 1
_can_frame = bytearray(FRAME_BYTES)
_len = len  # MicroPython finds a built-in only after it has searched all of the module's names


@micropython.viper
def copy(target: object, source: object, size: int, shift: int) -> int:
    """Copies `size` bytes. A positive shift skips that many of the target's, a negative one of the source's."""
    to = ptr8(target)  # type: ignore[name-defined]  # noqa: F821
    data = ptr8(source)  # type: ignore[name-defined]  # noqa: F821
    to_at = shift if shift > 0 else 0
    data_at = to_at - shift
    for index in range(size):
        to[to_at + index] = data[data_at + index]
    return size  # viper does not take `-> None`


@micropython.viper
def _take(record: object, request: object, at: int) -> int:
    """Fills a record of words from the request's, and says how many."""
    to = ptr32(record)  # type: ignore[name-defined]  # noqa: F821
    data = ptr32(request)  # type: ignore[name-defined]  # noqa: F821
    count = int(_len(record))  # type: ignore[arg-type]
    for index in range(count):
        to[index] = data[at + index]
    return count


@micropython.viper
def _give(record: object, reply: object, at: int) -> int:
    """Puts a record of words into the reply, and says how many."""
    to = ptr32(reply)  # type: ignore[name-defined]  # noqa: F821
    data = ptr32(record)  # type: ignore[name-defined]  # noqa: F821
    count = int(_len(record))  # type: ignore[arg-type]
    for index in range(count):
        to[at + index] = data[index]
    return count


def _measure(cycle: Cycle, request: "memoryview", reply: "memoryview") -> None:
    _take(cycle.inputs, request, MEASURE_INPUTS)
    if request[MEASURE_LINK]:
        _take(cycle.link.incoming, request, MEASURE_LINK + 1)
        cycle.link.receive()
    for index in range(request[MEASURE_CAN]):
        copy(_can_frame, request, FRAME_BYTES, -4 * (MEASURE_CAN + 1) - index * FRAME_BYTES)
        cycle.train_link.receive(_can_frame)
    cycle.measure()
    _give(cycle.mine, reply, MEASURED_FRAME)


def _decide(cycle: Cycle, request: "memoryview", reply: "memoryview") -> None:
    _take(cycle.theirs, request, DECIDE_FRAME)
    cycle.decide(request[DECIDE_ARRIVED] != 0, request[DECIDE_WAITED_US])
    cycle.report()
    _give(cycle.outputs, reply, DECIDED_OUTPUTS)
    _give(cycle.decision, reply, DECIDED_DECISION)
    reply[DECIDED_LINK] = _give(cycle.link.outgoing, reply, DECIDED_LINK + 1) if cycle.relaying else 0
    count = reply[DECIDED_CAN] = cycle.can_count
    for index in range(count):
        copy(reply, cycle.train_link.frames[index], FRAME_BYTES, 4 * (DECIDED_CAN + 1) + index * FRAME_BYTES)


class _Port:
    def __init__(self, program: "Any", fitting: "Any", folder: str) -> None:
        self.program = program
        self.fitting = fitting
        self.folder = folder
        self.request = words(protocol.WORDS)
        self.reply = words(protocol.WORDS)
        self.cycle: Any = None
        self.log_store: Any = None

    def _give_text(self, text: bytes) -> None:
        size = self.reply[protocol.TEXT_SIZE] = min(len(text), protocol.TEXT_BYTES)
        copy(self.reply, text, size, 4 * protocol.TEXT)

    def answer(self, request: "memoryview", reply: "memoryview") -> None:
        command = reply[COMMAND] = request[COMMAND]
        cycle = self.cycle
        try:
            if cycle is not None and (command == MEASURE or command == DECIDE):
                heap_lock()
                try:
                    (_measure if command == MEASURE else _decide)(cycle, request, reply)
                finally:
                    heap_unlock()
                if command == DECIDE:
                    cycle.store()
            elif command == protocol.BOOT:
                self._boot()
            elif cycle is None:
                reply[COMMAND] = protocol.NOT_BOOTED
            elif command == protocol.READ_LOG:
                self._read_log()
            elif command == protocol.UPSET:
                self._upset()
        except Exception as error:
            reply[COMMAND] = protocol.FAILED
            self._give_text(repr(error).encode())
        reply[NUMBER] = request[NUMBER]
        reply[_CRC] = crc16(reply, _CRC * 4)

    def _boot(self) -> None:
        request = self.request
        self.cycle = None
        if self.log_store:
            self.log_store.close()
        gc.collect()
        if request[protocol.BOOT_WIPE]:
            for name in os.listdir(self.folder):
                if name in (fuse_file.NAME, memory_format.NAME, "log"):
                    os.remove(self.folder + "/" + name)
        vehicle = tuple(request[protocol.BOOT_SETTINGS : protocol.BOOT_SETTINGS + len(settings.RANGES)])
        self.log_store = FileStore(self.folder + "/log")
        memory = MemoryFile(lambda: self.folder)
        sequence = request[protocol.BOOT_SEQUENCE]
        self.cycle = Cycle(self.program, self.fitting, vehicle, self.folder, self.log_store, memory, sequence)
        self.reply[protocol.BOOTED_VERSION] = protocol.VERSION
        self.reply[protocol.BOOTED_IDENTITY] = self.program.IDENTITY

    def _read_log(self) -> None:
        with open(self.folder + "/log", "rb") as file:  # piece by piece: a full log does not fit a Pico's heap
            file.seek(self.request[protocol.READ_OFFSET])
            self._give_text(file.read(protocol.TEXT_BYTES))

    def _upset(self) -> None:
        request = self.request
        path = bytearray(request[protocol.TEXT_SIZE])
        copy(path, request, len(path), -4 * protocol.TEXT)
        upset(self.cycle, path.decode(), request[protocol.UPSET_STICKS] != 0, request[protocol.UPSET_VALUE])


def serve(
    program: "Any", fitting: "Any", folder: str, read_request: "Callable[[memoryview], int]", sink: "Any"
) -> None:
    """Runs a system's channel package and fitting for the host, until `read_request` is false.

    A damaged request gets no reply, so the host sends it again.
    """
    port = _Port(program, fitting, folder)
    request, reply, answer, write = port.request, port.reply, port.answer, sink.write
    while read_request(request):
        if request[_CRC] == crc16(request, _CRC * 4):
            if request[NUMBER] != reply[NUMBER] or request[COMMAND] == protocol.BOOT:
                answer(request, reply)
            write(reply)
