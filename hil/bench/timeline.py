"""What happened in a run, and why, in words."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter

from hil.core.row import Row
from hil.scenario.keys import Keys

MOST_ENTRIES = 5000
_AFTERMATH = ("link_stale", "out_of_step")  # of any other trip, while the boards get back in step
_STATE = attrgetter(
    *("permitted_kmh", "traction_cut", "service_brake", "emergency_brake", "doors_left", "doors_right"),
    *("fuse_blown", "mode", "reason", "condemned", "warning", "horn"),
)


@dataclass(frozen=True)
class Entry:
    """One line of the timeline. Its kind is event, wayside, state, intervention or danger."""

    t_s: float
    train: int | None
    kind: str
    text: str


def _intervention(row: Row) -> str:
    if row.emergency_brake:
        return "emergency brake (VOUT dropped)"
    return "service brake" if row.service_brake else "traction cut" if row.traction_cut else ""


class Timeline:
    """Keeps the first 5000 entries and every danger. A train that rides on the limit is told of once for each limit."""

    def __init__(self, meanings: Mapping[str, str], several_trains: bool) -> None:
        self.meanings = meanings
        self.entries: list[Entry] = []
        self.left_out = 0
        self.several_trains = several_trains
        self._rows: dict[int, Row] = {}
        self._states: dict[int, tuple[object, ...]] = {}
        self._told: dict[int, tuple[str, str]] = {}
        self._riding_on: dict[int, int] = {}

    def add(self, t_s: float, train: int | None, kind: str, text: str) -> None:
        if len(self.entries) < MOST_ENTRIES or kind == "danger":
            self.entries.append(Entry(t_s, train, kind, text))
        else:
            self.left_out += 1

    def keys(self, t_s: float, keys: Keys) -> None:
        given = [
            f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.given().items() if key != "train"
        ]
        if given:
            self.add(t_s, keys.train, "event", ", ".join(given))

    def row(self, row: Row) -> None:
        state = (_STATE(row), row.speed_kmh == 0, row.warning and row.aspect)
        if state == self._states.get(row.train):
            return
        self._states[row.train] = state
        before = self._rows.get(row.train, row._replace(permitted_kmh=-1))
        self._rows[row.train] = row
        for text in _changes(before, row):
            self.add(row.t_s, row.train, "state", text)
        self._tell_intervention(row)

    def _tell_intervention(self, row: Row) -> None:
        now = ("self-test" if row.reason == "self_test" else _intervention(row), row.reason)
        if row.reason == "at_limit":
            if self._riding_on.get(row.train) == row.permitted_kmh:
                now = ("", "")
            self._riding_on[row.train] = row.permitted_kmh
        told = self._told.get(row.train, ("", ""))
        if now[0] == told[0] and row.reason in _AFTERMATH:
            return
        self._told[row.train] = now
        if now == told:
            return
        if now[0] == "self-test":
            self.add(row.t_s, row.train, "state", "self-test")
        elif now[0]:
            where = f"at {abs(row.speed_kmh):.1f} km/h, {row.position_m:.0f} m"
            self.add(row.t_s, row.train, "intervention", f"{now[0]} {where}: {self.meanings.get(row.reason, '')}")
        elif told[0] and told[1] != "at_limit":
            self.add(row.t_s, row.train, "state", "released")


def _changes(before: Row, row: Row) -> list[str]:
    sides = " and ".join(side for side, on in (("left", row.doors_left), ("right", row.doors_right)) if on)
    changes = (
        (row.mode != before.mode, f"mode {row.mode}"),
        (row.permitted_kmh != before.permitted_kmh and not row.trip, f"limit {row.permitted_kmh} km/h"),
        (row.condemned > before.condemned, f"{row.condemned} of 3 tachometers condemned"),
        (row.speed_kmh == 0 != before.speed_kmh, f"stopped at {row.position_m:.1f} m"),
        (
            (row.doors_left, row.doors_right) != (before.doors_left, before.doors_right),
            f"doors released: {sides}" if sides else "doors locked",
        ),
        (row.fuse_blown > before.fuse_blown, "fuse blown"),
        (
            row.warning and (not before.warning or row.aspect != before.aspect),
            f"warning: {row.aspect or 'see the cab'}",
        ),
        (row.horn > before.horn, "horn"),
        (row.warning < before.warning, "warning ends"),
    )
    return [text for changed, text in changes if changed]
