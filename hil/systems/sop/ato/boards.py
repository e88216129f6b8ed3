"""ATO's board on the bench: its sources in this process, or in a MicroPython process of their own."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from io import BytesIO
from pathlib import Path
from struct import Struct
from tempfile import TemporaryDirectory
from typing import Protocol

from firmware.systems.sop.ato.unit import Ato
from firmware.systems.sop.ato.unix import REQUEST
from firmware.tiu import FRAME_BYTES
from hil.backends.affinity import SameCore
from hil.backends.process import MicroPythonProcess
from hil.errors import InputError

_REQUEST = Struct(REQUEST)


class Board(Protocol):
    def cycle(self, record: Sequence[int], frames: Sequence[bytes]) -> list[bytes]:
        """Takes an input record and up to two frames, and gives the command frame and the cab frame."""

    def close(self) -> None: ...


class InProcess:
    """A `Board` whose `ato` a test can reach."""

    def __init__(self, route_map: bytes, settings: Sequence[int]) -> None:
        self.ato = Ato(BytesIO(route_map), settings)

    def cycle(self, record: Sequence[int], frames: Sequence[bytes]) -> list[bytes]:
        ato = self.ato
        for frame in frames:
            ato.receive(frame)
        ato.cycle(record)
        return [bytes(ato.frames.command), bytes(ato.frames.cab)]

    def close(self) -> None:
        pass


class OwnProcess:
    """A `Board`."""

    def __init__(self, route_map: bytes, settings: Sequence[int]) -> None:
        with ExitStack() as stack:
            path = Path(stack.enter_context(TemporaryDirectory(prefix="atp-")), "map")
            path.write_bytes(route_map)
            process = MicroPythonProcess("firmware.systems.sop.ato.unix", [str(path), *map(str, settings)])
            self.micropython = stack.enter_context(closing(process))
            self._stack = stack.pop_all()
        self._same_core = SameCore([process.process.pid])

    def cycle(self, record: Sequence[int], frames: Sequence[bytes]) -> list[bytes]:
        port = self.micropython.port
        try:
            with self._same_core:
                port.write(_REQUEST.pack(*record, len(frames), *[*frames, b"", b""][:2]))
                reply = port.read(2 * FRAME_BYTES)
        except OSError:
            reply = b""
        if len(reply) < 2 * FRAME_BYTES:
            raise InputError(f"ATO's board is gone: {self.micropython.epitaph() or 'it does not answer'}")
        return [reply[:FRAME_BYTES], reply[FRAME_BYTES:]]

    def close(self) -> None:
        self._stack.close()
