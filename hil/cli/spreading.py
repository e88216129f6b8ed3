"""What the commands share that spread seeded runs over cores and machines."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from hil.campaign.spread import core_count, has_xdist

MOST_RUNS = 1_000_000
_MOST_JOBS = 256

FirstSeedOption = Annotated[int, typer.Option(min=0, metavar="SEED", help="The seeds count up from here.")]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, max=_MOST_JOBS, metavar="N", help="Processes. Default: one for each core."),
]
MachinesOption = Annotated[
    list[str] | None,
    typer.Option(metavar="SPEC", help="In place of --jobs: a pytest-xdist worker, such as 8*ssh=HOST."),
]


def processes(jobs: int | None) -> int:
    """As many as were asked for, or else one for each core."""
    return jobs or (core_count() if has_xdist() else 1)


@contextmanager
def counting(what: str, total: int) -> Iterator[Callable[[int], None]]:
    """A progress bar on a terminal, and the function that advances it."""
    console = Console(file=sys.stderr)
    with Progress(console=console, transient=True, auto_refresh=False, disable=not console.is_terminal) as progress:
        task = progress.add_task(what, total=total)
        yield lambda done: progress.update(task, advance=done, refresh=True)
