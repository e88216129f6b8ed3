"""The bench's side of the page. Unlike the display, it shows the models' truth."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

from firmware import records as r
from hil import names
from hil.bench.rig import Rig
from hil.bench.session import Session
from hil.core.receiver import BoardView
from hil.line.line import AT_MARK_M
from hil.systems.sop.metro import LENGTH_M
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.world import LineWorld
from hil.telegram.codec import PAGE_FREE, Step, Telegram, from_message

View = dict[str, Any]

_BEHIND_M, _AHEAD_M = 250, 1000
_OVERRUN_M = 30
_POSTS_M = 100  # without them, a train on the test stand would not be seen to move
_CLOCK_CYCLES = 25
_LOG_LINES = 60
_MEASURED_SPEED, _HEARD = 0, 2  # words of the measurement record
_PERMITS = ("run", "left", "right")
_ORDERS = ("cut", "brake", "park")


class Scope:
    """The last half second of the two boards' clock lines; None while a board does not run."""

    def __init__(self) -> None:
        self.traces: list[deque[int | None]] = [deque([None] * _CLOCK_CYCLES, _CLOCK_CYCLES) for _ in range(2)]

    def sample(self, rig: Rig) -> None:
        for trace, board in zip(self.traces, rig.response.boards, strict=True):
            trace.append(board.clock if board else None)


def equipment(rig: Rig, scope: Scope) -> View:
    """Both channels, and VOUT."""
    return {
        "channels": [_channel(board) if board else None for board in rig.response.boards],
        "clocks": [list(trace) for trace in scope.traces],
        "relays": {name: bool(rig.response.relays >> bit & 1) for bit, name in enumerate(_PERMITS)},
        "fuse_blown": rig.fuse_blown,
    }


def _channel(board: BoardView) -> View:
    decision = board.decision
    heard = board.measurement[_HEARD]
    condemned = _bits(decision[r.STATUS] >> r.CONDEMNED_SHIFT, ("1", "2", "3"))
    return {
        "speed": f"{board.measurement[_MEASURED_SPEED] * 0.0036:.1f}",
        "heard": _telegram(from_message(heard)) if heard > 0 else "",
        "limit": str(decision[r.LIMIT_KMH]),
        "orders": _bits(decision[r.ORDERS], _ORDERS),
        "permits": _bits(board.permits, _PERMITS),
        "condemned": condemned,
        "comparator": names.TRIPS[board.trip] if 0 < board.trip < len(names.TRIPS) else "agrees",
    }


def _bits(word: int, labels: Sequence[str]) -> str:
    return ", ".join(label for bit, label in enumerate(labels) if word >> bit & 1)


def _telegram(telegram: Telegram) -> str:
    if isinstance(telegram, Step):
        return f"{telegram.step} from loop {telegram.address}"
    return f"{'P' if telegram.page == PAGE_FREE else f'page {telegram.page}'} from loop {telegram.address}"


def desk(rig: Rig, held: View) -> View:
    """Where the cab's controls stand, whoever has moved them."""
    driver = held.get("driver")
    return {
        "driver": driver if driver in ("careful", "ato") else "script" if driver not in (None, "brake") else "you",
        "effort_percent": round(held.get("effort_percent", rig.effort * 100)),
        "mode": rig.desk.mode,
        "p20": rig.desk.p20,
        "test_button": rig.desk.test_button,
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


def strip(session: Session, rig: Rig) -> View:
    """The track around a train, which runs from left to right."""
    world = session.world
    view = _line(world, rig) if isinstance(world, LineWorld) else _stand(rig)
    return view | {"speed_kmh": abs(rig.train.speed_m_s) * 3.6, "gradient_permil": rig.gradient_permil}


def _window(front_m: float) -> View:
    return {"from_m": front_m - _BEHIND_M, "to_m": front_m + _AHEAD_M, "front_m": front_m, "length_m": LENGTH_M}


def _stand(rig: Rig) -> View:
    view, side = _window(rig.train.position_m), rig.trackside
    telegram = (side.telegram or side.far_telegram) if rig.antennas.hear_loop else None
    step = telegram.step if isinstance(telegram, Step) else "P" if telegram else "silent"
    block = (view["from_m"], view["to_m"], telegram.address if telegram else None, step, True)
    nothing: View = {"stations": [], "obstacles": [], "restrictions": [], "next_stop": None}
    posts = range(math.ceil(view["from_m"] / _POSTS_M) * _POSTS_M, math.floor(view["to_m"]), _POSTS_M)
    return (
        view
        | nothing
        | {
            "sign": 1,
            "spots": [(f"{at_m} m", at_m) for at_m in posts],
            "blocks": [block],
            "trains": [(rig.number, view["front_m"])],
        }
    )


def _line(world: LineWorld, rig: Rig) -> View:
    journey = world.journeys[rig.number]
    track, line, view = journey.track, journey.track.line, _window(journey.front_m)

    def in_sight(from_m: float, to_m: float) -> bool:
        return bool(to_m >= view["from_m"] and from_m <= view["to_m"])

    blocks = line.blocks[line.block_at(view["from_m"]).index : line.block_at(view["to_m"]).index + 1]
    stops = [(each.name, each.stop_m, each.side) for each in line.stations]
    if world.turnback and not journey.backwards:
        stops.append(("Siding", world.turnback.stop_m, ""))
    spots = [(f"signal {each.name}", each.at_m) for each in line.signals if each.faces_travel]
    spots += [(f"points {each.name}", each.at_m) for each in line.points]
    spots += [(f"flood gate {each.name}", each.at_m) for each in line.flood_gates]
    return view | {
        "sign": line.sign,
        "blocks": [(b.from_m, b.to_m, b.address, track.step(b), track.is_occupied(b)) for b in blocks],
        "stations": [stop for stop in stops if in_sight(stop[1] - LENGTH_M, stop[1])],
        "obstacles": [(o.name, o.from_m) for o in (*track.obstacles, track.end) if in_sight(o.from_m, o.to_m)],
        "restrictions": [limit for limit in track.limits if in_sight(limit[0], limit[1])],
        "spots": [spot for spot in spots if in_sight(spot[1], spot[1])],
        "trains": [(number, other.front_m) for number, other in world.journeys.items() if other.track is track],
        "next_stop": _next_stop(journey, stops),
    }


def _next_stop(journey: Journey, stops: Sequence[tuple[str, float, str]]) -> tuple[str, float, bool] | None:
    """Its name, the way to its mark, and whether that is near enough. One that was overrun stays a little longer."""
    for name, stop_m, _ in stops:
        way_m = stop_m - journey.front_m
        was_served = name in journey.stopping_errors_m or stop_m <= journey.start_m
        if way_m >= -(AT_MARK_M if was_served else _OVERRUN_M):
            return name, way_m, abs(way_m) <= AT_MARK_M
    return None
