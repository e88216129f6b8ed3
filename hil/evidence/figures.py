"""`python -m hil.evidence.figures`: writes docs/figures.md. Exit status: 0 done, 1 a target missed, 2 bad input."""

import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from hil.errors import InputError
from hil.evidence import records
from hil.evidence.repository import require_checkout
from hil.evidence.sections import PLATFORM, owner_named

_MISSED = 1
_CRASH = "Traceback (most recent call last)"  # Python's status is then 1 too


def _run(command: Sequence[str]) -> tuple[str, bool]:
    """What a benchmark prints, as Markdown, and whether it missed a target."""
    try:
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise InputError(f"cannot start {command[0]}: {error.strerror}") from None
    print(result.stdout, end="")
    print(result.stderr, end="", file=sys.stderr)
    if result.returncode not in (0, _MISSED) or _CRASH in result.stderr:
        raise InputError(f"{shlex.join(command)} failed with status {result.returncode}; the record is unchanged")
    output = result.stdout.strip()
    if not output:
        raise InputError(f"{shlex.join(command)} printed nothing; the record is unchanged")
    has_table = re.search(r"^\|", output, re.MULTILINE)
    return output if has_table else f"```text\n{output}\n```", result.returncode == _MISSED


def record_benchmark(name: str, command: Sequence[str], title: str | None, system: str | None) -> bool:
    """Runs a benchmark, keeps its output, and says whether it met its targets."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        raise InputError(f'--record "{name}": use small letters, digits, - and _')
    if not command:
        raise InputError("--record needs a command after --")
    earlier = records.load(name)
    title = title or (earlier.title if earlier else None)
    if not title:
        raise InputError(f'there is no record "{name}" yet; give a new one a --title')
    owner = owner_named(system) if system else earlier.system if earlier else PLATFORM
    commit = records.commit()
    markdown, missed = _run(command)
    record = records.Record(
        title=title,
        system=owner,
        command=shlex.join(command),
        commit=commit,
        machine=records.machine(),
        missed=missed,
        method=earlier.method if earlier else "",
        markdown=markdown,
    )
    records.save(name, record)
    return not missed


def figures_command(
    command: Annotated[list[str] | None, typer.Argument(help="After --, a benchmark that prints Markdown.")] = None,
    record: Annotated[
        str | None, typer.Option(help="Keep the command's output as this record.", metavar="NAME")
    ] = None,
    title: Annotated[str | None, typer.Option(help="The record's heading.")] = None,
    system: Annotated[str | None, typer.Option(help="Whose figures they are.", metavar="NAME")] = None,
) -> None:
    """Write docs/figures.md from the records in docs/figures."""
    try:
        require_checkout()
        if record is not None:
            raise typer.Exit(0 if record_benchmark(record, command or (), title, system) else _MISSED)
        if command or title or system:
            raise InputError("a command, --title and --system need --record NAME")
        records.write_page()
    except InputError as error:
        print(f"figures: {error}", file=sys.stderr)
        raise typer.Exit(2) from None


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(figures_command)
    app(prog_name=records.COMMAND)
