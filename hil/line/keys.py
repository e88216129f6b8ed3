"""What a scenario can say about a line. Positions are those of the line's file, whichever way the trains run."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hil.files.tables import Misplaced, Table, choice
from hil.line.line import LONGEST_DWELL_S, LONGEST_LINE_M, SHORTEST_DWELL_S

Position = Annotated[float, Field(ge=-LONGEST_LINE_M, le=LONGEST_LINE_M)]
Dwell = Annotated[float, Field(ge=SHORTEST_DWELL_S, le=LONGEST_DWELL_S)]
_MOST_AT_ONCE = 100


class LineTable(Table):
    """The `[line]` table."""

    track: Annotated[str, Field(min_length=1)]
    """A TTOBench .json or a .toml line file, relative to the scenario, or the name of a bundled line."""
    obstacle_m: Position | None = None
    trains: Annotated[int, Field(ge=1, le=50)] = 1
    headway_s: Annotated[float, Field(gt=0)] = 90
    direction: Annotated[str, choice("up", "down")] = "up"
    """Going down, the trace shows positions negated."""
    start_m: Position | None = None
    """Where each train's front stands at its start. Without it, at the first station."""
    stops: bool = True
    """False: trains run through to the last station."""
    dwell_s: Dwell | None = None
    """In place of every station's own."""


class Stretch(Table):
    """A piece of the track."""

    from_m: Position
    to_m: Position

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.to_m <= self.from_m:
            raise Misplaced(["to_m"], f"must be beyond from_m = {self.from_m:g}")
        return self


class TemporaryRestriction(Stretch):
    """One below 20 km/h is an obstacle."""

    kmh: Annotated[float, Field(ge=0, le=500)]


class LineKeys(Table):
    """The keys of `[start]` and of an event that concern a line."""

    obstacle_m: Annotated[str | float | None, choice("none", low=-LONGEST_LINE_M, high=LONGEST_LINE_M)] = None
    """Moves or removes the obstacle of `[line]`."""
    occupied_m: Annotated[list[Position] | None, Field(max_length=_MOST_AT_ONCE)] = None
    """All the places whose blocks show occupied although no train of the bench is there."""
    restrictions: Annotated[list[TemporaryRestriction] | None, Field(max_length=_MOST_AT_ONCE)] = None
    """All the temporary restrictions in force."""
    signals: dict[str, Annotated[str, choice("clear", "stop", "stop-overlap-locked")]] | None = None
    points: dict[str, Annotated[str, choice("detected", "undetected")]] | None = None
    flood_gates: dict[str, Annotated[str, choice("open", "moving", "closed")]] | None = None
    emergency_buttons: dict[str, bool] | None = None
    """By station."""
