"""`atp doctor`. It opens no serial port: that could stop a board which is at work."""

import os
import stat
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import typer

from hil.backends import choose_backend
from hil.backends.process import ANSWER_WITHIN_S, find_micropython
from hil.bench.run import run
from hil.bench.session import Session
from hil.boards.ports import Port, attached
from hil.cli.options import ImageOption, PortsOption
from hil.cli.terminal import say
from hil.core.receiver import BackendOptions
from hil.errors import InputError
from hil.scenario.reading import check_scenario

_STYLES = {"ok": "green", "absent": "yellow", "BROKEN": "bold red"}
_EMULATOR_EXTRA = "in sop-atp's folder, run: pip install '.[emulator]'"
_TRIAL = {"duration_s": 0.1, "expect": [{"at_end": {"ready": True, "emergency_brake": False}}]}


class _Finding(NamedTuple):
    state: Literal["ok", "absent", "BROKEN"]
    subject: str
    found: str
    advice: str = ""


def doctor_command(
    backend: Annotated[
        str | None, typer.Option(help="Fail unless all that this back end needs is there.", metavar="NAME")
    ] = None,
    port: PortsOption = None,
    image: ImageOption = None,
) -> None:
    """Check the set-up, and say what to do about anything that is missing. No port is opened."""
    needed = backend and choose_backend(backend, say)
    checks: dict[str, Callable[[], Iterator[_Finding]]] = {
        "cpython": _python,
        "micropython": _micropython,
        "build": _mpy_cross,
        "rp2040": lambda: _emulator(image),
        "serial": lambda: _boards(port or []),
    }
    faults = []
    for purpose, check in checks.items():
        for finding in check():
            say(f"{finding.state:8}{finding.subject:13}{finding.found}", _STYLES[finding.state])
            if finding.advice:
                say(f"{'':21}{finding.advice}")
            if finding.state == "BROKEN" or (finding.state == "absent" and purpose == needed):
                faults.append(finding.subject)
    if faults:
        raise InputError("the set-up needs attention: " + ", ".join(dict.fromkeys(faults)))


def _python() -> Iterator[_Finding]:
    yield _Finding("ok", "Python", f"{sys.version.split()[0]}, with sop-atp {metadata.version('sop-atp')}")


def _micropython() -> Iterator[_Finding]:
    command = find_micropython()
    if command is None:
        advice = "put MicroPython's unix port on PATH as `micropython`; until then scenarios run on cpython"
        yield _Finding("absent", "MicroPython", "not found", advice)
        return
    name = " ".join(command)
    try:
        release = _release(command)
        result = run(Session(check_scenario(_TRIAL, "the trial"), "micropython", BackendOptions()))
        if not result.passed:
            raise InputError("the firmware does not get ready on it")
    except InputError as error:
        advice = "put a unix port of 1.25 or later, with viper, first on PATH, or use --backend cpython"
        yield _Finding("BROKEN", "MicroPython", f"{name}: {error}", advice)
    else:
        yield _Finding("ok", "MicroPython", f"{release} runs both channels ({name})")


def _mpy_cross() -> Iterator[_Finding]:
    try:
        if not find_spec("mpy_cross"):
            raise InputError("not installed")
        from hil.boards.modules import compiled, imported_modules

        compiled(imported_modules(["comparator.trips"])["comparator.trips"])
    except InputError as error:
        advice = "atp build, atp flash and the emulator need it; run: pip install --force-reinstall 'mpy-cross<1.30'"
        yield _Finding("BROKEN", "mpy-cross", str(error), advice)
    else:
        yield _Finding("ok", "mpy-cross", f"{metadata.version('mpy-cross')} compiles for the Pico")


def _emulator(image: Path | None) -> Iterator[_Finding]:
    if not (find_spec("rp2040py") and find_spec("littlefs")):
        yield _Finding("absent", "emulator", "not installed; only --backend rp2040 needs it", _EMULATOR_EXTRA)
        return
    from hil.emulator.flash import find_image, programmed

    yield _Finding("ok", "emulator", f"rp2040py {metadata.version('rp2040py')}")
    state: Literal["absent", "BROKEN"] = "absent"
    try:
        image, state = find_image(image), "BROKEN"
        programmed(image, {})
    except InputError as error:
        found, _, advice = str(error).rpartition("; ")
        yield _Finding(state, "Pico image", found or advice, advice if found else "correct --image or ATP_PICO_UF2")
    else:
        yield _Finding("ok", "Pico image", str(image))


def _boards(urls: list[str]) -> Iterator[_Finding]:
    ports = [Port(url) for url in urls] or attached()
    if len(ports) < 2:
        advice = (
            "connect each Pico with a USB data cable; one that shows up as the drive RPI-RP2 needs MicroPython first"
        )
        found = f"{len(ports)} of 2 {'given' if urls else 'found'}; only atp flash and --backend serial need them"
        yield _Finding("absent", "boards", found, "give --port twice, A's then B's" if urls else advice)
    else:
        advice = "name two of them with --port, A's then B's" if len(ports) > 2 else ""
        yield _Finding("ok", "boards", f"{len(ports)} {'given' if urls else 'found'}", advice)
    yield from (_permission(port.url) for port in ports)


def _permission(url: str) -> _Finding:
    if "://" in url or os.name != "posix":
        return _Finding("ok", "port", f"{url}: not checked, for that would open it")
    if not os.path.exists(url):
        return _Finding("BROKEN", "port", f"{url}: no such port", "check the name and the USB cable")
    if not Path(url).is_char_device():
        return _Finding("BROKEN", "port", f"{url}: not a serial port", "leave --port out to look for boards")
    if not os.access(url, os.R_OK | os.W_OK):
        return _Finding("BROKEN", "port", f"{url}: no permission to read and write it", _group_advice(Path(url)))
    return _Finding("ok", "port", f"{url} may be read and written")


def _group_advice(device: Path) -> str:
    status = device.stat()
    with suppress(KeyError):  # a group without a name
        if status.st_gid and status.st_mode & stat.S_IWGRP:
            return f"run `sudo usermod -aG {device.group()} $USER`, then log in again"
    return "add a udev rule that gives the port to a group of yours, with mode 0660"


def _release(command: list[str]) -> str:
    command = [*command, "-c", "from sys import implementation as i; print(i.name, *i.version[:3])"]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=ANSWER_WITHIN_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"does not start: {getattr(error, 'strerror', 'no answer')}") from None
    if done.returncode or not done.stdout.startswith("micropython "):
        last_words = done.stderr.strip().rpartition("\n")[2]
        raise InputError(f"does not answer as MicroPython: {last_words or f'status {done.returncode}'}")
    return ".".join(done.stdout.split()[1:4])
