"""What the `bench` fixture gives a test."""

import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import pytest

from hil.bench.session import Session
from hil.core.names import BOARD_NAMES
from hil.core.receiver import CYCLE_S, BackendOptions
from hil.core.row import Row
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.files.tables import Misplaced, T, check_table, suggestion
from hil.recorder import read_log
from hil.report.words import timeline_text, violation_text
from hil.scenario.expectations import Condition, check_condition, check_words
from hil.scenario.keys import LONGEST_S, Keys
from hil.scenario.model import Scenario
from hil.scenario.reading import check_scenario

__tracebackhide__ = True  # a failure points at the test's own line

Wanted = Mapping[str, Any] | Callable[[Row], object]

_TABLES = ("system", "vehicle", "train", "boards", "line", "seed")
_IN_SHORT = ("speed_kmh", "permitted_kmh", "position_m", "mode", "reason")


class _Check:
    """Columns with their values, as in a scenario's expectations, or a function of a row."""

    def __init__(self, source: str, wanted: Wanted, system: System) -> None:
        self.holds: Callable[[Row], object]
        if callable(wanted):
            self.holds, self._words, columns = wanted, getattr(wanted, "__name__", "").strip("<>"), {}
        else:
            columns = _columns(source, wanted, system)
            self.holds, self._words = Condition(columns).holds, str(Condition(columns))
        self._shown = Condition(dict.fromkeys([*columns, *_IN_SHORT], 0))

    def __str__(self) -> str:
        return "the condition" if self._words in ("", "lambda") else self._words

    def seen_in(self, row: Row) -> str:
        return f"at {row.t_s:.2f} s {self._shown.found_in(row)}"


def _checked(check: Callable[..., T], *arguments: object) -> T:
    try:
        return check(*arguments)
    except InputError as error:
        raise error.with_traceback(None) from None  # the reader's own lines are no help to the test's author


def _columns(source: str, wanted: object, system: System) -> dict[str, Any]:
    if not isinstance(wanted, Mapping) or not wanted:
        example = 'such as speed_kmh={"max": 5}, or a function of a row'
        raise InputError(f"{source}: give columns of the trace with their values, {example}; not {wanted!r:.60}")
    try:
        condition = check_condition(dict(wanted))
        check_words(condition, system)
    except Misplaced as error:
        raise InputError(f"{source}, {error.place[0]}: {error}") from None
    return condition


