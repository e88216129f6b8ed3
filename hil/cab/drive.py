"""A session that takes its events from a person, and remembers them."""

from typing import Any

from hil.bench.session import Session
from hil.cab.part import cab_of
from hil.cab.switches import flattened
from hil.core.receiver import CYCLE_S, BackendOptions
from hil.core.row import Row
from hil.errors import InputError
from hil.files.tables import check_table
from hil.scenario.keys import LONGEST_S, Keys
from hil.scenario.model import Scenario

MOST_CHANGES = 10_000  # of the usual 50 bytes each, they fill half of the largest scenario file
_SOURCE = "cab"


class Drive(Session):
    """It never ends by itself. `history` has every event in the order of its applying, the scenario's too."""

    def __init__(self, scenario: Scenario, backend: str, options: BackendOptions | None = None) -> None:
        super().__init__(_ready_for_anything(scenario), backend, options)
        self.cab = cab_of(scenario.SYSTEM)
        self.keys_model = type(scenario.start)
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
        given = check_table(table, _SOURCE, self.keys_model).given()
        if len(self.history) >= MOST_CHANGES:
            raise InputError(f"a drive holds at most {MOST_CHANGES} changes; save it and restart")
        if self.scenario.trains > 1 and not given.keys() <= set(self.keys_model.OF_THE_LINE):
            given.setdefault("train", train)
        self._check_as_event(given)
        keys = self.keys_model.model_validate(given)
        if lack := self.scenario.lacks_for(keys):
            raise InputError(f"{lack[0]}: {lack[1]}")
        return keys

    def _check_as_event(self, given: dict[str, Any]) -> None:
        """The keys must suit those in force, and the scenario's events to come must suit them."""
        scenario, held = self.scenario, self.held[1]
        start = {key: held[key] for key in self.keys_model.BEAR_ON_LATER_KEYS if key in held}
        to_come = [event for event in scenario.event if event.at_s >= self.t_s - CYCLE_S / 2]
        tables = dict(scenario) | {"start": start, "event": [{"at_s": 0, **given}, *to_come], "expect": []}
        try:
            trial = check_table(tables, _SOURCE, type(scenario))
            self.world.check(scenario.model_copy(update={"start": trial.start, "event": trial.event}))
        except InputError as error:
            _, ours, cause = str(error).partition(", event 1, ")
            raise InputError(cause if ours else f"a later event of the scenario rules that out: {error}") from None

    def _hold(self, keys: Keys) -> None:
        values = dict(flattened(keys.given()))
        for number, held in self.held.items():
            if keys.train in (None, number):
                for key in values.keys() & keys.CANCEL.keys():
                    held.pop(keys.CANCEL[key], None)
                held.update(values)


def _ready_for_anything(scenario: Scenario) -> Scenario:
    """A run looks ahead at its events to set itself up. A drive cannot, so it has CAN and all equipment anyway.

    An empty event at the end of time keeps the last train on the line.
    """
    wiring = "both" if scenario.vehicle.wiring == "parallel" else scenario.vehicle.wiring
    return scenario.model_copy(
        update={
            "duration_s": LONGEST_S,
            "vehicle": scenario.vehicle.model_copy(update={"wiring": wiring}),
            "boards": scenario.boards.model_copy(update=cab_of(scenario.SYSTEM).boards),
            "event": [*scenario.event, scenario.SYSTEM.part("keys").Event(at_s=LONGEST_S)],
        }
    )
