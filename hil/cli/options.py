"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

BackendOption = Annotated[
    str | None, typer.Option(help="micropython (the default), cpython, rp2040 or serial.", metavar="NAME")
]
PortsOption = Annotated[
    list[str] | None,
    typer.Option(help="For serial: a board's port or pyserial URL. Give A's, then B's.", metavar="URL"),
]
ImageOption = Annotated[
    Path | None, typer.Option(help="For rp2040: the Pico's MicroPython image. Else ATP_PICO_UF2.", metavar="FILE.uf2")
]
SystemOption = Annotated[
    str | None, typer.Option(help="The protection system, as `atp systems` lists them. Else the first.", metavar="NAME")
]
