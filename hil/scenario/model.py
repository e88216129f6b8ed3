"""A scenario file, version 1."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from hil.bench.train import TrainBuild
from hil.files.tables import Misplaced, Place, Table, choice, load_toml
from hil.scenario.expectations import Expectation
from hil.scenario.keys import ATO_KEYS, LONGEST_S, STAND_KEYS, Event, Keys
from hil.telegram.codec import Format, step_name
from hil.vehicle import Vehicle
from hil.wayside.keys import LineTable, WaysideKeys

_STAND_S = 60
_LINE_S = 4 * 3600


class Boards(Table):
    """The `[boards]` table: how each train's two boards are set up."""

    crystal_ppm: Annotated[float, Field(ge=-2000, le=2000)] = 100
    """How much faster B's crystal runs than A's."""
    phase_ms: Annotated[float, Field(ge=0, lt=20)] = 7
    """How long after A's first cycle B's begins."""
    lag_ms: Annotated[float, Field(ge=-3, le=3)] = 1
    """How much longer B takes to measure, and so how much sooner it comes to sample."""
    miswired: Annotated[str, choice("no", "two-of-a", "two-of-b", "settings-differ")] = "no"
    activated: bool = True
    """False: the equipment was switched on inside the block."""
    far_cab: bool = False
    """Whether the far cab's unit runs although the scenario does not select TBN."""


class Scenario(Table):
    """A run of the bench: its set-up, what happens, and what is expected."""

    version: Literal[1] = 1
    title: str = ""
    requirements: list[str] = []
    """The ids of the requirements that the scenario shows."""
    duration_s: Annotated[float | None, Field(gt=0, le=LONGEST_S)] = None
    """Without it: 60 s, or on a line at most four hours."""
    seed: Annotated[int, Field(ge=0)] = 0
    """For bit errors and telegram phases."""
    vehicle: Vehicle = Vehicle()
    train: TrainBuild = TrainBuild()
    boards: Boards = Boards()
    line: LineTable | None = None
    start: Keys = Keys()
    event: list[Event] = []
    expect: list[Expectation] = []

    _path: Path = PrivateAttr(default=Path("scenario"))

    @property
    def name(self) -> str:
        return self._path.stem

    @property
    def path(self) -> Path:
        """The file, which a line's file is relative to."""
        return self._path

    @property
    def end_s(self) -> float:
        return self.duration_s or (_LINE_S if self.line else _STAND_S)

    @property
    def trains(self) -> int:
        return self.line.trains if self.line else 1

    def uses(self, key: str, value: object) -> bool:
        """Whether `[start]` or any event sets this."""
        return any(getattr(keys, key) == value for keys in (self.start, *self.event))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        events = sorted(enumerate(self.event), key=lambda numbered: numbered[1].at_s)
        format: Format = "sop3"
        step: str | int = "0p"
        next_step: str | int | None = None
        in_order: list[tuple[Place, Keys]] = [(("start",), self.start), *((("event", n), e) for n, e in events)]
        for place, keys in in_order:
            self._check_keys(place, keys)
            format = keys.format or format
            if keys.step is not None:
                step, next_step = keys.step, None
            next_step = next_step if keys.next_step is None else keys.next_step
            for key, value in (("step", step), ("next_step", next_step)):
                try:
                    step_name(0 if value is None else value, format)
                except ValueError as error:
                    raise Misplaced([*place, key if key in keys.given() else "format"], str(error)) from None
        for number, expectation in enumerate(self.expect):
            self._check_train(("expect", number), expectation.train)
            self._check_time(("expect", number, "from_s"), expectation.from_s or 0)
            if expectation.outcome and not self.line:
                raise Misplaced(["expect", number, "outcome"], "needs a [line]")
        return self

    def _check_keys(self, place: Place, keys: Keys) -> None:
        self._check_train(place, keys.train)
        if isinstance(keys, Event):
            self._check_time((*place, "at_s"), keys.at_s)
        for key, value in keys.given().items():
            if self.line and (key in STAND_KEYS or (key == "loop" and value not in ("on", "silent", "crosstalk"))):
                raise Misplaced([*place, key], "cannot be set so with a [line], whose wayside does that")
            if not self.line and (key in WaysideKeys.model_fields or key in ATO_KEYS or value == "procedure"):
                raise Misplaced([*place, key], "needs a [line]")

    def _check_train(self, place: Place, train: int | None) -> None:
        if train and train > self.trains:
            raise Misplaced([*place, "train"], f"there is no train {train}; the scenario has {self.trains}")

    def _check_time(self, place: Place, t_s: float) -> None:
        if t_s > self.end_s:
            raise Misplaced(place, f"{t_s:g} s is after the end of the run at {self.end_s:g} s; raise duration_s")


def load_scenario(path: Path) -> Scenario:
    """Reads and checks a scenario file."""
    scenario = load_toml(path, Scenario)
    scenario._path = path
    return scenario
