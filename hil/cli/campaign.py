"""`atp campaign`."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

from hil.campaign import summary
from hil.campaign.boards import CONTROLS
from hil.campaign.campaign import campaign_of
from hil.campaign.plan import plan
from hil.campaign.runs import DANGEROUS, Outcome, replay, run_campaign
from hil.campaign.script import to_toml
from hil.cli.options import SystemOption
from hil.cli.spreading import MOST_RUNS, FirstSeedOption, JobsOption, MachinesOption, counting, processes
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.files.output import replacing
from hil.files.tables import suggestion

_MOST_LISTED = 20


def campaign_command(
    system: SystemOption = None,
    runs: Annotated[int, typer.Option(min=1, max=MOST_RUNS, metavar="N", help="How many faults.")] = 200,
    first_seed: FirstSeedOption = 0,
    seed: Annotated[
        int | None, typer.Option("--replay", min=0, metavar="SEED", help="Make this one run, from its start.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the outcomes as CSV; with --replay, the scenario."),
    ] = None,
    jobs: JobsOption = None,
    tx: MachinesOption = None,
    control: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"Take guards away, to see the campaign fail: {' or '.join(CONTROLS)}."),
    ] = None,
) -> None:
    """Inject seeded single faults into generated runs, on the cpython back end. Exit status 1: a run was dangerous."""
    chosen = campaign_of(find_system(system)).system
    if control is not None and control.lower() not in CONTROLS:
        raise InputError(f'control "{control}" is not known; {suggestion(control, CONTROLS)}')
    control = control and control.lower()
    console = Console(markup=False, highlight=False, emoji=False)
    with replacing(output) if output else nullcontext() as file:
        if seed is None:
            outcomes = _run(chosen, range(first_seed, first_seed + runs), control, jobs, tx or ())
            text = summary.to_csv(outcomes)
            _show_campaign(console, chosen, outcomes, control)
        else:
            outcomes = [replay(chosen, seed, control)]
            text = to_toml(plan(chosen, seed).scenario(outcomes[0].end_s))
            _show_run(console, chosen, outcomes[0])
        if file:
            file.write(text)
    raise typer.Exit(1 if any(outcome.verdict == DANGEROUS for outcome in outcomes) else 0)


def _run(system: System, seeds: range, control: str | None, jobs: int | None, machines: Sequence[str]) -> list[Outcome]:
    with counting("faults", len(seeds)) as advance:
        return run_campaign(system, seeds, control, processes(jobs), machines, advance)


def _show_campaign(console: Console, system: System, outcomes: list[Outcome], control: str | None) -> None:
    for title, header, cells in (
        ("fault", summary.VERDICT_HEADER, summary.verdicts),
        ("time to notice", summary.DETECTION_HEADER, summary.detection),
    ):
        table = Table(title, box=None, pad_edge=False)
        for name in header:
            table.add_column(name, justify="right")
        for row in summary.by_family(system, outcomes, cells):
            table.add_row(*map(str, row))
        console.print(table, "")
    dangerous = [outcome for outcome in outcomes if outcome.verdict == DANGEROUS]
    for outcome in dangerous[:_MOST_LISTED]:
        console.print(f"seed {outcome.seed}: {outcome.fault}: {outcome.danger}", style="red", soft_wrap=True)
    console.print(f"{len(dangerous)} dangerous of {len(outcomes)} runs", style="bold")
    if dangerous:
        options = f"--control {control}" if control else "-o run.toml && atp run run.toml"
        if system is not find_system():
            options = f"--system {system.name} {options}"
        console.print(f"To see one: atp campaign --replay {dangerous[0].seed} {options}", soft_wrap=True)


def _show_run(console: Console, system: System, outcome: Outcome) -> None:
    run = plan(system, outcome.seed)
    noticed = f"after {outcome.noticed_after_s:.2f} s, as {outcome.noticed_as}" if outcome.noticed_as else "never"
    lines = (
        f"fault    {outcome.fault}, at {run.at_s:g} s",
        f"demand   {outcome.demand}, from {run.demand.from_s:g} to {run.demand.to_s:g} s",
        f"noticed  {noticed}",
        f"verdict  {outcome.verdict}, at {outcome.end_s:g} s" + (f": {outcome.danger}" if outcome.danger else ""),
    )
    console.print("\n".join(lines), soft_wrap=True)
