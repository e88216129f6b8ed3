"""What a scenario expects of the trace and of the recorder, and the verdicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from hil.core.row import Row
from hil.core.system import System
from hil.files.tables import Misplaced, Place, Table, checked_by, choice, suggestion
from hil.recorder.events import event_names
from hil.scenario.keys import LONGEST_S

CONDITIONS = ("always", "ever", "never", "at_end")
_KINDS = (*CONDITIONS, "recorded", "not_recorded", "outcome")
_HALF_CYCLE_S = 0.01
_Time = Annotated[float | None, Field(ge=0, le=LONGEST_S)]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _check_value(column: str, value: Any) -> Any:
    if Row.__annotations__[column] is str:  # `check_words` looks at it, once the system is known
        return value
    if isinstance(value, dict):
        value = {key.lower(): bound for key, bound in value.items()}
        if value and value.keys() <= {"min", "max"} and all(map(_is_number, value.values())):
            if value.get("min", -math.inf) <= value.get("max", math.inf):
                return value
    elif _is_number(value):
        return value
    raise Misplaced([column], f"{value!r} is not true, false, a number, or a range such as {{ min = 1, max = 2 }}")


def check_condition(table: Any) -> dict[str, Any]:
    """A condition is a table of trace columns, each with a value or a range. It holds when all of them do."""
    if not isinstance(table, dict) or not table:
        raise ValueError("should be a table of trace columns, such as { emergency_brake = true }")
    for column in table:
        if column.lower() not in Row._fields:
            raise Misplaced([column], f"is not a column of the trace; {suggestion(column, Row._fields)}")
    return {column.lower(): _check_value(column.lower(), value) for column, value in table.items()}


def check_words(condition: dict[str, Any], system: System, place: Place = ()) -> None:
    """Refuses a word that this system's trace never has, and puts the others into the trace's letter case."""
    for column in condition.keys() & system.words.keys():
        words, value = system.words[column], condition[column]
        by_case = {word.lower(): word for word in words}
        if not isinstance(value, str) or value.lower() not in by_case:
            raise Misplaced([*place, column], f"{value!r} is not known; {suggestion(str(value), filter(None, words))}")
        condition[column] = by_case[value.lower()]


def condition_schema(system: System) -> dict[str, Any]:
    """For editors."""
    bounds = {"properties": {"min": {"type": "number"}, "max": {"type": "number"}}, "additionalProperties": False}
    number = {"type": ["number", "boolean", "object"], **bounds}
    columns = {name: {"enum": list(system.words[name])} if name in system.words else number for name in Row._fields}
    return {"type": "object", "properties": columns, "additionalProperties": False, "minProperties": 1}


_Condition = Annotated[dict[str, Any] | None, checked_by(check_condition, {"type": "object"})]


class Condition:
    """A checked condition, ready to be tried on rows."""

    def __init__(self, table: dict[str, Any]) -> None:
        self._table = table
        self._bounds = [
            (
                Row._fields.index(column),
                *((v.get("min", -math.inf), v.get("max", math.inf)) if type(v) is dict else (v, v)),
            )
            for column, v in table.items()
        ]

    def holds(self, row: Row) -> bool:
        for index, low, high in self._bounds:
            if not low <= row[index] <= high:
                return False
        return True

    def found_in(self, row: Row) -> str:
        """The row's values in this condition's columns."""
        values = ((column, getattr(row, column)) for column in self._table)
        return ", ".join(
            f'{name} is "{v}"' if isinstance(v, str) else f"{name} is {round(v, 3):g}" for name, v in values
        )

    def __str__(self) -> str:
        return " and ".join(f"{column} {_describe(value)}" for column, value in self._table.items())


def _describe(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"at {'least' if key == 'min' else 'most'} {bound:g}" for key, bound in value.items())
    return f'= "{value}"' if isinstance(value, str) else f"= {value:g}"


class Expectation(Table):
    """An `[[expect]]` table: one of always, ever, never, at_end, recorded, not_recorded and outcome."""

    says: str = ""
    """What this shows, in the author's words."""
    train: Annotated[int | None, Field(ge=1)] = None
    """Without it, the expectation must hold for every train."""
    from_s: _Time = None
    to_s: _Time = None
    always: _Condition = None
    ever: _Condition = None
    never: _Condition = None
    at_end: _Condition = None
    recorded: Annotated[list[str] | None, Field(min_length=1)] = None
    """Events in both boards' recorder logs, in this order, each as "event" or "event value"."""
    not_recorded: Annotated[list[str] | None, Field(min_length=1)] = None
    outcome: Annotated[str | None, choice("finishes", "nothing-needless")] = None
    """On a line: the train finishes its journey; or no train is hindered needlessly."""

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise ValueError("give exactly one of " + ", ".join(_KINDS))
        if self.from_s is not None and self.to_s is not None and self.to_s < self.from_s:
            raise Misplaced(["to_s"], f"is before from_s = {self.from_s:g}")
        if not self.reads_rows and (self.from_s, self.to_s) != (None, None):
            raise ValueError(f"{self.kind} takes no from_s or to_s")
        if self.outcome == "nothing-needless" and self.train:
            raise Misplaced(["train"], "nothing-needless concerns every train")
        return self

    def check_words(self, system: System, place: Place) -> None:
        """Refuses what cannot happen under this system."""
        if self.reads_rows:
            check_words(getattr(self, self.kind), system, (*place, self.kind))
        events = event_names(system)
        for wanted in self.recorded or self.not_recorded or ():
            event = wanted.partition(" ")[0]
            if event.lower() not in events:
                cause = f'"{event}" is not an event of the recorder; {suggestion(event, events)}'
                raise Misplaced([*place, self.kind], cause)

    @property
    def kind(self) -> str:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def reads_log(self) -> bool:
        return self.kind.endswith("recorded")

    @property
    def reads_rows(self) -> bool:
        return not (self.reads_log or self.outcome)

    def __str__(self) -> str:
        wanted = getattr(self, self.kind)
        span = "".join(f" {word} {t:g} s" for word, t in (("from", self.from_s), ("to", self.to_s)) if t is not None)
        what = ", ".join(wanted) if self.reads_log else self.outcome or Condition(wanted)
        return self.says or f"{self.kind.replace('_', ' ')}{span}: {what}"


