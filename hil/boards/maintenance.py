"""Reading a board's state, and resetting its fuse."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from firmware import settings
from hil.boards.console import Console, stopped
from hil.boards.images import ATO_BOARD
from hil.boards.manifest import FUSE_PATH, MANIFEST_PATH, SETTINGS_PATH, Manifest, shadows
from hil.boards.ports import Port, attached, choose_ports
from hil.core.names import TRIPS
from hil.errors import InputError

_FUSE_CAUSES = {f"sop-atp-fuse 1 {code}\n".encode(): name for code, name in enumerate(TRIPS) if name}


@dataclass(frozen=True)
class Platform:
    """The MicroPython on a board."""

    version: tuple[int, ...]
    machine: str
    mpy: int
    """`sys.implementation._mpy`: which compiled modules it can load."""

    def __str__(self) -> str:
        return f"MicroPython {'.'.join(map(str, self.version))} on {self.machine}"


@dataclass(frozen=True)
class Status:
    """What a stopped board holds."""

    platform: Platform
    manifest: Manifest | None
    faults: list[str]
    """Why the board's own check of program and settings fails (SUP-11)."""
    vehicle: tuple[int, ...] | None
    fuse: str | None
    """The trip that blew the fuse, "unknown cause" if its file is cut short, or None if the fuse is whole."""

    @property
    def can_work(self) -> bool:
        return self.manifest is not None and not self.faults and self.fuse is None


def tell(message: str) -> None:
    """A remark that is not part of the result."""
    print(f"atp: {message}", file=sys.stderr)


@contextmanager
def in_maintenance(ports: Sequence[Port]) -> Iterator[list[Console]]:
    """Stops these boards, and restarts them at the end.

    One board of an attached pair is never stopped alone: the other would blow its fuse 3 s later (CMP-4).
    """
    pair = attached()
    partners = [port for port in pair if port not in ports] if len(pair) == 2 and set(ports) < set(pair) else []
    for partner in partners:
        tell(f"stopping and restarting {partner.url} as well, or it would blow its fuse")
    with stopped([*ports, *partners]) as consoles:
        manifest = read_manifest(consoles[0]) if len(consoles) == 1 else None
        if manifest and manifest.kind == "service" and manifest.board != ATO_BOARD:
            tell(f"{consoles[0].url} is stopped alone; a partner that was running with it blows its fuse")
        yield consoles[: len(ports)]


def read_file(port: str | None, path: str) -> bytes:
    """A file from the board at `port`, or from the only one attached."""
    with in_maintenance(choose_ports([port] if port else [], 1, 1)) as (console,):
        content = console.read(path)
    if content is None:
        raise InputError(f"{console.url}: the board has no {path}")
    return content


def read_platform(console: Console) -> Platform:
    """Asks the board."""
    version, machine, mpy = console.value(
        "(tuple(sys.implementation.version[:3]), getattr(sys.implementation, '_machine', sys.platform),"
        " getattr(sys.implementation, '_mpy', 0))"
    )
    return Platform(version, machine, mpy)


def read_manifest(console: Console) -> Manifest | None:
    """None for a board that has never been flashed."""
    content = console.read(MANIFEST_PATH)
    return None if content is None else Manifest.parse(content)


def read_vehicle(console: Console) -> tuple[int, ...] | None:
    """None if the settings are missing or damaged."""
    return settings.from_text((console.read(SETTINGS_PATH) or b"").decode(errors="replace"))


def read_fuse(console: Console) -> str | None:
    """As `Status.fuse`."""
    content = console.read(FUSE_PATH)
    return None if content is None else _FUSE_CAUSES.get(content, "unknown cause")


def read_status(console: Console) -> Status:
    """Changes nothing on the board."""
    manifest = read_manifest(console)
    faults = manifest.faults(console.hashes([*manifest.hashes, *shadows(manifest.hashes)])) if manifest else []
    return Status(read_platform(console), manifest, faults, read_vehicle(console), read_fuse(console))


def reset_fuse(console: Console) -> str | None:
    """The maintenance command of CMP-4. Returns the fuse as it was."""
    fuse = read_fuse(console)
    if fuse is not None:
        console.run(f"os.remove({FUSE_PATH!r})", FUSE_PATH)
    return fuse
