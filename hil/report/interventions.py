"""Each time that the receiver took control from the driver, and why."""

from collections import Counter
from dataclasses import dataclass

from hil.bench.session import Session
from hil.core.row import Row

ACTIONS = ("emergency_brake", "service_brake", "traction_cut")
"""Columns of the trace, the strongest first."""
MOST_OF_AN_ACTION = 1000
"""Counted for each action apart, so that traction cuts never crowd out an emergency brake."""


@dataclass(slots=True)
class Intervention:
    """A stretch of time with one action for one reason. Position, speed and limit are those at its start."""

    train: int
    action: str
    reason: str
    from_s: float
    to_s: float | None
    position_m: float
    speed_kmh: float
    permitted_kmh: int
    times: int = 1
    """A train that rides on a limit has its traction cut again and again. Those cuts are one entry."""


class Interventions:
    """An observer of a run. `totals` counts by action and reason, also what `entries` has no room for."""

    def __init__(self) -> None:
        self.entries: list[Intervention] = []
        self.totals: Counter[tuple[str, str]] = Counter()
        self.left_out = 0
        self._kept: Counter[str] = Counter()
        self._causes: dict[int, tuple[str, str] | None] = {}
        self._latest: dict[int, Intervention] = {}

    def __call__(self, session: Session) -> None:
        for row in session.rows:
            cause = _cause(row)
            if cause != self._causes.get(row.train):
                if self._causes.get(row.train):
                    self._latest[row.train].to_s = row.t_s
                self._causes[row.train] = cause
                if cause:
                    self._begin(row, *cause)

    def _begin(self, row: Row, action: str, reason: str) -> None:
        self.totals[action, reason] += 1
        last = self._latest.get(row.train)
        riding = (action, "at_limit", row.permitted_kmh)
        if last and reason == "at_limit" and (last.action, last.reason, last.permitted_kmh) == riding:
            last.times, last.to_s = last.times + 1, None
            return
        entry = Intervention(row.train, action, reason, row.t_s, None, row.position_m, row.speed_kmh, row.permitted_kmh)
        self._latest[row.train] = entry
        if self._kept[action] < MOST_OF_AN_ACTION:
            self._kept[action] += 1
            self.entries.append(entry)
        else:
            self.left_out += 1


def _cause(row: Row) -> tuple[str, str] | None:
    for action in ACTIONS:
        if getattr(row, action):
            return action, row.reason
    return None
