"""Runs and their results on a terminal. Users' text is printed as it is, never as markup."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from hil.bench.run import Observer, Result
from hil.bench.session import Session
from hil.bench.timeline import Timeline
from hil.report.words import entry_text, printable, verdict_text, violation_text
from hil.scenario.model import Scenario

_OUT = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
_ERR = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)
_STYLES = {"event": "cyan", "wayside": "blue", "state": "", "intervention": "yellow", "danger": "bold red"}
_MOST_LINES = 80
_BAR_AFTER_S = 1.5


def say(text: str = "", style: str = "") -> None:
    """A line of the result. What the terminal's encoding lacks is spelt out."""
    _OUT.print(printable(text).encode(_OUT.encoding, "backslashreplace").decode(_OUT.encoding), style=style)


def tell(message: str) -> None:
    """A remark that is not part of the result."""
    _ERR.print(printable(f"atp: {message}"))


@contextmanager
def progress_bar(scenario: Scenario) -> Iterator[Observer]:
    """Appears on a terminal once a run has taken a while."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    progress = Progress(*columns, console=_ERR, transient=True, auto_refresh=False, disable=not _ERR.is_terminal)
    task = progress.add_task("", total=1)
    due = time.monotonic() + _BAR_AFTER_S

    def update(session: Session) -> None:
        nonlocal due
        if time.monotonic() > due and not progress.disable:
            due = time.monotonic() + 0.2
            done = max(session.t_s / scenario.end_s, session.world.progress(session.rigs))
            progress.update(task, completed=done, description=f"{scenario.name}: {session.t_s:.0f} s simulated")
            progress.start()
            progress.refresh()

    try:
        yield update
    finally:
        if not progress.disable:
            progress.stop()


def show_result(result: Result, backend: str, verbose: bool, brief: bool) -> None:
    """With `brief`, a run that passed takes one line."""
    scenario = result.scenario
    if brief and result.passed and not verbose:
        say(f"passed  {scenario.name}{', left to the driver' * bool(result.left_to_driver)}", style="green")
        return
    say(f"{scenario.name}{': ' if scenario.title else ''}{scenario.title}", style="bold")
    say(f"{result.end_s:g} s simulated on {backend}\n", style="dim")
    _show_timeline(result.timeline, verbose)
    say()
    for line in result.summary:
        say(line)
    for verdict in result.verdicts:
        mark, style = ("held  ", "green") if verdict.held else ("FAILED", "red")
        say(f"{mark}  {verdict_text(verdict)}", style=style)
    for violation in result.violations:
        say(f"FAILED  {violation_text(violation)}", style="bold red")
    for hazard in result.left_to_driver:
        say(f"left to the driver: train {hazard.train} at {hazard.t_s:.2f} s: {hazard.description}", style="yellow")
    if not result.violations:
        say("held    every safety check", style="green")
    say(f"{'passed' if result.passed else 'FAILED'}  {scenario.name}", style="bold")


def show_total(results: Sequence[Result]) -> None:
    passed = sum(result.passed for result in results)
    say(f"{passed} passed, {len(results) - passed} failed", style="bold")


def _show_timeline(timeline: Timeline, verbose: bool) -> None:
    entries = timeline.entries
    cut = 0 if verbose else max(len(entries) - _MOST_LINES, 0)
    for number, entry in enumerate(entries):
        if number == _MOST_LINES // 2 and cut:
            say(f"{'':12}({cut} more lines with --verbose)", style="dim")
        if not _MOST_LINES // 2 <= number < _MOST_LINES // 2 + cut:
            say(entry_text(entry, timeline.several_trains), style=_STYLES[entry.kind])
    if timeline.left_out:
        say(f"{'':12}({timeline.left_out} later lines were not kept; --trace has every cycle)", style="dim")
