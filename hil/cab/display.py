"""The driver's display (CAB-1, CAB-2). It listens on the train's CAN bus, and knows nothing else of the bench."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from cantools.database import load_file
from cantools.database.can import Database

from firmware.records import MODE_TN
from firmware.systems.sop.ato.bus import ATO_CAB_ID
from firmware.systems.sop.words import CAB_ID, MODE_TBN
from firmware.tiu import DATA, ORDERS_ID, SILENT_CYCLES, identifier_of
from hil import names
from hil.bench.timeline import EXPLANATIONS
from hil.scenario.keys import SIDES
from hil.tiu import DBC_PATH

Signals = dict[str, Any]

_ATO_SILENT_CYCLES = 50
_COUNTED = (ORDERS_ID + 1, ORDERS_ID + 2, ATO_CAB_ID)  # a frame whose counter stands still is not news
_UNHEARD = (0, b"")
_MESSAGES = EXPLANATIONS | {"overspeed": "over the limit"}  # the dial shows by how much
_SIDES = [*SIDES, "both"]
_SELF_TEST = names.REASONS.index("self_test")


@cache
def _database() -> Database:
    database = load_file(DBC_PATH)
    assert isinstance(database, Database)
    return database


class Display:
    """`stations` are the names for ATO's station numbers, which count in the direction of travel."""

    def __init__(self, stations: Sequence[str]) -> None:
        self._stations = stations
        self._cycle = 0
        self._last: dict[int, tuple[int, bytes]] = {}  # by identifier, the cycle and the frame

    def hear(self, frames: Sequence[bytes]) -> None:
        """Call it once a cycle."""
        self._cycle += 1
        for frame in frames:
            identifier = identifier_of(frame)
            is_repeat = identifier in _COUNTED and frame == self._last.get(identifier, _UNHEARD)[1]
            if not is_repeat:
                self._last[identifier] = self._cycle, bytes(frame)

    def picture(self) -> Signals | None:
        """What to show; None, for a failed display, if neither board has been heard for 100 ms."""
        boards = [board for identity in (1, 2) if (board := self._board(identity))]
        if not boards:
            return None
        lead = next((board for board in boards if board["Trip"]), boards[0])
        return _numbers(lead) | _lamps(boards, lead) | {"ato": self._ato(turning_back=lead["Mode"] == MODE_TBN)}

    def _board(self, identity: int) -> Signals | None:
        orders, cab = (self._signals(base + identity, SILENT_CYCLES) for base in (ORDERS_ID, CAB_ID))
        return orders | cab if orders and cab else None

    def _signals(self, identifier: int, fresh_cycles: int) -> Signals | None:
        cycle, frame = self._last.get(identifier, _UNHEARD)
        if not frame or self._cycle - cycle >= fresh_cycles:
            return None
        signals = _database().get_message_by_frame_id(identifier).decode(frame[DATA:], decode_choices=False)
        assert isinstance(signals, dict)
        return signals

    def _ato(self, turning_back: bool) -> Signals | None:
        ato = self._signals(ATO_CAB_ID, _ATO_SILENT_CYCLES)
        if ato is None:
            return None
        station, stations = ato["NextStation"], self._stations[:: -1 if turning_back else 1]
        return {
            "station": stations[station] if station < len(stations) else None,
            "arrival_s": ato["ArrivalTime"],
            "correction_s": ato["Correction"],
            "door_side": _SIDES[ato["DoorSide"]],
            "ready": bool(ato["Ready"]),
            "depart_in_s": ato["TimeToDepart"],
        }


def _numbers(board: Signals) -> Signals:
    known = {"next_kmh": "NextStep", "distance_m": "Distance", "block": "Block", "free_blocks": "FreeBlocks"}
    reason = _word(names.TRIPS, board["Trip"]) or _word(names.REASONS, board["Reason"])
    return {key: None if board[signal] < 0 else board[signal] for key, signal in known.items()} | {
        "speed_kmh": round(board["Speed"], 1),
        "limit_kmh": board["Limit"],
        "stop": "0n" if board["Barred"] else "0p" if board["Step"] == 0 else "",
        "mode": _word(names.MODES, board["Mode"]),
        "reason": reason,
        "message": _MESSAGES.get(reason, ""),
    }


def _lamps(boards: Sequence[Signals], lead: Signals) -> Signals:
    """A permission needs both boards; either can order or warn."""

    def both(signal: str) -> bool:
        return len(boards) == 2 and all(board[signal] for board in boards)

    def either(signal: str) -> bool:
        return any(board[signal] for board in boards)

    testing, off = lead["Reason"] == _SELF_TEST, lead["Mode"] == MODE_TN
    alive = both("Clocking")
    lamps = {
        "ready": both("Ready"),
        "failed": not (both("Ready") or testing or off),
        "test": either("TestDue") or testing,
        "reception": both("Reception"),
        "p20": both("P20Granted"),
        "traction_cut": either("TractionCut"),
        "service_brake": either("ServiceBrake"),
        "emergency_brake": not off and (testing or not (alive and both("RunPermit"))),
        "doors_left": alive and both("DoorsLeftPermit"),
        "doors_right": alive and both("DoorsRightPermit"),
    }
    return {"lamps": lamps}


def _word(words: Sequence[str], code: int) -> str:
    """An upset can make a board send any code."""
    return words[code] if code < len(words) else "?"
