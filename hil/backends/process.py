"""A MicroPython process on the host, reached through its standard streams."""

import os
import shutil
import socket
import struct
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

import firmware
from hil.errors import InputError

ANSWER_WITHIN_S = 10.0
_IMPORT_PATH = str(Path(firmware.__file__).parents[1])


def find_micropython() -> list[str] | None:
    """The command that starts MicroPython: the one on PATH, else the one that came as a wheel."""
    if os.name != "posix":
        return None
    if found := shutil.which("micropython"):
        return [found]
    return [sys.executable, "-m", "micropython_unix"] if find_spec("micropython_unix") else None


class _StreamPort:
    """As much of a pyserial port as a board needs, at one system call for each message.

    pyserial on a pseudo-terminal takes several, and a kernel thread has to wake for each message too. Replies
    come by a socket, which has a timeout. Requests go by a pipe, since reading a two-way socket wakes its other end.
    """

    def __init__(self, requests: int, replies: socket.socket) -> None:
        self._pipe = open(requests, "wb", buffering=0)
        self._socket = replies
        self.timeout = ANSWER_WITHIN_S

    @property
    def timeout(self) -> float:
        return self._timeout_s

    @timeout.setter
    def timeout(self, seconds: float) -> None:
        self._timeout_s = seconds
        limit = struct.pack("ll", int(seconds), int(seconds % 1 * 1e6))
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, limit)

    def write(self, data: bytes, /) -> None:
        self._pipe.write(data)

    def read(self, size: int, /) -> bytes:
        """Fewer bytes if the time runs out. Raises OSError if the other end is closed."""
        try:
            data = self._socket.recv(size, socket.MSG_WAITALL)
        except BlockingIOError:
            return b""
        if not data:
            raise ConnectionResetError("the process has closed its stream")
        return data

    def close(self) -> None:
        self._pipe.close()
        self._socket.close()


class MicroPythonProcess:
    """Runs one module of the firmware, with `port` at its standard input and output.

    The module is to end when that stream does, so that no process outlives a bench that was killed.
    """

    def __init__(self, module: str, arguments: Sequence[str]) -> None:
        command = find_micropython()
        if command is None:
            raise InputError("no MicroPython on this machine: put `micropython` on PATH, or use --backend cpython")
        board_in, bench_out = os.pipe()
        board_out, bench_in = socket.socketpair()
        self._errors = TemporaryFile()
        self.port = _StreamPort(bench_out, bench_in)
        try:
            self.process = subprocess.Popen(
                [*command, "-m", module, *arguments],
                stdin=board_in,
                stdout=board_out.fileno(),
                stderr=self._errors,
                env={**os.environ, "MICROPYPATH": _IMPORT_PATH},
                cwd="/",  # MicroPython would import from the current folder first
                start_new_session=True,  # Ctrl-C is the bench's to handle
            )
        except OSError as error:
            self.port.close()
            raise InputError(f"cannot start {command[0]}: {error}") from None
        finally:
            os.close(board_in)
            board_out.close()

    def epitaph(self) -> str:
        """How the process ended and its last words, for the end of a message; empty if it still runs."""
        try:
            status = self.process.wait(0.5)
        except subprocess.TimeoutExpired:
            return ""
        self._errors.seek(0)
        last_line = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"its MicroPython process ended with status {status}" + (f": {last_line}" if last_line else "")

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.port.close()
        self._errors.close()
