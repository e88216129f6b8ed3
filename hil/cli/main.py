"""The `atp` command. Exit status: 0 all held, 1 something did not, 2 bad input or set-up."""

import io
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from hil.cli.help import Command, Group
from hil.cli.systems import own_command
from hil.errors import InputError

# Each command is a function NAME_command, in a module that is imported only when it is needed.
# Those without a module are a system's own.
_COMMANDS = {
    "run": "run",
    "list": "scenarios",
    "new": "scenarios",
    "schema": "scenarios",
    "systems": "systems",
    "cab": "cab",
    "line": "",
    "encode": "",
    "decode": "",
    "build": "boards",
    "flash": "boards",
    "status": "boards",
    "reset-fuse": "boards",
    "log": "log",
    "campaign": "campaign",
    "hunt": "hunt",
    "doctor": "doctor",
}
_INTERRUPTED = 130


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sop-atp {version('sop-atp')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Two-channel train protection, and the bench that tests it. Not certified; not for passenger service."""


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(cls=Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    chosen = [name for name in arguments[:1] if name in _COMMANDS]
    for name in chosen or _COMMANDS:
        if _COMMANDS[name]:
            command = getattr(import_module(f"hil.cli.{_COMMANDS[name]}"), name.replace("-", "_") + "_command")
        else:
            command = own_command(name, arguments if chosen else ())
        app.command(name, cls=Command)(command)
    return app


def main() -> None:
    """Runs the command line."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that boards are stopped and traces closed
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # users' text, on a terminal that cannot show it
    try:
        _app(sys.argv[1:])(prog_name="atp")
    except InputError as error:
        print(f"atp: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
