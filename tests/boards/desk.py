"""Boards for the tests, each behind a pseudo-terminal of its own."""

import binascii
import builtins
import hashlib
import io
import os
import select
import struct
import subprocess
import threading
import time
import tty
from pathlib import Path
from types import SimpleNamespace

from hil.backends.process import find_micropython
from tests.support import SOP

ROOT = Path(__file__).parents[2]


class Cable:
    """A port that can vanish and come back under the same name, as a Pico's does when it resets."""

    def __init__(self, link):
        self.link = link
        self.url = str(link)
        self.fd = None
        self.plugged = threading.Event()

    def plug(self):
        if self.fd is None:
            self.fd, self._host_end = os.openpty()
            tty.setraw(self._host_end)
            os.set_blocking(self.fd, False)
            self.link.symlink_to(os.ttyname(self._host_end))
            self.plugged.set()

    def unplug(self):
        if self.fd is not None:
            self.plugged.clear()
            self.link.unlink()
            os.close(self.fd)
            os.close(self._host_end)
            self.fd = None

    def read(self, wait_s):
        if self.fd is None:
            time.sleep(wait_s)
            return b""
        return os.read(self.fd, 4096) if select.select([self.fd], [], [], wait_s)[0] else b""

    def write(self, data):
        while data and self.fd is not None and select.select([], [self.fd], [], 1)[1]:
            data = data[os.write(self.fd, data) :]


class Device:
    """Calls `step` in a thread until it is closed."""

    def __init__(self, link):
        self.cable = Cable(link)
        self.url = self.cable.url
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self):
        self._thread.start()
        return self

    def close(self):
        self._closing = True
        self._thread.join()
        self.cable.unplug()

    def _run(self):
        while not self._closing:
            self.step()


class Babbler(Device):
    """Some other serial device, which says `chatter` over and over."""

    def __init__(self, link, chatter):
        super().__init__(link)
        self.chatter = chatter
        self.heard = b""
        self.cable.plug()

    def step(self):
        self.heard += self.cable.read(0.005)
        self.cable.write(self.chatter)


class _PowerCut(BaseException):
    pass


class _Reset(BaseException):
    pass


class ReplBoard(Device):
    """A model of MicroPython's raw REPL: CPython runs what it is sent, on files in a folder.

    With `running` set, Ctrl-C resets it like the service image. `changes_left` cuts the power at a change to a file.
    """

    def __init__(self, link, root):
        super().__init__(link)
        self.root = root
        root.mkdir()
        self.implementation = SimpleNamespace(
            version=(1, 25, 0, ""), _machine="Raspberry Pi Pico with RP2040", _mpy=0x1306
        )
        self.running = False
        self.stopped_at = None
        self.restarts = 0
        self.changes = 0
        self.changes_left = None
        self.on_write = lambda path, data: data
        self._boot()

    def files(self):
        paths = (path for path in self.root.rglob("*") if path.is_file())
        return {f"/{path.relative_to(self.root)}": path.read_bytes() for path in paths}

    def put(self, files):
        for path, content in files.items():
            self._local(path).parent.mkdir(parents=True, exist_ok=True)
            self._local(path).write_bytes(content)

    def step(self):
        try:
            for byte in self.cable.read(0.01):
                self._take(bytes([byte]))
        except (_PowerCut, _Reset):
            self.cable.unplug()
            self._boot()

    def _boot(self):
        self._raw = self._pasting = False
        self._line = b""
        self._soft_reset()
        self.cable.plug()

    def _soft_reset(self):
        own = {"__import__": self._import, "open": self._open, "print": self._print}
        self._globals = {"__builtins__": vars(builtins) | own}

    def _take(self, byte):
        if self.running:
            if byte == b"\x03":
                self.running, self.stopped_at = False, time.monotonic()
                raise _Reset
        elif byte == b"\x03":
            self._line, self._pasting = b"", False
        elif byte == b"\x01" and self._line == b"\x05A":
            self._line, self._pasting = b"", True
            self.cable.write(b"R\x01" + struct.pack("<H", 0xFFFF))
        elif byte == b"\x01":
            self._raw, self._line = True, b""
            self.cable.write(b"raw REPL; CTRL-B to exit\r\n>")
        elif byte == b"\x04" and self._pasting:
            self._execute()
        elif byte == b"\x04" and self._raw:
            self._soft_reset()
            self.cable.write(b"OK\r\nMPY: soft reboot\r\nraw REPL; CTRL-B to exit\r\n>")
        else:
            self._line += byte

    def _execute(self):
        source, self._line, self._pasting, self._printed = self._line, b"", False, io.StringIO()
        error = ""
        try:
            exec(source, self._globals)
        except OSError as failure:
            error = f"Traceback (most recent call last):\r\nOSError: {failure.errno}\r\n"
        except _Reset:
            self.restarts += 1
            self.cable.write(b"\x04")
            self._raw = False
            return
        self.cable.write(f"\x04{self._printed.getvalue()}\x04{error}\x04>".encode())

    def _print(self, *values):
        print(*values, end="\r\n", file=self._printed)

    def _local(self, path):
        return self.root / path.lstrip("/")

    def _change(self):
        self.changes += 1
        if self.changes_left is not None:
            self.changes_left -= 1
            if self.changes_left < 0:
                self.changes_left = None
                raise _PowerCut

    def _open(self, path, mode):
        if mode == "rb":
            return io.BytesIO(self._local(path).read_bytes())
        self._change()
        self._local(path).write_bytes(b"")

        def write(data):
            self._change()
            with self._local(path).open("ab") as file:
                file.write(self.on_write(path, data))

        return SimpleNamespace(write=write, close=lambda: None)

    def _import(self, name, *_):
        def reading(function):
            return lambda path: function(self._local(path))

        def changing(function):
            return lambda *paths: (self._change(), function(*map(self._local, paths)))

        def reset():
            raise _Reset

        calls = {name: reading(getattr(os, name)) for name in ("stat", "listdir")}
        calls |= {name: changing(getattr(os, name)) for name in ("remove", "rename", "mkdir", "rmdir")}
        return {
            "binascii": binascii,
            "hashlib": hashlib,
            "os": SimpleNamespace(**calls),
            "sys": SimpleNamespace(implementation=self.implementation, platform="rp2"),
            "time": SimpleNamespace(sleep_ms=lambda duration_ms: None),
            "machine": SimpleNamespace(mem32={}, reset=reset),
        }[name]


