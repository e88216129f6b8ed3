"""The pytest plugin: the `bench` fixture, and scenario files as tests. See docs/pytest.md.

Every pytest run in the environment loads it, so it imports the bench only once a test needs that.
"""

import re
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from hil.errors import InputError
from hil.files.text import read_text

if TYPE_CHECKING:
    from hil.core.receiver import BackendOptions
    from hil.testing import Bench

_BENCH: "pytest.StashKey[Bench]" = pytest.StashKey()
_BACKEND: "pytest.StashKey[str]" = pytest.StashKey()
_SIGNS = {
    ("", "duration_s"): 1,
    ("start", "step"): 1,
    ("start", "driver"): 1,
    ("line", "track"): 1,
    ("event", "at_s"): 1,
    **{("expect", kind): 2 for kind in ("always", "ever", "never", "at_end", "recorded", "not_recorded")},
}
"""Tables and keys that show a file to be a scenario. It takes 2, for other programs' files have a [start] too."""


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("atp", "the sop-atp bench")
    group.addoption("--atp-backend", metavar="NAME", help="micropython (the default), cpython, rp2040 or serial.")
    group.addoption("--atp-port", metavar="URL", action="append", help="For serial: board A's port, then board B's.")
    group.addoption("--atp-image", metavar="FILE.uf2", help="For rp2040: the MicroPython image. Else ATP_PICO_UF2.")
    parser.addini("atp_scenarios", "Patterns of the files that may be sop-atp scenarios.", "args", ["*.toml"])


def pytest_configure(config: pytest.Config) -> None:
    named = config.getoption("atp_backend")
    try:
        backend = _backend(config) if named is not None else None
    except InputError as error:
        raise pytest.UsageError(f"--atp-backend: {error}") from None
    if config.getoption("atp_port") and backend != "serial":
        raise pytest.UsageError("--atp-port needs --atp-backend serial; without it the boards are simulated")
    if backend == "serial" and len(config.getoption("tx", None) or ()) > 1:
        raise pytest.UsageError("--atp-backend serial has one pair of boards, which workers cannot share; use -n 0")


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if _BACKEND in config.stash:
        terminalreporter.write_line(f"sop-atp back end: {config.stash[_BACKEND]}")


def _backend(config: pytest.Config) -> str:
    from hil.backends import choose_backend

    if _BACKEND not in config.stash:
        config.stash[_BACKEND] = choose_backend(config.getoption("atp_backend"), print)
    return config.stash[_BACKEND]


def _options(config: pytest.Config) -> "BackendOptions":
    from hil.core.receiver import BackendOptions

    image = config.getoption("atp_image")
    return BackendOptions(config.getoption("atp_port") or (), config.invocation_params.dir / image if image else None)


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator["Bench"]:
    """A train with its two boards: set, run_for, run_until, expect, row, rows, recorded and configure."""
    from hil.testing import Bench

    bench = request.node.stash[_BENCH] = Bench(_backend(request.config), _options(request.config), request.path)
    yield bench
    bench._close()
    del request.node.stash[_BENCH]


@pytest.hookimpl(hookwrapper=True)  # the old style, which the pytest of any project in the environment can load
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and _BENCH in item.stash and (timeline := item.stash[_BENCH]._timeline()):
        report.sections.append(("Bench timeline", timeline))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.File | None:
    if file_path.suffix.lower() != ".toml":
        return None
    is_named = parent.session.isinitpath(file_path)
    in_patterns = any(
        Path(str(file_path).lower()).match(each.lower()) for each in parent.config.getini("atp_scenarios")
    )
    if (is_named or in_patterns) and _signs_in(file_path) >= (1 if is_named else 2):
        return _ScenarioFile.from_parent(parent, path=file_path)
    return None


def _signs_in(path: Path) -> int:
    """By lines and not by parsing, so that a scenario with a mistake in it fails instead of vanishing."""
    try:
        text = read_text(path).lower()
    except InputError:
        text = _leniently(path).lower()
    table, found = "", set()
    for line in text.split("\n"):
        if header := re.match(r"\s*\[\[?\s*([\w.-]+)", line):
            table = header[1]
            found.add(tuple(table.split(".")[:2]))
        elif key := re.match(r"""\s*["']?(\w+)["']?\s*[=.]""", line):
            found.add((table, key[1]))
            if not table:  # tables written in line
                found.update((key[1], inner) for inner in re.findall(r"\b(\w+)\s*=", line))
    return sum(weight for sign, weight in _SIGNS.items() if sign in found)


def _leniently(path: Path) -> str:
    """The start of a file that is too large, or in a legacy code page."""
    try:
        with path.open(encoding="latin-1") as file:
            return file.read(1 << 16)
    except OSError:
        return ""


class _ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield _ScenarioItem.from_parent(self, name=self.path.stem)


class _ScenarioItem(pytest.Item):
    """It passes if `atp run` would."""

    def runtest(self) -> None:
        from hil.bench.run import run
        from hil.bench.session import Session
        from hil.report.words import printable, timeline_text, verdict_text, violation_text
        from hil.scenario.reading import load_scenario

        result = run(Session(load_scenario(self.path), _backend(self.config), _options(self.config)))
        if not result.passed:
            self.add_report_section("call", "bench timeline", timeline_text(result.timeline))
            failures = [verdict_text(verdict) for verdict in result.verdicts if not verdict.held]
            pytest.fail(printable("\n".join([*map(violation_text, result.violations), *failures])), pytrace=False)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        return str(excinfo.value) if isinstance(excinfo.value, InputError) else super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.name}"