@dataclass(frozen=True)
class Verdict:
    """Whether an expectation held, and what was seen."""

    expectation: str
    held: bool
    detail: str


class Watch:
    """Follows one expectation on the trace through a run. With no row in its span, it fails."""

    def __init__(self, expectation: Expectation, trains: int) -> None:
        self._expectation = expectation
        self._kind = expectation.kind
        self._condition = Condition(getattr(expectation, self._kind))
        self._from_s = (expectation.from_s or 0) - _HALF_CYCLE_S
        self._to_s = math.inf if expectation.to_s is None else expectation.to_s + _HALF_CYCLE_S
        self._trains = [expectation.train] if expectation.train else list(range(1, trains + 1))
        self._last: dict[int, Row] = {}
        self._deciding: dict[int, Row] = {}  # each train's first row that settles the matter

    def see(self, row: Row) -> None:
        if self._from_s <= row.t_s < self._to_s and row.train not in self._deciding:
            self._last[row.train] = row
            if self._kind != "at_end" and self._condition.holds(row) != (self._kind == "always"):
                self._deciding[row.train] = row

    def verdict(self) -> Verdict:
        detail = ""
        for train in self._trains:
            held, detail = self._judge(train)
            if not held:
                return Verdict(str(self._expectation), False, f"train {train}: " * (len(self._trains) > 1) + detail)
        return Verdict(str(self._expectation), True, detail if len(self._trains) == 1 else "")

    def _judge(self, train: int) -> tuple[bool, str]:
        if train not in self._last:
            return False, "the train did not run in that time"
        row = self._last[train]
        seen = f"at {row.t_s:.2f} s {self._condition.found_in(row)}"
        if self._kind == "at_end":
            return self._condition.holds(row), seen
        if train in self._deciding:
            return self._kind == "ever", seen
        return (False, f"it did not happen; {seen}") if self._kind == "ever" else (True, "")


def judge_log(expectation: Expectation, logs: dict[str, Sequence[str]]) -> Verdict:
    """Judges `recorded` or `not_recorded`, given each named log as a list of "event value"."""

    def matches(wanted: str, entry: str) -> bool:
        return (entry.lower() + " ").startswith(wanted.lower() + " ")

    if not logs:
        return Verdict(str(expectation), False, "the train did not run")
    for name, entries in logs.items():
        rest = iter(entries)
        for wanted in expectation.recorded or ():
            if not any(matches(wanted, entry) for entry in rest):
                return Verdict(str(expectation), False, f'{name} has no "{wanted}" at that place')
        for unwanted in expectation.not_recorded or ():
            if any(matches(unwanted, entry) for entry in entries):
                return Verdict(str(expectation), False, f'{name} has "{unwanted}"')
    return Verdict(str(expectation), True, "")
