"""Finds the modules that a program imports, and compiles them for the Pico."""

import ast
import subprocess
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

import firmware
from hil.errors import InputError

_ROOT = Path(firmware.__file__).parents[1]
_PACKAGES = ("channel_a", "channel_b", "comparator", "firmware", "hil")


def imported_modules(entries: Iterable[str]) -> dict[str, Path]:
    """The source of each entry, and of every module of the project that they lead to.

    A package's `__init__` counts only where something is taken from it. MicroPython needs none to find the modules.
    """
    found: dict[str, Path] = {}
    waiting = list(entries)
    for entry in waiting:
        if _source_of(entry) is None:
            raise InputError(f"{_ROOT}: there is no module {entry}")
    while waiting:
        name = waiting.pop()
        if name not in found and (source := _source_of(name)):
            found[name] = source
            waiting += _imports(_parse(source), name if source.stem == "__init__" else name.rpartition(".")[0])
    return found


def compiled(source: Path) -> tuple[str, bytes]:
    """A module's path below the program's folder, and its content. Neither depends on where the source is."""
    relative = source.relative_to(_ROOT)
    return relative.with_suffix(".mpy").as_posix(), _compile(relative.as_posix(), source.read_bytes())


def _source_of(name: str) -> Path | None:
    """None for MicroPython's own modules, and for names that are not modules."""
    parts = name.split(".")
    if parts[0] not in _PACKAGES:
        return None
    folder = _ROOT.joinpath(*parts[:-1])
    # By listing: where letter case does not count, the class `Channel` would be taken for channel.py.
    names = {path.name for path in folder.iterdir()} if folder.is_dir() else set()
    if parts[-1] in names and (folder / parts[-1] / "__init__.py").is_file():
        return folder / parts[-1] / "__init__.py"
    return folder / f"{parts[-1]}.py" if f"{parts[-1]}.py" in names else None


def _parse(source: Path) -> ast.AST:
    try:
        return ast.parse(source.read_bytes())
    except SyntaxError as error:
        raise InputError(f"{source}, line {error.lineno}: {error.msg}") from None


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """Every name that may be a module, also inside functions, but not those imported only for type checking."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (name if _source_of(name) else module for name in (f"{module}.{each.name}" for each in node.names))
    elif isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        for child in node.orelse:
            yield from _imports(child, package)
    else:
        for inner in ast.iter_child_nodes(node):
            yield from _imports(inner, package)


@cache
def _compile(name: str, source: bytes) -> bytes:
    with TemporaryDirectory(prefix="atp-") as scratch:
        given, made = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        given.write_bytes(source)
        arguments = ["-march=armv6m", "-s", name, "-o", str(made), str(given)]
        try:
            process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        except OSError as error:
            raise InputError(f"cannot start mpy-cross: {error}") from None
        said = process.communicate()[0].decode(errors="replace").replace(str(given), name)
        if process.returncode:
            raise InputError(f"{_ROOT / name}: mpy-cross refuses it: {' '.join(said.split()).partition('last): ')[2]}")
        return made.read_bytes()
