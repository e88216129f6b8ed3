"""`atp run`."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from hil.backends import choose_backend
from hil.bench.run import Observer, run
from hil.bench.session import Session
from hil.bench.trace import trace_writer
from hil.bundled import DEMONSTRATION, find_scenario, scenario_paths
from hil.cli.options import BackendOption, ImageOption, PortsOption
from hil.cli.terminal import progress_bar, show_result, show_total, tell
from hil.core.receiver import BackendOptions
from hil.core.stock import find_stock
from hil.errors import InputError
from hil.files.output import replacing
from hil.line.reading import find_line
from hil.report.account import Account
from hil.report.destinations import check_destinations
from hil.report.interventions import Interventions
from hil.report.junit import junit_xml
from hil.report.page import Page
from hil.report.results import results_json
from hil.scenario.model import Scenario
from hil.scenario.reading import load_scenario

_STANDARD_OUTPUT = (Path("-"), Path("/dev/stdout"))


@dataclass(frozen=True)
class _Job:
    """One run, and its own output files by their options."""

    name: str
    session: Session
    files: dict[str, Path]


def _output(help: str, metavar: str = "FILE", panel: str = "Outputs of each run") -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(help=help, metavar=metavar, rich_help_panel=panel)
    return option


def run_command(
    scenarios: Annotated[
        list[str] | None, typer.Argument(help="Files or bundled names. With none, the demonstration.")
    ] = None,
    all_bundled: Annotated[bool, typer.Option("--all", help="Run every bundled scenario too.")] = False,
    backend: BackendOption = None,
    port: PortsOption = None,
    image: ImageOption = None,
    report: Annotated[Path | None, _output("Write a page with charts.", "FILE.html", "Reports")] = None,
    junit: Annotated[Path | None, _output("Write the verdicts as JUnit XML.", panel="Reports")] = None,
    json: Annotated[Path | None, _output("Write the results as JSON; - is standard output.", panel="Reports")] = None,
    trace: Annotated[Path | None, _output("Write every cycle as CSV.")] = None,
    vcd: Annotated[Path | None, _output("Write the pins of the rp2040 back end.")] = None,
    can: Annotated[str | None, _output("Put train 1's CAN frames on a python-can bus.", "INTERFACE:CHANNEL")] = None,
    can_log: Annotated[Path | None, _output("Log train 1's CAN frames in candump form.")] = None,
    recorder_log: Annotated[Path | None, _output("Save the recorder log of train 1's board A.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show the whole timeline.")] = False,
) -> None:
    """Run scenarios on the bench. A report covers them all; other files get each one's name before their suffix."""
    backend = choose_backend(backend, tell)
    for option, value, needed in (("--port", port, "serial"), ("--vcd", vcd, "rp2040")):
        if value and backend != needed:
            raise InputError(f"{option} needs --backend {needed}; this run would use {backend}")
    loaded = _scenarios(scenarios or [], all_bundled, backend)
    several, prints_json = len(loaded) > 1, json in _STANDARD_OUTPUT
    reports = _given({"--report": report, "--junit": junit, "--json": None if prints_json else json})
    of_each = _given({"--trace": trace, "--vcd": vcd, "--can-log": can_log, "--recorder-log": recorder_log})
    jobs = []
    for scenario, name in zip(loaded, _names(loaded), strict=True):  # a fault in the last line file is found now
        files = {option: _labelled(path, name) if several else path for option, path in of_each.items()}
        options = BackendOptions(port or (), image, files.get("--vcd"))
        session = Session(scenario, backend, options, with_can=bool(can or can_log), keep_logs=bool(recorder_log))
        jobs.append(_Job(name, session, files))
    outputs = [*reports.items(), *(output for job in jobs for output in job.files.items())]
    check_destinations(outputs, _inputs(loaded, image))

    page = Page(sum(scenario.trains for scenario in loaded)) if report else None
    accounts = []
    with redirect_stdout(sys.stderr if prints_json else sys.stdout):
        for job in jobs:
            accounts.append(_run(job, backend, can, page))
            show_result(accounts[-1].result, backend, verbose, brief=several)
        if several:
            show_total([account.result for account in accounts])
    _write_reports(reports, accounts, page)
    if prints_json:
        sys.stdout.write(results_json(accounts))
    raise typer.Exit(0 if all(account.result.passed for account in accounts) else 1)


