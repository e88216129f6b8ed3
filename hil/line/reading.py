"""From a file or a bundled name to a line."""

from functools import cache
from pathlib import Path

from pydantic import create_model

from hil.bundled import LINES
from hil.core.system import systems
from hil.errors import InputError
from hil.files.tables import load_toml, suggestion
from hil.line.line import Line
from hil.line.linefile import LineFile
from hil.line.ttobench import read_ttobench


def find_line(name: str, folder: Path = Path()) -> Path:
    """A file, relative to this folder, or else the bundled line of this name."""
    bundled = {path.stem: path for path in sorted(LINES.glob("*.toml"))}
    path = folder / name
    if Path(name).suffix or len(Path(name).parts) > 1:
        return path
    if name.lower() in bundled:
        return bundled[name.lower()]
    raise InputError(f'"{name}" is neither a .toml or .json file nor a bundled line; {suggestion(name, bundled)}')


@cache
def line_model() -> type[LineFile]:
    """A line may carry the equipment of any system, so its file takes the keys of them all."""
    bases = tuple(system.part("linefile").LineFile for system in systems().values() if system.has("linefile"))
    model: type[LineFile] = create_model("LineFile", __base__=(*bases, LineFile), __doc__="A line.")
    return model


def read_line(path: Path) -> tuple[Line, LineFile | None]:
    """A TTOBench track, or a line file together with its keys."""
    if path.suffix.lower() == ".json":
        return read_ttobench(path), None
    file = load_toml(path, line_model())
    return file.line(path.stem), file