class Bench:
    """A train at standstill at 0 m, with its equipment tested and started. Time passes only in the `run_` methods.

    The boards start at the first call other than `configure` and `set`. A safety check that fails ends the test.
    """

    def __init__(self, backend: str, options: BackendOptions, test_file: Path) -> None:
        self._backend, self._options, self._test_file = backend, options, test_file
        self._tables: dict[str, Any] = {}
        self._start: dict[str, Any] = {}
        self._in_force: dict[str, Any] = {}  # of the keys that bear on later ones
        self._session: Session | None = None
        self._rows: dict[int, Row] = {}
        self._violations = 0

    def configure(self, **tables: Any) -> None:
        """Takes a scenario's `system`, `vehicle`, `train`, `boards`, `line` and `seed`, before the boards start."""
        if self._session:
            raise InputError("bench.configure: the boards have started; call it first in the test")
        for name in tables.keys() - _TABLES:
            raise InputError(f"bench.configure, {name}: unknown table; {suggestion(name, _TABLES)}")
        self._scenario("bench.configure", start=self._start, **tables)
        self._tables |= tables

    def set(self, **keys: Any) -> None:
        """Takes the keys of a scenario's event. Before the boards have started, they are its `[start]`."""
        for key in (key for key, value in keys.items() if value is None):
            raise InputError(f"bench.set, {key}: None is not a value")
        checked: Keys = _checked(check_table, keys, "bench.set", self._system.part("keys").Keys)
        given = checked.given()
        in_force = checked.after(self._in_force)
        scenario = self._scenario("bench.set", start=in_force)
        if self._session:
            _check_fits(self._session, scenario)
            self._session.apply(checked)
        elif checked.train is not None or not self._start.keys().isdisjoint(given):
            self._started()  # `[start]` has one value for a key, for all trains
            self.set(**keys)
        else:
            self._scenario("bench.set", start=self._start | given)
            self._start |= given
        self._in_force = {key: value for key, value in in_force.items() if key in checked.BEAR_ON_LATER_KEYS}

    def run_for(
        self, seconds: float, *, always: Wanted | None = None, never: Wanted | None = None, train: int = 1
    ) -> None:
        """Runs for this time. Fails in the first cycle in which `always` does not hold, or `never` does."""
        given = (("always", always), ("never", never))
        checks = [
            (word, _Check(f"bench.run_for, {word}", wanted, self._system))
            for word, wanted in given
            if wanted is not None
        ]
        has_run = False
        for row in self._run("bench.run_for", seconds, train):
            has_run = True
            for word, check in checks:
                if bool(check.holds(row)) != (word == "always"):
                    _fail(f"expected {word} {check}, but {check.seen_in(row)}")
        if checks and not has_run:
            _fail(f"train {train} did not run in that time")

    def run_until(
        self, condition: Wanted | None = None, /, *, within_s: float = 60, train: int = 1, **columns: Any
    ) -> float:
        """Runs until the condition holds, and returns how many seconds that took. Fails after `within_s`."""
        check = _Check("bench.run_until", _one_of("bench.run_until", condition, columns), self._system)
        from_s = self._started().t_s
        for row in self._run("bench.run_until", within_s, train, from_now=True):
            if check.holds(row):
                return round(row.t_s - from_s, 2)
        seen = check.seen_in(self._rows[train]) if train in self._rows else f"train {train} has not started"
        _fail(f"expected {check} within {within_s:g} s, but {seen}")

    def expect(self, condition: Wanted | None = None, /, *, train: int = 1, **columns: Any) -> None:
        """Fails unless the condition holds now."""
        check = _Check("bench.expect", _one_of("bench.expect", condition, columns), self._system)
        self._check_train("bench.expect", train)
        if train not in self.rows:
            _fail(f"train {train} has not started")
        if not check.holds(self._rows[train]):
            _fail(f"expected {check}, but {check.seen_in(self._rows[train])}")

    @property
    def row(self) -> Row:
        """Train 1's latest row of the trace."""
        return self.rows[1]

    @property
    def rows(self) -> Mapping[int, Row]:
        """The latest row of each train that has started, by its number."""
        self._started()
        return dict(self._rows)

    def recorded(self, board: str = "A", *, train: int = 1) -> list[str]:
        """A board's recorder log so far, each entry as "event value"."""
        self._check_train("bench.recorded", train)
        if (name := str(board).upper()) not in BOARD_NAMES:
            raise InputError(f'bench.recorded: there is no board {board!r}; use "A" or "B"')
        session = self._started()
        for rig in session.rigs:
            if rig.number == train:
                session.collect_logs(rig)
        if train not in session.logs:
            _fail(f"train {train} has not started")
        return [f"{entry.event} {entry.value}" for entry in read_log(session.logs[train][name], name).entries]

    @property
    def _system(self) -> System:
        return find_system(self._tables.get("system"))

    def _scenario(self, source: str, **tables: Any) -> Scenario:
        scenario = _checked(check_scenario, {"duration_s": LONGEST_S, **self._tables, **tables}, source)
        scenario._path = self._test_file  # a line's file is relative to it
        return scenario

    def _started(self) -> Session:
        if self._session is None:
            scenario = self._scenario("bench", start=self._start)
            self._session = Session(scenario, self._backend, self._options, keep_logs=True).__enter__()
            self._observe(self._session)
        return self._session

    def _check_train(self, source: str, train: int) -> None:
        trains = self._started().scenario.trains
        if train not in range(1, trains + 1):
            raise InputError(f"{source}: there is no train {train!r}; the bench has {trains}")

    def _run(self, source: str, seconds: float, train: int, from_now: bool = False) -> Iterator[Row]:
        """The train's row in each cycle in which it runs."""
        if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not 0 <= seconds <= LONGEST_S:
            raise InputError(f"{source}: the time should be a number from 0 to {LONGEST_S} s, not {seconds!r:.60}")
        self._check_train(source, train)
        session = self._started()
        if from_now:
            yield from (row for row in session.rows if row.train == train)
        # A time limit is rounded down to whole cycles, and a time to run for is rounded up.
        cycles = math.floor(seconds / CYCLE_S + 1e-6) if from_now else math.ceil(seconds / CYCLE_S - 1e-6)
        for _ in range(cycles):
            session.step()
            self._observe(session)
            yield from (row for row in session.rows if row.train == train)

    def _observe(self, session: Session) -> None:
        self._rows.update((row.train, row) for row in session.rows)
        if new := session.violations[self._violations :]:
            self._violations += len(new)
            _fail("\n".join(map(violation_text, new)))

    def _timeline(self) -> str:
        return timeline_text(self._session.timeline) if self._session else ""

    def _close(self) -> None:
        if self._session:
            self._session.close()


def _check_fits(session: Session, later: Scenario) -> None:
    """A scenario file is read whole, so its bench is built for what is to come. A test has to say so first."""
    if lack := session.scenario.lacks_for(later.start):
        key, cause, tables = lack
        arguments = ", ".join(f"{name}={table}".replace("'", '"') for name, table in tables.items())
        raise InputError(f"bench.set, {key}: {cause}; begin with bench.configure({arguments})")
    session.world.check(later)


def _one_of(source: str, condition: Wanted | None, columns: Mapping[str, Any]) -> Wanted:
    if condition is not None and columns:
        raise InputError(f"{source}: give either a condition or columns, not both")
    return columns if condition is None else condition


def _fail(message: str) -> NoReturn:
    """A test's own `except Exception` does not catch this."""
    pytest.fail(message)
