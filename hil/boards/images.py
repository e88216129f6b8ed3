"""Images: all the files that one board needs, by their paths on the board."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Literal

from firmware import settings
from firmware.pico.integrity import FOLDER, SETTINGS
from hil.boards.manifest import MAIN_PATH, with_manifest
from hil.boards.modules import compiled, imported_modules
from hil.core.system import systems
from hil.core.vehicle import system_of
from hil.errors import InputError

Channel = Literal["a", "b"]
Kind = Literal["service", "bench"]
Image = dict[str, bytes]

ATO_BOARD = "ato"
CHANNELS: tuple[Channel, ...] = ("a", "b")
KINDS: tuple[Kind, ...] = ("service", "bench")

_ENTRIES = {"service": "firmware.pico.service", "bench": "firmware.bench.pico"}

# No other folder is searched, so that a user's /time.py or /lib/os.py cannot take the place of a built-in module.
_MAIN = """\
# Written by `atp flash`. The board refuses to work if this file is changed.
import sys

sys.path[:] = ["{folder}", ".frozen"]
{imports}
{entry}.main({arguments})
"""


@dataclass(frozen=True)
class Recipe:
    """What goes into one image."""

    board: str
    kind: str
    entry: str
    """The module whose `main` the board calls."""
    arguments: Sequence[str] = ()
    """The packages that are imported and passed to `main`."""
    data: Mapping[str, bytes] = field(default_factory=dict)
    """Files by their path below the program's folder."""
    barred: Sequence[str] = ()
    """The packages of which the image must hold nothing."""


def build_image(channel: Channel, kind: Kind, vehicle: tuple[int, ...]) -> Image:
    """One channel's image. It holds nothing of the other (CMP-1), nor of another system (SYS-1).

    Only a bench image takes inputs over USB.
    """
    system = system_of(vehicle)
    arguments = [system.program(CHANNELS.index(channel) + 1), system.fitting.__name__]
    barred = [f"channel_{other}" for other in CHANNELS if other != channel]
    for other in systems().values():
        barred += [f"channel_{channel}.{other.package}", f"firmware.systems.{other.package}"] * (other is not system)
    if kind == "service":
        arguments.append(f"firmware.systems.{system.package}.pico")
        barred.append("firmware.bench")
    data = {SETTINGS: settings.to_text(vehicle).encode()}
    return assemble(Recipe(channel, kind, _ENTRIES[kind], arguments, data, barred))


def assemble(recipe: Recipe) -> Image:
    """The same sources, data and mpy-cross always give the same bytes."""
    entries = [*recipe.arguments, recipe.entry]
    modules = imported_modules(entries)
    for package in (*recipe.barred, "hil"):
        if any(f"{name}.".startswith(f"{package}.") for name in modules):
            raise InputError(f"the {recipe.kind} image of board {recipe.board.upper()} must not import {package}")
    files = dict(map(compiled, modules.values())) | dict(recipe.data)
    imports = "".join(f"import {name}\n" for name in entries)
    main = _MAIN.format(folder=FOLDER, imports=imports, entry=recipe.entry, arguments=", ".join(recipe.arguments))
    placed = {f"{FOLDER}/{path}": content for path, content in files.items()} | {MAIN_PATH: main.encode()}
    return with_manifest(placed, recipe.board, recipe.kind, version("sop-atp"))
