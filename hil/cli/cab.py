"""`atp cab`."""

import os
import sys
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from hil.backends import choose_backend
from hil.cab.opening import open_scenario
from hil.cli.options import BackendOption, ImageOption, PortsOption, SystemOption
from hil.cli.terminal import tell
from hil.core.receiver import BackendOptions


def cab_command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            help="A scenario or a line, as a file or a bundled name; or stand, the test stand. Else the system's line."
        ),
    ] = None,
    system: SystemOption = None,
    stock: Annotated[
        str | None,
        typer.Option(help="For a line or the stand: the train. Else the system's usual one.", metavar="NAME|FILE"),
    ] = None,
    backend: BackendOption = None,
    port: PortsOption = None,
    image: ImageOption = None,
    http_port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The page's port on 127.0.0.1; 0 is any free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Drive a train in the browser, with the driver's display and the bench side by side. Ctrl-C ends it."""
    from hil.cab.runner import Runner  # cantools is slow to import
    from hil.cab.server import CabServer

    loaded = open_scenario(scenario, system, stock)
    options = BackendOptions(port or (), image)
    with (
        CabServer(http_port) as server,
        closing(Runner(loaded, choose_backend(backend, tell), options, Path().absolute(), tell)) as server.runner,
    ):
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            print(f"The cab is at {server.url}\nCtrl-C ends it.", flush=True)
            if browser and _has_screen():
                Thread(target=_open_browser, args=[server.url], daemon=True).start()
            server.runner.run()
        finally:
            server.shutdown()


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser in this terminal."""
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))


def _open_browser(url: str) -> None:
    with suppress(webbrowser.Error, OSError):
        webbrowser.open(url)