_BENCH_MAIN = """
import sys
class machine:
    class Pin:
        OUT = 1
        def __init__(self, number, mode, value): pass
sys.modules["machine"] = machine
import {0}, {1}, firmware.bench.pico
firmware.bench.pico.main({0}, {1}, {2!r})
"""


class BenchProcess(Device):
    """The bench image's own entry point on unix MicroPython. `to_board` and `to_host` can spoil what passes."""

    def __init__(self, link, channel, root, image):
        super().__init__(link)
        self.root = root
        for path, content in image.items():
            (root / path[1:]).parent.mkdir(parents=True, exist_ok=True)
            (root / path[1:]).write_bytes(content)
        self.channel = channel
        self.to_board = self.to_host = lambda data: data
        self._resetting = False
        self._launch()
        self.cable.plug()

    def reset(self):
        """Restarts the board behind a port that stays open, as behind a bridge."""
        self._resetting = True
        while self._resetting:
            time.sleep(0.01)

    def _launch(self):
        modules = SOP.program(" ab".index(self.channel)), SOP.fitting.__name__
        self.process = subprocess.Popen(
            [*find_micropython(), "-c", _BENCH_MAIN.format(*modules, str(self.root / "atp"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            cwd=ROOT,
        )

    def step(self):
        if self._resetting:
            self._kill()
            self._launch()
            self._resetting = False
        if self.process.poll() is not None:
            time.sleep(0.01)
            return
        ready = select.select([self.cable.fd, self.process.stdout], [], [], 0.01)[0]
        if self.process.stdout in ready:
            self.cable.write(self.to_host(self.process.stdout.read(4096)))
        elif ready:
            data = self.to_board(self.cable.read(0))
            self.process.stdin.write(data)

    def close(self):
        super().close()
        self._kill()

    def _kill(self):
        with self.process:
            self.process.kill()


class EmulatedBoard(Device):
    """An emulated Pico, with its USB serial port. Hold `lock` to look at `pico`."""

    _STEP_US = 1000

    def __init__(self, link, pico):
        super().__init__(link)
        self.pico = pico
        self.lock = threading.RLock()
        self._resets = 0

    def wait_until(self, condition, within_s):
        """`within_s` is emulated time."""
        with self.lock:
            end_us = self.pico.now_us + within_s * 1e6
            while not condition():
                assert self.pico.now_us < end_us, f"not within {within_s} s; the board said {self.pico.usb_read()}"
                self._advance()

    def step(self):
        idle = self.pico.asleep
        time.sleep(0.0002 if idle else 0.00001)  # lets the host's thread, and a test that wants the lock, in
        with self.lock:
            self.pico.usb_write(self.cable.read(0))
            self._advance()

    def _advance(self):
        pico = self.pico
        pico.run(self._STEP_US)
        self.cable.write(pico.usb_read())
        if pico.watchdog_resets != self._resets or not pico.usb_connected:
            self._resets = pico.watchdog_resets
            self.cable.unplug()
        else:
            self.cable.plug()
