"""The `cpython` back end: both boards' sources in the bench's own process."""

from array import array
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from firmware.bench.stores import FileStore, MemoryFile
from firmware.bench.upset import upset
from firmware.cycle import Cycle
from hil.backends.virtual import BoardCrashed, Decided, VirtualReceiver
from hil.core.receiver import Backend, BackendOptions, Installation, Upset
from hil.core.system import System


class InProcessBoard:
    """A `Board` whose `cycle` a test can reach. The work is done in the `end_` calls."""

    cycle: Cycle

    def __init__(self, system: System, identity: int) -> None:
        self._program, self._fitting = import_module(system.program(identity)), system.fitting
        self._folder = TemporaryDirectory(prefix="atp-")
        self._store: FileStore | None = None
        self._arrived = False
        self._waited_us = 0

    def boot(self, settings: tuple[int, ...], first_sequence: int, wipe: bool) -> None:
        if self._store:
            self._store.close()
        if wipe:
            for path in Path(self._folder.name).iterdir():
                path.unlink()
        self._store = FileStore(self._folder.name + "/log")
        memory = MemoryFile(lambda: self._folder.name)  # a forked board changes its folder
        self.cycle = Cycle(
            self._program, self._fitting, settings, self._folder.name, self._store, memory, first_sequence
        )
        self._their_bytes = self.cycle.theirs.cast("B")

    def begin_measure(self, inputs: list[int], can: Sequence[bytes], link: bytes | None) -> None:
        cycle = self.cycle
        cycle.inputs[:] = array("i", inputs)
        if link:
            cycle.link.incoming.cast("B")[:] = link
            cycle.link.receive()
        for frame in can:
            cycle.train_link.receive(frame)

    def end_measure(self) -> bytes:
        try:
            self.cycle.measure()
        except Exception as error:
            raise BoardCrashed(repr(error)) from error
        return self.cycle.mine.tobytes()

    def begin_decide(self, their_frame: bytes | None, waited_us: int) -> None:
        self._arrived = their_frame is not None
        self._waited_us = waited_us
        if their_frame:
            self._their_bytes[:] = their_frame

    def end_decide(self) -> Decided:
        cycle = self.cycle
        try:
            cycle.decide(self._arrived, self._waited_us)
            cycle.report()
            cycle.store()
        except Exception as error:
            raise BoardCrashed(repr(error)) from error
        can = [bytes(frame) for frame in cycle.train_link.frames[: cycle.can_count]] if cycle.can_count else ()
        link = cycle.link.outgoing.tobytes() if cycle.relaying else None
        return cycle.outputs.tolist(), cycle.decision.tolist(), can, link

    def upset(self, change: Upset, /) -> None:
        try:
            upset(self.cycle, change.path, change.sticks, change.value)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
            raise BoardCrashed(repr(error)) from error

    def log(self) -> bytes:
        return self._store.read_all() if self._store else b""

    def close(self) -> None:
        if self._store:
            self._store.close()
        self._folder.cleanup()


def backend(options: BackendOptions) -> Backend:
    def receiver(installation: Installation) -> VirtualReceiver:
        return VirtualReceiver(
            installation, [InProcessBoard(installation.system, each) for each in installation.programs]
        )

    return receiver
