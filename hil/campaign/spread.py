"""Runs batches of seeds here, or through pytest-xdist on other cores and machines."""

import io
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from importlib.util import find_spec
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

from hil.errors import InputError

_PLUGIN = "hil.campaign.plugin"
_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class Work(Generic[_Outcome]):
    """`run(seeds, *arguments)` is a module's function, and gives one dataclass of plain values for each seed."""

    run: Callable[..., list[_Outcome]]
    outcome: type[_Outcome]
    arguments: Sequence[str | int | None] = ()


def core_count() -> int:
    """The cores that this process may use; `taskset` lowers it."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def has_xdist() -> bool:
    """Whether more than one process can be used."""
    return find_spec("xdist") is not None


def spread(
    work: Work[_Outcome],
    batches: Sequence[range],
    jobs: int = 1,
    machines: Sequence[str] = (),
    advance: Callable[[int], None] = lambda runs: None,
) -> list[_Outcome]:
    """The outcomes, in any order. `machines` are execnet specifications, and take the place of `jobs`."""
    gatherer = _Gatherer(work.outcome, advance)
    if machines and batches:
        _run_pytest(work, batches, [f"--tx={machine}" for machine in machines], gatherer)
    elif min(jobs, len(batches)) > 1:
        _run_pytest(work, batches, [f"--tx={min(jobs, len(batches))}*popen"], gatherer)
    else:
        for batch in batches:
            gatherer.add(work.run(batch, *work.arguments))
    return gatherer.outcomes


class _Gatherer(Generic[_Outcome]):
    """A pytest plugin in the controlling process."""

    def __init__(self, outcome: type[_Outcome], advance: Callable[[int], None]) -> None:
        self.outcomes: list[_Outcome] = []
        self.failure = ""
        self.interrupted = False
        self._outcome = outcome
        self._advance = advance

    def add(self, outcomes: list[_Outcome]) -> None:
        self.outcomes += outcomes
        self._advance(len(outcomes))

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.failed:
            crash = getattr(report.longrepr, "reprcrash", None)
            self.failure = f"{report.nodeid}: {(crash.message if crash else report.longreprtext).splitlines()[-1]}"
        elif report.when == "call":
            self.add([self._outcome(**fields) for _, fields in report.user_properties])

    def pytest_internalerror(self, excinfo: Any) -> None:
        self.failure = excinfo.exconly()

    def pytest_testnodedown(self, error: object) -> None:
        self.failure = self.failure or str(error or "")

    def pytest_keyboard_interrupt(self, excinfo: Any) -> None:
        self.interrupted = excinfo.type is KeyboardInterrupt


@contextmanager
def _without_variable(name: str) -> Iterator[None]:
    value = os.environ.pop(name, None)
    try:
        yield
    finally:
        if value is not None:
            os.environ[name] = value


def _run_pytest(work: Work[Any], batches: Sequence[range], workers: list[str], gatherer: _Gatherer[Any]) -> None:
    if not has_xdist():
        raise InputError("more than one job needs pytest-xdist: pip install '.[testing]'")
    import pytest

    ranges = [(batch.start, batch.stop, batch.step) for batch in batches]
    order = json.dumps([work.run.__module__, work.run.__name__, work.arguments, ranges])
    options = [f"--spread-work={order}", "--dist=load", "--maxschedchunk=1", "-x"]
    plugins = ["-p", _PLUGIN, "-p", "no:cacheprovider", "--noconftest", "--assert=plain", "--capture=no"]
    output = io.StringIO()
    with (  # the user's own pytest settings have no say
        TemporaryDirectory(prefix="atp-") as root,
        _without_variable("PYTEST_ADDOPTS"),
        redirect_stdout(output),
        redirect_stderr(output),
    ):
        place = ["-c", os.devnull, f"--rootdir={root}", "--pyargs", _PLUGIN]
        pytest.main([*plugins, *options, *workers, *place], [gatherer])
    if gatherer.interrupted:
        raise KeyboardInterrupt
    if len(gatherer.outcomes) != (runs := sum(map(len, batches))):
        cause = ((gatherer.failure or output.getvalue()).strip() or "no cause given").splitlines()[-1]
        raise InputError(f"the workers made {len(gatherer.outcomes)} of {runs} runs: {cause}")
