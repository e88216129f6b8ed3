"""A scenario file, version 1."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from hil.core.stock import Stock, load_stock
from hil.core.system import System
from hil.core.vehicle import Settings, Vehicle
from hil.files.tables import Misplaced, Place, Table, choice, located
from hil.line.keys import LineTable
from hil.scenario.expectations import Expectation
from hil.scenario.keys import LONGEST_S, Event, Keys

NEEDS_A_LINE = "needs a [line]"
SET_BY_THE_LINE = "cannot be set so with a [line], whose wayside does that"

_STAND_S = 60
_LINE_S = 4 * 3600


class TrainBuild(Table):
    """The `[train]` table: the real train, and how it differs from what its equipment assumes."""

    stock: Annotated[str | None, Field(min_length=1)] = None
    """A bundled train, or a train's file relative to the scenario. Without it, the system's usual train."""
    load: Annotated[float, Field(ge=0, le=1)] = 0
    """From empty to full."""
    wheel_error_percent: Annotated[float, Field(ge=-1.5, le=1.5)] = 0
    """How much larger the wheels are than the vehicle settings say."""
    brake_force: Annotated[float, Field(ge=0.9, le=1.1)] = 1
    """A factor on the service brake."""
    brake_lag_s: Annotated[float, Field(ge=0.05, le=0.5)] = 0.2
    """The time constant with which the service brake follows small changes."""


class Boards(Table):
    """The `[boards]` table: how each train's two boards are set up."""

    crystal_ppm: Annotated[float, Field(ge=-2000, le=2000)] = 100
    """How much faster B's crystal runs than A's."""
    phase_ms: Annotated[float, Field(ge=0, lt=20)] = 7
    """How long after A's first cycle B's begins."""
    lag_ms: Annotated[float, Field(ge=-3, le=3)] = 1
    """How much longer B takes to measure, and so how much sooner it comes to sample."""
    miswired: Annotated[str, choice("no", "two-of-a", "two-of-b", "settings-differ")] = "no"


class Scenario(Table):
    """A run of the bench: its set-up, what happens, and what is expected. Each system has a subclass."""

    SYSTEM: ClassVar[System]

    version: Literal[1] = 1
    system: str | None = None
    """The protection system, as `atp systems` lists them. Without it, the first."""
    title: str = ""
    requirements: list[str] = []
    """The ids of the requirements that the scenario shows."""
    duration_s: Annotated[float | None, Field(gt=0, le=LONGEST_S)] = None
    """Without it: 60 s, or on a line at most four hours."""
    seed: Annotated[int, Field(ge=0)] = 0
    """For all that is left to chance, such as bit errors."""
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
        """The file, which a line's and a train's file are relative to."""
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

    def in_order(self) -> list[tuple[Place, Keys]]:
        """`[start]` and the events as they happen, each with its place in the file."""
        events = sorted(enumerate(self.event), key=lambda numbered: numbered[1].at_s)
        return [(("start",), self.start), *((("event", number), event) for number, event in events)]

    def stock(self) -> Stock:
        with located(self.path, ("train", "stock")):
            return load_stock(self.train.stock or self.SYSTEM.stock, self.path.parent)

    def settings(self) -> Settings:
        """What the boards are told."""
        return self.vehicle.settings(self.SYSTEM, self.stock())

    def lacks_for(self, later: Keys) -> tuple[str, str, dict[str, Any]] | None:
        """If a bench that was built for this scenario cannot take these keys: which, why, and the tables that help."""
        return None

    def heading(self) -> dict[str, Any]:
        """The keys that every file written from it begins with."""
        return {"version": self.version, "system": self.SYSTEM.name}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for place, keys in self.in_order():
            self._check_keys(place, keys)
        for number, expectation in enumerate(self.expect):
            expectation.check_words(self.SYSTEM, ("expect", number))
            self._check_train(("expect", number), expectation.train)
            self._check_time(("expect", number, "from_s"), expectation.from_s or 0)
            if expectation.outcome and not self.line:
                raise Misplaced(["expect", number, "outcome"], NEEDS_A_LINE)
        return self

    def _check_keys(self, place: Place, keys: Keys) -> None:
        self._check_train(place, keys.train)
        if isinstance(keys, Event):
            self._check_time((*place, "at_s"), keys.at_s)
        for key in keys.given():
            if key in (keys.SET_BY_A_LINE if self.line else keys.NEED_A_LINE):
                raise Misplaced([*place, key], SET_BY_THE_LINE if self.line else NEEDS_A_LINE)

    def _check_train(self, place: Place, train: int | None) -> None:
        if train and train > self.trains:
            raise Misplaced([*place, "train"], f"there is no train {train}; the scenario has {self.trains}")

    def _check_time(self, place: Place, t_s: float) -> None:
        if t_s > self.end_s:
            raise Misplaced(place, f"{t_s:g} s is after the end of the run at {self.end_s:g} s; raise duration_s")
