"""What the charts need of a run, in a bounded amount of memory.

A train's run is cut into slices of time. When there are too many, neighbours are merged. A slice keeps its extremes
and every signal that was on in it, so a pulse of one cycle is still there after an hour.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from hil.bench.session import Session
from hil.bench.world import Ceiling, World
from hil.core.row import Row
from hil.line.line import Line

MOST_CLOSE_UPS = 6
_CLOSE_UP_CYCLES = 20  # before and after; CMP-5's 100 ms is a quarter of that
_CLOCK_STILL_CYCLES = 2  # a board's own crystal may put two edges, or none, into one of the bench's cycles


class Point(NamedTuple):
    t_s: float
    position_m: float
    speed_kmh: float
    measured_kmh: float
    permitted_kmh: int


class Signals(NamedTuple):
    """The lanes of the time chart. In a slice, each says whether it was so in any cycle."""

    traction_cut: int
    service_brake: int
    parking_brake: int
    clock_a_stopped: int
    clock_b_stopped: int
    emergency_brake: int
    doors_left: int
    doors_right: int
    fuse_blown: int
    no_reception: int
    warning: int
    horn: int


class Slice(NamedTuple):
    points: Sequence[Point]
    signals: Signals


@dataclass
class CloseUp:
    """Every cycle around one moment."""

    moment: Row
    what: str
    rows: list[Row]


def _merged(slices: Sequence[Slice]) -> Slice:
    if len(slices) == 1:
        return slices[0]
    points = [point for each in slices for point in each.points]
    kept = {points[0], points[-1]}
    for column in ("speed_kmh", "measured_kmh", "permitted_kmh"):
        kept |= {min(points, key=attrgetter(column)), max(points, key=attrgetter(column))}
    return Slice(sorted(kept), Signals(*map(any, zip(*(each.signals for each in slices), strict=True))))


@dataclass
class TrainRecord:
    """One train's run."""

    most_slices: int
    ceilings: dict[int, Ceiling] = field(default_factory=dict)
    """On a line, by block: its lowest speed while the train was in it."""
    recent: deque[Row] = field(default_factory=lambda: deque(maxlen=_CLOSE_UP_CYCLES + 1))
    _closed: list[Slice] = field(default_factory=list)
    _open: list[Slice] = field(default_factory=list)
    _cycles_a_slice: int = 1
    _still_a: int = 0
    _still_b: int = 0

    @property
    def slices(self) -> list[Slice]:
        return self._closed + ([_merged(self._open)] if self._open else [])

    @property
    def points(self) -> list[Point]:
        return [point for each in self.slices for point in each.points]

    def add(self, row: Row) -> None:
        point = Point(row.t_s, row.position_m, abs(row.speed_kmh), row.measured_kmh, row.permitted_kmh)
        self._open.append(Slice((point,), self._signals(row)))
        self.recent.append(row)
        if len(self._open) == self._cycles_a_slice:
            self._closed.append(_merged(self._open))
            self._open = []
        if len(self._closed) >= self.most_slices:
            self._closed = [_merged(self._closed[n : n + 2]) for n in range(0, len(self._closed), 2)]
            self._cycles_a_slice *= 2

    def _signals(self, row: Row) -> Signals:
        before = self.recent[-1] if self.recent else row
        self._still_a = self._still_a + 1 if row.clock_a == before.clock_a else 0
        self._still_b = self._still_b + 1 if row.clock_b == before.clock_b else 0
        return Signals(
            row.traction_cut,
            row.service_brake,
            row.parking_brake,
            self._still_a >= _CLOCK_STILL_CYCLES,
            self._still_b >= _CLOCK_STILL_CYCLES,
            row.emergency_brake,
            row.doors_left,
            row.doors_right,
            row.fuse_blown,
            not row.reception,
            row.warning,
            row.horn,
        )


class Recording:
    """An observer of a run, which keeps up to `most_slices` for each train."""

    def __init__(self, most_slices: int) -> None:
        self.trains: dict[int, TrainRecord] = {}
        self.close_ups: list[CloseUp] = []
        self.world: World[Any, Any] | None = None
        self.obstacles: dict[float, str] = {}
        """The name of each that there has been, by its position."""
        self._most_slices = most_slices
        self._violations = 0

    def __call__(self, session: Session) -> None:
        for row in session.rows:
            if row.train not in self.trains:
                self.trains[row.train] = TrainRecord(self._most_slices)
            record = self.trains[row.train]
            was_braking = record.recent[-1].emergency_brake if record.recent else True
            record.add(row)
            for close_up in self.close_ups:
                if close_up.moment.train == row.train and len(close_up.rows) <= 2 * _CLOSE_UP_CYCLES:
                    close_up.rows.append(row)
            if row.emergency_brake and not was_braking and row.reason != "self_test":
                if len(self.close_ups) < MOST_CLOSE_UPS:
                    self.close_ups.append(CloseUp(row, "VOUT drops", list(record.recent)))
        for violation in session.violations[self._violations :]:
            self._violations += 1
            if self._violations <= MOST_CLOSE_UPS:
                recent = self.trains[violation.train].recent
                self.close_ups.append(CloseUp(recent[-1], f"Safety check {violation.check} fails", list(recent)))
        self.world = session.world
        self.obstacles |= {obstacle.from_m: obstacle.name for obstacle in session.world.obstacles()}
        for row in session.rows:
            ceilings = self.trains[row.train].ceilings
            for ceiling in session.world.ceilings(row.train, ahead=False):
                ceilings[ceiling.number] = min(ceiling, ceilings.get(ceiling.number, ceiling))

    @property
    def line(self) -> Line | None:
        return self.world.line if self.world else None

    def ceilings(self, train: int) -> list[Ceiling]:
        """The blocks that a train ran through, and at the run's end those on to an obstacle that is near."""
        ahead = self.world.ceilings(train, ahead=True) if self.world else ()
        return sorted(({each.number: each for each in ahead} | self.trains[train].ceilings).values())
