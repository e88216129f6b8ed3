"""Every number that a board keeps from one cycle to the next, found by walking the running firmware."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cache

from hil.backends.cpython import InProcessBoard
from hil.core.system import System
from hil.core.vehicle import Vehicle

_WORD_BITS = 30  # a small integer on the Pico
_LEFT_OUT = (
    "inputs",  # these two are written afresh before they are read; sensor and pin faults stand for them
    "outputs",
    "recorder._store",  # these two are host files here, and flash on a Pico
    "memory._store",
)


@dataclass(frozen=True)
class Variable:
    """`path` is as the scenario key `upset` takes it."""

    path: str
    bits: int


@cache
def variables(system: System, identity: int) -> tuple[Variable, ...]:
    """The variables of the board that runs this channel."""
    with closing(InProcessBoard(system, identity)) as board:
        board.boot(Vehicle().settings(system).values(), 0, wipe=True)
        return tuple(_walk(board.cycle, "", set()))


def _walk(holder: object, prefix: str, seen: set[int]) -> Iterator[Variable]:
    identity = id(holder.obj if isinstance(holder, memoryview) else holder)  # a slice is part of a buffer already seen
    if identity in seen:
        return
    seen.add(identity)
    for name, value in _parts(holder):
        path = prefix + name
        if path in _LEFT_OUT:
            continue
        if isinstance(value, int):
            yield Variable(path, 1 if isinstance(value, bool) else 8 if isinstance(holder, bytearray) else _WORD_BITS)
        else:
            yield from _walk(value, path + ".", seen)


def _parts(holder: object) -> list[tuple[str, object]]:
    if isinstance(holder, list | bytearray | memoryview):
        return [(str(index), value) for index, value in enumerate(holder)]
    if not hasattr(holder, "__dict__") or callable(holder):
        return []
    named = vars(type(holder)) | vars(holder)
    return [(name, value) for name, value in named.items() if not name.startswith("__")]
