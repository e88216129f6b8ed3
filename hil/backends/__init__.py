"""The ways to run two boards, behind one interface."""

from collections.abc import Callable
from importlib import import_module

from hil.backends.process import find_micropython
from hil.core.receiver import Backend, BackendOptions
from hil.errors import InputError
from hil.files.tables import suggestion

NAMES = ("micropython", "cpython", "rp2040", "serial")


def choose_backend(name: str | None, tell: Callable[[str], None]) -> str:
    """The back end that the user named, or else `micropython` if there is one."""
    if name is not None:
        return _known(name)
    if find_micropython():
        return "micropython"
    tell("no MicroPython on this machine; using the cpython back end, which runs the same sources")
    return "cpython"


def open_backend(name: str, options: BackendOptions | None = None) -> Backend:
    """The back end of this name. Each is a module here with a function `backend(options)`."""
    backend: Backend = import_module(f"hil.backends.{_known(name)}").backend(options or BackendOptions())
    return backend


def _known(name: str) -> str:
    if name.lower() not in NAMES:
        raise InputError(f'back end "{name}" is not known; {suggestion(name, NAMES)}')
    return name.lower()
