"""Serves the bench protocol on a byte stream. This runs on MicroPython only, with the cycle under the heap lock."""

import gc
import os

import micropython

from firmware import fuse_file, memory_format, settings
from firmware.bench import protocol
from firmware.bench.stores import FileStore, MemoryFile
from firmware.bench.upset import upset
from firmware.crc import is_intact, seal, words
from firmware.cycle import Cycle
from firmware.tiu import FRAME_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

_CAN_WORDS = FRAME_BYTES // 4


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


class _Port:
    def __init__(self, program: "Any", fitting: "Any", folder: str) -> None:
        self.program = program
        self.fitting = fitting
        self.folder = folder
        self.request = words(protocol.WORDS)
        self.reply = words(protocol.WORDS)
        self.can_frame = bytearray(FRAME_BYTES)
        self.cycle: Any = None
        self.log_store: Any = None

    def _take(self, target: object, at: int, count: int) -> None:
        copy(target, self.request, count * 4, -4 * at)

    def _give(self, source: object, at: int, count: int) -> None:
        copy(self.reply, source, count * 4, 4 * at)

    def _give_text(self, text: bytes) -> None:
        size = self.reply[protocol.TEXT_SIZE] = min(len(text), protocol.TEXT_BYTES)
        copy(self.reply, text, size, 4 * protocol.TEXT)

    def answer(self) -> None:
        command = self.reply[protocol.COMMAND] = self.request[protocol.COMMAND]
        try:
            if command == protocol.BOOT:
                self._boot()
            elif self.cycle is None:
                self.reply[protocol.COMMAND] = protocol.NOT_BOOTED
            elif command == protocol.MEASURE or command == protocol.DECIDE:
                self._run_locked(command)
            elif command == protocol.READ_LOG:
                self._read_log()
            elif command == protocol.UPSET:
                self._upset()
        except Exception as error:
            self.reply[protocol.COMMAND] = protocol.FAILED
            self._give_text(repr(error).encode())
        self.reply[protocol.NUMBER] = self.request[protocol.NUMBER]
        seal(self.reply)

    def _run_locked(self, command: int) -> None:
        micropython.heap_lock()
        try:
            if command == protocol.MEASURE:
                self._measure()
            else:
                self._decide()
        finally:
            micropython.heap_unlock()
        if command == protocol.DECIDE:
            self.cycle.store()

    def _measure(self) -> None:
        cycle = self.cycle
        self._take(cycle.inputs, protocol.MEASURE_INPUTS, len(cycle.inputs))
        if self.request[protocol.MEASURE_LINK]:
            self._take(cycle.link.incoming, protocol.MEASURE_LINK + 1, len(cycle.link.incoming))
            cycle.link.receive()
        for index in range(self.request[protocol.MEASURE_CAN]):
            self._take(self.can_frame, protocol.MEASURE_CAN + 1 + index * _CAN_WORDS, _CAN_WORDS)
            cycle.train_link.receive(self.can_frame)
        cycle.measure()
        self._give(cycle.mine, protocol.MEASURED_FRAME, len(cycle.mine))

    def _decide(self) -> None:
        cycle = self.cycle
        self._take(cycle.theirs, protocol.DECIDE_FRAME, len(cycle.theirs))
        cycle.decide(self.request[protocol.DECIDE_ARRIVED] != 0, self.request[protocol.DECIDE_WAITED_US])
        cycle.report()
        self._give(cycle.outputs, protocol.DECIDED_OUTPUTS, len(cycle.outputs))
        self._give(cycle.decision, protocol.DECIDED_DECISION, len(cycle.decision))
        count = self.reply[protocol.DECIDED_LINK] = len(cycle.link.outgoing) if cycle.relaying else 0
        if count:
            self._give(cycle.link.outgoing, protocol.DECIDED_LINK + 1, count)
        self.reply[protocol.DECIDED_CAN] = cycle.can_count
        for index in range(cycle.can_count):
            self._give(cycle.train_link.frames[index], protocol.DECIDED_CAN + 1 + index * _CAN_WORDS, _CAN_WORDS)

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
    program: "Any", fitting: "Any", folder: str, read_request: "Callable[[memoryview], bool]", sink: "Any"
) -> None:
    """Runs a system's channel package and fitting for the host, until `read_request` is false.

    A damaged request gets no reply, so the host sends it again.
    """
    port = _Port(program, fitting, folder)
    request = port.request
    while read_request(request):
        if is_intact(request):
            if request[protocol.COMMAND] == protocol.BOOT or request[protocol.NUMBER] != port.reply[protocol.NUMBER]:
                port.answer()
            sink.write(port.reply)
