"""A session that takes its events from a person, and remembers them."""

from collections.abc import Iterator, Mapping
from typing import Any

from hil.bench.session import Session
from hil.core.receiver import CYCLE_S, BackendOptions
from hil.core.row import Row
from hil.errors import InputError
from hil.files.tables import check_table
from hil.line.keys import WaysideKeys
from hil.scenario.keys import LONGEST_S, Event, Keys
from hil.scenario.model import Scenario
from hil.scenario.setup import check_scenario
from hil.systems.sop.wayside.world import LineWorld

MOST_CHANGES = 10_000  # of the usual 50 bytes each, they fill half of the largest scenario file
_SOURCE = "cab"
_CANCELS = {"driver": "effort_percent", "effort_percent": "driver", "step": "next_step"}


class Drive(Session):
    """It never ends by itself. `history` has every event in the order of its applying, the scenario's too."""

    def __init__(self, scenario: Scenario, backend: str, options: BackendOptions | None = None) -> None:
        super().__init__(_ready_for_anything(scenario), backend, options)
        self.history: list[tuple[float, Keys]] = []
        self.done_s = 0.0
        """The end of the last cycle that was run to its end."""
        self.held: dict[int, dict[str, Any]] = {number + 1: {} for number in range(scenario.trains)}
        """For each train, the last value of every key, as `flattened` names them."""
        self._hold(scenario.start)

    def apply(self, keys: Keys) -> None:
        super().apply(keys)
        self.history.append((self.t_s, keys))
        self._hold(keys)

    def step(self) -> list[Row]:
        rows = super().step()
        self.done_s = self.t_s
        return rows

    def checked(self, table: object, train: int) -> Keys:
        """The keys in a table, for this train, if a scenario file could have them at this moment."""
        given = check_table(table, _SOURCE, Keys).given()
        if len(self.history) >= MOST_CHANGES:
            raise InputError(f"a drive holds at most {MOST_CHANGES} changes; save it and restart")
        if self.scenario.trains > 1 and not given.keys() <= WaysideKeys.model_fields.keys():
            given.setdefault("train", train)
        self._check_as_event(given)
        return Keys.model_validate(given)

    def _check_as_event(self, given: dict[str, Any]) -> None:
        """A step must suit the format, now and in the scenario's events to come."""
        scenario, held = self.scenario, self.held[1]
        start = {key: held[key] for key in ("format", "step", "next_step") if key in held}
        to_come = [event for event in scenario.event if event.at_s >= self.t_s - CYCLE_S / 2]
        tables = {"duration_s": LONGEST_S, "line": scenario.line, "start": start}
        try:
            trial = check_table({**tables, "event": [{"at_s": 0, **given}, *to_come]}, _SOURCE, Scenario)
            if isinstance(self.world, LineWorld):
                check_scenario(trial, self.world.table, self.world.line)
        except InputError as error:
            _, ours, cause = str(error).partition(", event 1, ")
            raise InputError(cause if ours else f"a later event of the scenario rules that out: {error}") from None

    def _hold(self, keys: Keys) -> None:
        values = dict(flattened(keys.given()))
        for number, held in self.held.items():
            if keys.train in (None, number):
                for key in values.keys() & _CANCELS.keys():
                    held.pop(_CANCELS[key], None)
                held.update(values)


def flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`signals = { M1 = "stop" }` becomes `signals.m1`, for each name holds its own value."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name.lower()}", each) for name, each in value.items())
        else:
            yield key, value


def _ready_for_anything(scenario: Scenario) -> Scenario:
    """A run looks ahead at its events to set itself up. A drive cannot, so it has CAN and the far cab's unit anyway.

    An empty event at the end of time keeps the last train on the line.
    """
    wiring = "both" if scenario.vehicle.wiring == "parallel" else scenario.vehicle.wiring
    return scenario.model_copy(
        update={
            "duration_s": LONGEST_S,
            "vehicle": scenario.vehicle.model_copy(update={"wiring": wiring}),
            "boards": scenario.boards.model_copy(update={"far_cab": True}),
            "event": [*scenario.event, Event(at_s=LONGEST_S)],
        }
    )