def _scenarios(names: Sequence[str], all_bundled: bool, backend: str) -> list[Scenario]:
    named = [load_scenario(find_scenario(name)) for name in names or ([] if all_bundled else [DEMONSTRATION])]
    for path in scenario_paths().values() if all_bundled else ():
        scenario = load_scenario(path)
        if backend == "serial" and (scenario.trains > 1 or scenario.boards.miswired.startswith("two-of")):
            tell(f"{scenario.name} is left out: it cannot run on one pair of boards, A and B")
        else:
            named.append(scenario)
    return named


def _names(scenarios: Sequence[Scenario]) -> list[str]:
    """What tells each scenario from the others, also where letter case does not count."""
    names = [scenario.name for scenario in scenarios]
    lower = [name.lower() for name in names]
    return [name if lower.count(name.lower()) == 1 else f"{name}.{n}" for n, name in enumerate(names, 1)]


def _given(paths: dict[str, Path | None]) -> dict[str, Path]:
    return {option: path for option, path in paths.items() if path}


def _labelled(path: Path, name: str) -> Path:
    """What is no file's name stays as it is, to be used or refused."""
    if str(path) == "-" or (os.path.exists(path) and not path.is_file()):
        return path
    return path.parent / f"{path.stem}.{name}{path.suffix}"


def _inputs(scenarios: Sequence[Scenario], image: Path | None) -> Iterator[Path]:
    for scenario in scenarios:
        yield scenario.path
        if scenario.train.stock:
            yield find_stock(scenario.train.stock, scenario.path.parent)
        if scenario.line:
            yield find_line(scenario.line.track, scenario.path.parent)
    if image_name := image or os.environ.get("ATP_PICO_UF2"):
        yield Path(image_name)


def _run(job: _Job, backend: str, can: str | None, page: Page | None) -> Account:
    started_s, files = time.monotonic(), job.files
    interventions, recording = Interventions(), page.recording() if page else None
    with ExitStack() as outputs:
        observers: list[Observer] = [outputs.enter_context(progress_bar(job.session.scenario)), interventions]
        if recording:
            observers.append(recording)
        if "--trace" in files:
            observers.append(outputs.enter_context(trace_writer(files["--trace"], tell)))
        if can or "--can-log" in files:
            observers.append(outputs.enter_context(_can_tap(can, files.get("--can-log"))))
        result = run(job.session, observers)
        if "--recorder-log" in files:
            with replacing(files["--recorder-log"], binary=True) as file:
                file.write(job.session.logs[1]["A"])
    account = Account(job.name, backend, time.monotonic() - started_s, result, interventions)
    if page and recording:
        page.add(account, recording)
    return account


def _write_reports(paths: dict[str, Path], accounts: Sequence[Account], page: Page | None) -> None:
    """None takes an earlier file's place before all have been written."""
    with ExitStack() as files:
        for option, path in paths.items():
            file = files.enter_context(replacing(path))
            if page and option == "--report":
                file.write(page.html())
            else:
                file.write(junit_xml(accounts) if option == "--junit" else results_json(accounts))
            file.flush()


@contextmanager
def _can_tap(bus: str | None, log: Path | None) -> Iterator[Observer]:
    from hil.tiu.bus import CanTap  # python-can is slow to import

    def send(session: Session) -> None:
        if session.rigs and session.rigs[0].number == 1:
            tap.send(session.t_s, session.rigs[0].cabling.frames)

    with CanTap(bus, log) as tap:
        yield send
