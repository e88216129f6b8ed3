"""The `serial` back end: two Picos with the bench image, in virtual time."""

import re
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing

from serial import SerialBase

from firmware.bench import protocol
from hil.backends.remote import RemoteBoard
from hil.backends.virtual import VirtualReceiver
from hil.boards.ports import choose_ports
from hil.core.names import BOARD_NAMES
from hil.core.receiver import Backend, BackendOptions, Installation
from hil.core.system import System
from hil.errors import InputError

ANSWER_WITHIN_S = 2.0
"""Then a request is sent again. An answer may wait for a few erases of flash, of up to 0.4 s each."""
GREETING_WITHIN_S = 10.0
"""A board that has just been flashed or plugged in is still starting."""

_TRIES = 5
_GREETING = re.compile(rb"sop-atp bench (\d+) ([AB]) (\w+) ?(\d*)\r\n")
_REFLASH = "run `atp flash --bench`"


class _SerialBoard(RemoteBoard):
    def lost(self, cause: str) -> InputError:
        return super().lost(f"{cause}; check its USB cable and its power, and run the scenario again")


def backend(options: BackendOptions) -> Backend:
    in_use: list[SerialBase] = []

    def receiver(installation: Installation) -> VirtualReceiver:
        if any(port.is_open for port in in_use):
            raise InputError("the serial back end has one pair of boards, so it runs one train at a time")
        if installation.programs != (1, 2):
            raise InputError("the serial back end runs what is flashed, so it cannot run two copies of one channel")
        found = choose_ports(options.ports, 2, 2)
        with ExitStack() as opened:
            ports = [opened.enter_context(closing(port.open(ANSWER_WITHIN_S))) for port in found]
            boards = _boards(ports, installation.system)
            opened.pop_all()
        in_use[:] = ports
        return VirtualReceiver(installation, boards)

    return receiver


def _boards(ports: Sequence[SerialBase], system: System) -> list[RemoteBoard]:
    """A and B, in whichever order their ports are."""
    by_name = {_channel_at(port, system): port for port in ports}
    if len(by_name) == 1:
        raise InputError(f"{ports[0].name}, {ports[1].name}: both boards run channel {min(by_name)}; {_REFLASH}")
    return [
        _SerialBoard(f"board {name} on {by_name[name].name}", by_name[name], system, identity, _TRIES)
        for identity, name in enumerate(BOARD_NAMES, 1)
    ]


def _channel_at(port: SerialBase, system: System) -> str:
    """Asks with one harmless byte: a request may hold Ctrl-C, which would stop a board with the service image."""
    deadline, heard = time.monotonic() + GREETING_WITHIN_S, b""
    while not (greeting := _GREETING.search(heard)):
        if time.monotonic() > deadline:
            raise InputError(f"{port.name}: no bench image answers; {_REFLASH}, or if it has one, reset the board")
        try:
            port.write(protocol.QUERY)
            heard = heard[-protocol.BYTES :] + port.read_until(b"\n")
        except OSError as error:
            raise InputError(f"{port.name}: the board is gone: {error}") from None
    if int(greeting[1]) != protocol.VERSION:
        raise InputError(f"{port.name}: the bench image is of another release; {_REFLASH}")
    if greeting[3] != b"ready":
        raise InputError(f"{port.name}: the board's program or settings are damaged; {_REFLASH}")
    if greeting[4] != b"%d" % system.code:
        reflash = f"run `atp flash --bench --system {system.name}`"
        raise InputError(f"{port.name}: the bench image is of another system; {reflash}")
    return greeting[2].decode()
