"""`atp hunt`."""

from collections.abc import Sequence
from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

from hil.campaign.summary import Cells
from hil.cli.options import SystemOption
from hil.cli.spreading import MOST_RUNS, FirstSeedOption, JobsOption, MachinesOption, counting, processes
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.files.output import replacing
from hil.hunt import summary
from hil.hunt.hunt import hunt_of
from hil.hunt.judge import FINDINGS
from hil.hunt.runs import Outcome, run_hunt
from hil.hunt.shrink import first_of_each_kind, save_findings


def hunt_command(
    system: SystemOption = None,
    runs: Annotated[int, typer.Option(min=1, max=MOST_RUNS, metavar="N", help="How many runs.")] = 100,
    first_seed: FirstSeedOption = 0,
    seed: Annotated[
        int | None, typer.Option("--replay", min=0, metavar="SEED", help="Make this one run, and save it.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where findings are saved as scenarios.")
    ] = Path("findings"),
    most_saved: Annotated[
        int, typer.Option("--save", min=0, max=1000, metavar="N", help="The most findings to shrink and save.")
    ] = 6,
    table: Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write every run's outcome.")] = None,
    jobs: JobsOption = None,
    tx: MachinesOption = None,
) -> None:
    """Search whole-line runs for wrong rules, on the cpython back end. Exit status 1: something was found."""
    hunted = hunt_of(find_system(system)).system
    if not output.is_dir() and (output.exists() or not output.parent.is_dir()):
        raise InputError(f"{output}: cannot write: it is not a folder, and cannot be made one")
    seeds = range(first_seed, first_seed + runs) if seed is None else range(seed, seed + 1)
    console = Console(markup=False, highlight=False, emoji=False)
    with replacing(table) if table else nullcontext() as file, counting("runs", len(seeds)) as advance:
        outcomes = run_hunt(hunted, seeds, processes(jobs), tx or (), advance)
        if file:
            file.write(summary.to_csv(outcomes))
    found = [outcome for outcome in outcomes if outcome.verdict in FINDINGS]
    if seed is None:
        _show(console, summary.VERDICT_HEADER, summary.verdicts(hunted, outcomes))
        _show(console, summary.FINDING_HEADER, summary.findings(outcomes))
    chosen = outcomes if seed is not None else list(islice(first_of_each_kind(found), most_saved))
    _save(console, hunted, chosen, output, processes(jobs), tx or ())
    console.print(f"{len(found)} found in {len(outcomes)} run{'s' * (len(outcomes) > 1)}", style="bold")
    raise typer.Exit(1 if found else 0)


def _show(console: Console, header: Sequence[str], rows: Sequence[Cells]) -> None:
    table = Table(header[0], box=None, pad_edge=False)
    for name in header[1:]:
        table.add_column(name, justify="right")
    for row in rows:
        table.add_row(*map(str, row))
    if rows:
        console.print(table, "")


def _save(
    console: Console, system: System, outcomes: Sequence[Outcome], folder: Path, jobs: int, machines: Sequence[str]
) -> None:
    by_seed = {outcome.seed: outcome for outcome in outcomes}
    with counting("shrinking", len(by_seed)) as advance:
        all_saved = save_findings(system, list(by_seed), jobs, machines, advance)
    for saved in all_saved:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot write: {error.strerror}") from None
        for name, text in saved.files.items():
            with replacing(folder / name) as file:
                file.write(text)
        outcome = by_seed[saved.seed]
        words = ": ".join(filter(None, (f"seed {saved.seed}", outcome.kind, outcome.description)))
        console.print(words, style="red" * (outcome.verdict in FINDINGS), soft_wrap=True)
        console.print(f"  atp run {folder / next(iter(saved.files))}", soft_wrap=True)
