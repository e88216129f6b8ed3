"""The trace as CSV. Its header is its version: a later one only adds columns at the end."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hil.bench.run import Observer
from hil.bench.session import Session
from hil.core.row import Row
from hil.files.output import replacing

_FORMATS = {float: "{:z.3f}", int: "{}", str: "{}"}
_LINE = ",".join(["{:.2f}", *(_FORMATS[kind] for kind in list(Row.__annotations__.values())[1:])]) + "\n"


@contextmanager
def trace_writer(path: Path, tell: Callable[[str], None]) -> Iterator[Observer]:
    """Writes the rows of a run. A run that is cut short keeps its rows too, but not in place of an earlier trace."""
    has_rows = False

    def salvage(draft: Path) -> None:
        if has_rows:
            kept = path.with_suffix(".partial" + path.suffix) if path.exists() else path
            draft.replace(kept)
            tell(f"the trace so far is in {kept}")

    def write(session: Session) -> None:
        nonlocal has_rows
        has_rows = True
        file.write("".join([_LINE.format(*row) for row in session.rows]))

    with replacing(path, salvage=salvage) as file:
        file.write(",".join(Row._fields) + "\n")
        yield write
