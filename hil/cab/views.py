"""The bench's side of the page. Unlike the display, it shows the models' truth."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from firmware import records as r
from hil.bench.rig import Rig
from hil.bench.session import Session
from hil.cab.drive import Drive
from hil.cab.layout import drivers, held_buttons
from hil.cab.part import Cab
from hil.cab.strip import strip_around
from hil.core import names
from hil.core.receiver import BoardView

View = dict[str, Any]

_CLOCK_CYCLES = 25
_LOG_LINES = 60
_MEASURED_SPEED = 0  # a word of the measurement record
_ORDERS = ("cut", "brake", "park")


class Scope:
    """The last half second of the two boards' clock lines; None while a board does not run."""

    def __init__(self) -> None:
        self.traces: list[deque[int | None]] = [deque([None] * _CLOCK_CYCLES, _CLOCK_CYCLES) for _ in range(2)]

    def sample(self, rig: Rig) -> None:
        for trace, board in zip(self.traces, rig.response.boards, strict=True):
            trace.append(board.clock if board else None)


def equipment(cab: Cab, rig: Rig, scope: Scope) -> View:
    """Both channels, and VOUT."""
    return {
        "channels": [_channel(cab, board) if board else None for board in rig.response.boards],
        "clocks": [list(trace) for trace in scope.traces],
        "relays": {name: bool(rig.response.relays >> bit & 1) for bit, name in enumerate(names.RELAYS)},
        "fuse_blown": rig.fuse_blown,
    }


def _channel(cab: Cab, board: BoardView) -> View:
    decision = board.decision
    condemned = _bits(decision[r.STATUS] >> r.CONDEMNED_SHIFT, ("1", "2", "3"))
    return {
        "speed": f"{board.measurement[_MEASURED_SPEED] * 0.0036:.1f}",
        "heard": cab.hears(board) if cab.hears else "",
        "limit": str(decision[r.LIMIT_KMH]),
        "orders": _bits(decision[r.ORDERS], _ORDERS),
        "permits": _bits(board.permits, names.RELAYS),
        "condemned": condemned,
        "comparator": names.TRIPS[board.trip] if 0 < board.trip < len(names.TRIPS) else "agrees",
    }


def _bits(word: int, labels: Sequence[str]) -> str:
    return ", ".join(label for bit, label in enumerate(labels) if word >> bit & 1)


def desk(cab: Cab, rig: Rig, held: View) -> View:
    """Where the cab's controls stand, whoever has moved them."""
    driver = held.get("driver")
    return {
        "driver": driver if driver in drivers(cab) else "script" if driver not in (None, "brake") else "you",
        "effort_percent": round(held.get("effort_percent", rig.effort * 100)),
        "mode": rig.desk.mode,
        "buttons": {key: bool(getattr(rig.desk, key, held.get(key))) for key, *_ in held_buttons(cab)},
        "manual_release": rig.desk.manual_release,
        "doors_closed": rig.doors_closed,
        "doors_released": rig.doors_released != 0,
    }


def log(session: Session) -> list[tuple[float, str, str]]:
    """The end of the timeline, without the controller's many moves."""
    timeline = session.timeline
    entries = [entry for entry in timeline.entries[-4 * _LOG_LINES :] if not entry.text.startswith("effort_percent")]
    lines = [
        (
            each.t_s,
            each.kind,
            f"train {each.train}: {each.text}" if timeline.several_trains and each.train else each.text,
        )
        for each in entries[-_LOG_LINES:]
    ]
    return lines + [(timeline.entries[-1].t_s, "state", "the log is full")] * bool(timeline.left_out)


def strip(drive: Drive, rig: Rig) -> View:
    """The track around a train, with the system's equipment."""
    around = strip_around(drive.world, rig)
    drive.cab.draw(around, drive.world, rig)
    return around.view() | {"speed_kmh": abs(rig.train.speed_m_s) * 3.6, "gradient_permil": rig.gradient_permil}
