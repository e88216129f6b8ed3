"""`python -m hil.evidence`: rebuilds the figures. Exit status: 0 all held, 1 a section failed, 2 bad input."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hil.errors import InputError
from hil.evidence import report, sections


def evidence_command(
    quick: Annotated[bool, typer.Option("--quick", help="A seeded share of each section.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            help=f"Rebuild this section, and keep the others: {', '.join(sections.section_names())}.", metavar="NAME"
        ),
    ] = None,
    system: Annotated[
        str | None,
        typer.Option(help=f"Only this system's sections, or those of `{sections.PLATFORM}`.", metavar="NAME"),
    ] = None,
    record: Annotated[bool, typer.Option("--record", help="Also refresh their figures in docs/figures.md.")] = False,
    out: Annotated[Path, typer.Option(help="Where the report goes.", metavar="FOLDER")] = Path("out/evidence"),
) -> None:
    """Rebuild the evidence report."""
    try:
        jobs = sections.choose(only or (), system)
        passed = report.rebuild(jobs, quick, out, lambda line: print(line, flush=True), record)
    except InputError as error:
        print(f"evidence: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    raise typer.Exit(0 if passed else 1)


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(evidence_command)
    app(prog_name="python -m hil.evidence")
