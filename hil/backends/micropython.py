"""The `micropython` back end: each board is a MicroPython process."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from tempfile import TemporaryDirectory

from hil.backends.affinity import SameCore
from hil.backends.process import MicroPythonProcess
from hil.backends.remote import RemoteBoard
from hil.backends.virtual import VirtualReceiver
from hil.core.names import BOARD_NAMES
from hil.core.receiver import Backend, BackendOptions, Installation, Response, Stimulus
from hil.core.system import System
from hil.errors import InputError


class _ProcessBoard(RemoteBoard):
    def __init__(self, name: str, system: System, identity: int) -> None:
        self._folder = TemporaryDirectory(prefix="atp-")
        arguments = [system.program(identity), system.fitting.__name__, self._folder.name]
        self.micropython = MicroPythonProcess("firmware.bench.unix", arguments)
        super().__init__(f"board {name}", self.micropython.port, system, identity)

    def lost(self, cause: str) -> InputError:
        epitaph = self.micropython.epitaph()
        return super().lost(f"is gone: {epitaph}" if epitaph else cause)

    def close(self) -> None:
        self.micropython.close()
        self._folder.cleanup()


class _ProcessReceiver(VirtualReceiver):
    def __init__(self, installation: Installation, boards: Sequence[_ProcessBoard]) -> None:
        self._same_core = SameCore([board.micropython.process.pid for board in boards])
        super().__init__(installation, boards)

    def cycle(self, stimulus: Stimulus) -> Response:
        with self._same_core:
            return super().cycle(stimulus)


def backend(options: BackendOptions) -> Backend:
    def receiver(installation: Installation) -> VirtualReceiver:
        with ExitStack() as started:
            boards = [
                started.enter_context(closing(_ProcessBoard(name, installation.system, identity)))
                for name, identity in zip(BOARD_NAMES, installation.programs, strict=True)
            ]
            started.pop_all()
        return _ProcessReceiver(installation, boards)

    return receiver
