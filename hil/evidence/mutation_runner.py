"""Tries a package's tests on its mutants. The tests are collected once; each mutant lives in a fork, never on disk."""

import gc
import io
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Generator, Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType

import coverage
import pytest

from hil.campaign.fork import in_a_fork
from hil.errors import InputError
from hil.evidence.mutants import Mutant
from hil.evidence.repository import VITAL

SURVIVED, ON_IMPORT, ENDLESS = "", "(fails on import)", "(never ends)"

# These compare CPython with MicroPython, which reads the unchanged files: they would kill by that difference alone.
_LEFT_OUT = "not micropython and not exploration"
_MEMORY_BYTES = 4 << 30  # a shift the wrong way can ask for any amount
_PATIENCE = 5  # times what a test took while it was traced,
_LEAST_PATIENCE_S = 0.5  # and this much more


class _Failed(BaseException):
    """Leaves pytest at a test's first exception, before it spends time on describing that."""


class _Runner:
    """A pytest plugin that takes over the loop that runs the tests."""

    def __init__(self, root: Path, package: str, mutants: Sequence[Mutant]) -> None:
        self.killers: dict[str, str] = {}
        self._root = root
        self._package = package
        self._mutants = mutants
        self._items: dict[str, pytest.Item] = {}
        self._cost_s: dict[str, float] = {}
        self._reaching: dict[str, dict[int, list[str]]] = {}  # by file and line
        self._modules: dict[str, CodeType] = {}
        self._importers: list[tuple[dict[str, object], str, str, str]] = []
        self._kills: dict[str, Counter[str]] = defaultdict(Counter)  # by scope, by file, and in all

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, object, object]:
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            raise _Failed(item.nodeid)
        return (yield)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            return True
        self._items = {item.nodeid: item for item in session.items}
        self._cost_s, self._reaching = in_a_fork(self._trace)
        self._note_modules()
        gc.freeze()
        memory = f"sop-atp/killers/{self._package}"  # a test that killed a mutant last time is only tried first
        last_killers = session.config.cache.get(memory, {})
        try:
            for mutant in self._mutants:
                self.killers[mutant.key] = self._killer(mutant, last_killers.get(mutant.key))
        finally:
            session.config.cache.set(memory, last_killers | self.killers)
        return True

    def _run(self, test: str) -> None:
        item = self._items[test]
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)

    def _trace(self) -> tuple[dict[str, float], dict[str, dict[int, list[str]]]]:
        """Runs every test on the unchanged package, reloaded as a mutant would be."""
        self._note_modules()
        self._reload(self._modules)
        tracer = coverage.Coverage(data_file=None, config_file=False, include=[f"{self._root / self._package}/*"])
        cost_s = {}
        tracer.start()
        for test in self._items:
            tracer.switch_context(test)
            start_s = time.process_time()
            try:
                self._run(test)
            except _Failed:
                raise InputError(f"{test} fails without any mutant") from None
            cost_s[test] = time.process_time() - start_s
        tracer.stop()
        data = tracer.get_data()
        return cost_s, {self._relative(path): data.contexts_by_lineno(path) for path in data.measured_files()}

    def _relative(self, path: str) -> str:
        return Path(path).resolve().relative_to(self._root).as_posix()

    def _note_modules(self) -> None:
        """A module enters `sys.modules` for good when it has been run, so that order is one to run them in again."""
        ours = [name for name in sys.modules if name.partition(".")[0] == self._package]
        paths = {name: str(sys.modules[name].__file__) for name in ours}
        self._modules = {name: compile(Path(path).read_bytes(), path, "exec") for name, path in paths.items()}
        self._importers = [
            (vars(module), name, value.__module__, value.__name__)
            for module_name, module in sys.modules.items()
            if module_name not in ours
            for name, value in getattr(module, "__dict__", {}).items()
            if type(value) in (type, FunctionType) and value.__module__ in ours
        ]

    def _reload(self, modules: dict[str, CodeType]) -> None:
        for name, code in modules.items():
            exec(code, vars(sys.modules[name]))
        for namespace, name, module, original_name in self._importers:
            old, new = namespace[name], getattr(sys.modules[module], original_name)
            namespace[name] = new
            heirs: list[type] = old.__subclasses__() if isinstance(old, type) else []  # such as a test's stand-in
            for heir in heirs:
                if heir.__module__ not in modules:
                    heir.__bases__ = tuple(new if base is old else base for base in heir.__bases__)

    def _relevant_tests(self, mutant: Mutant) -> set[str]:
        """Those that reach the statement; for a private constant, its file; for any other, all."""
        by_line = self._reaching.get(mutant.file, {})
        if mutant.lines:
            return {test for line in mutant.lines for test in by_line.get(line, ())}
        if mutant.scope.startswith("_") and by_line:
            return {test for tests in by_line.values() for test in tests}
        return set(self._items)

    def _killer(self, mutant: Mutant, last_killer: str | None) -> str:
        levels = [self._kills[level] for level in (f"{mutant.file} {mutant.scope}", mutant.file)]
        tests = sorted(
            self._relevant_tests(mutant) & self._items.keys(),
            key=lambda test: (
                test != last_killer,
                self._cost_s[test] / (0.1 + 10 * levels[0][test] + levels[1][test]),
                test,
            ),
        )
        try:
            killer = in_a_fork(partial(self._first_failure, mutant, tests), _LEAST_PATIENCE_S)
        except TimeoutError:
            return ENDLESS
        for kills in levels:
            kills[killer] += 1
        return killer

    def _first_failure(self, mutant: Mutant, tests: list[str]) -> str:
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1]))
        name = mutant.file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        code = mutant.compile()
        try:
            self._reload(self._modules | {name: code})
        except Exception:
            return ON_IMPORT
        for test in tests:
            signal.setitimer(signal.ITIMER_PROF, _LEAST_PATIENCE_S + _PATIENCE * self._cost_s[test])
            try:
                self._run(test)
            except _Failed:
                return test
        return SURVIVED


def _run_pytest(root: Path, package: str, tests: Sequence[str], mutants: Sequence[Mutant]) -> dict[str, str] | str:
    os.chdir(root)
    sys.path.insert(0, str(root))
    os.environ.update(PYTEST_ADDOPTS="", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    runner, output = _Runner(root, package, mutants), io.StringIO()
    options = ["-q", "--assert=plain", "--capture=no", "-p", "no:logging", "-p", "no:warnings"]
    options += ["-p", "no:unraisableexception", "-p", "no:threadexception", "-p", "no:faulthandler"]
    selection = " and ".join([_LEFT_OUT, *(f"not {other}" for other in VITAL if other != package)])
    with redirect_stdout(output):
        pytest.main([*options, "-m", "not slow", "-k", selection, *tests], [runner])
    return runner.killers if len(runner.killers) == len(mutants) else output.getvalue()


def killers(root: Path, package: str, tests: Sequence[str], mutants: Sequence[Mutant]) -> dict[str, str]:
    """For each mutant's key, the test that killed it, or `SURVIVED`, `ON_IMPORT` or `ENDLESS`."""
    found = in_a_fork(partial(_run_pytest, root, package, tests, mutants))
    if isinstance(found, str):
        lines = [line.removeprefix("INTERNALERROR>").strip() for line in found.splitlines()]
        cause = next((line for line in reversed(lines) if "Error" in line), "no tests were found")
        raise InputError(f"{', '.join(tests)}: cannot try the mutants of {package}: {cause}")
    return found
