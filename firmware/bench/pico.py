"""A bench board on a Pico's USB serial port. Its vital lines stay low, and it never starts the watchdog."""

import os
import sys

import micropython

from firmware import settings
from firmware.bench import protocol
from firmware.bench.console import Console
from firmware.bench.port import serve
from firmware.pico import integrity
from firmware.pico.maintenance import drop_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STATE = "bench"  # a folder of its own: a scenario neither blows nor clears the service fuse (CMP-4)


def main(program: "Any", fitting: "Any", folder: str = integrity.FOLDER) -> None:
    """Serves the host with a system's channel package and fitting, until the user asks for the REPL."""
    drop_lines()
    vehicle = integrity.checked_settings(folder)
    health = "ready" if vehicle and vehicle[settings.SYSTEM] == fitting.CODE else "damaged"
    greeting = protocol.GREETING % (protocol.VERSION, " AB"[program.IDENTITY], health, fitting.CODE)
    if _STATE not in os.listdir(folder):
        os.mkdir(folder + "/" + _STATE)
    console = Console(sys.stdin.buffer, sys.stdout.buffer, greeting.encode())
    micropython.kbd_intr(-1)
    try:
        serve(program, fitting, folder + "/" + _STATE, console.read_request, sys.stdout.buffer)
    finally:
        micropython.kbd_intr(3)
