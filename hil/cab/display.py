"""The driver's display (CAB-1, CAB-2). It listens on the train's CAN bus, and knows nothing else of the bench."""

from collections.abc import Sequence

from firmware.tiu import DATA, SILENT_CYCLES, identifier_of
from hil.cab.heard import Heard, Signals
from hil.cab.lamps import is_off, lamps
from hil.cab.part import Picture, cab_of
from hil.core.names import BOARD_NAMES, TRIPS
from hil.core.system import System
from hil.tiu.signals import database

_UNHEARD = (0, b"")
_UNKNOWN = "?"  # an upset can make a board send any code
_TRIPS = dict(enumerate(TRIPS))


class Display:
    """`stations` are the line's, in the direction of travel."""

    def __init__(self, system: System, stations: Sequence[str]) -> None:
        self._cab, self._database, self._stations = cab_of(system), database(system), stations
        self._lamps = lamps(self._cab.lamps)
        self._reasons, self._modes = {0: ""} | system.reason_names, {0: ""} | system.mode_names
        self._messages = system.meanings | {"overspeed": "over the limit"}  # the dial shows by how much
        self._counted = {
            message.frame_id
            for message in self._database.messages
            if any(signal.name == "Counter" for signal in message.signals)
        }
        self._cycle = 0
        self._last: dict[int, tuple[int, bytes]] = {}  # by identifier, the cycle and the frame

    def hear(self, frames: Sequence[bytes]) -> None:
        """Call it once a cycle. A frame whose counter stands still is not news."""
        self._cycle += 1
        for frame in frames:
            identifier = identifier_of(frame)
            is_repeat = identifier in self._counted and frame == self._last.get(identifier, _UNHEARD)[1]
            if not is_repeat:
                self._last[identifier] = self._cycle, bytes(frame)

    def picture(self) -> Picture | None:
        """What to show; None, for a failed display, if neither board has been heard for 100 ms."""
        boards = [board for name in BOARD_NAMES if (board := self._board(name))]
        if not boards:
            return None
        heard = Heard(boards, self._signals, self._stations)
        picture = self._numbers(heard) | self._lit(heard) | self._cab.values(heard)
        return picture | {"readouts": self._readouts(picture)}

    def _board(self, name: str) -> Signals | None:
        board: Signals = {}
        for frame in ("Orders", *self._cab.frames):
            if not (signals := self._signals(frame + name, SILENT_CYCLES)):
                return None
            board |= signals
        board |= self._signals("Motion" + name, SILENT_CYCLES) or {}
        return board if "Speed" in board else None

    def _signals(self, name: str, fresh_cycles: int) -> Signals | None:
        message = self._database.get_message_by_name(name)
        cycle, frame = self._last.get(message.frame_id, _UNHEARD)
        if not frame or self._cycle - cycle >= fresh_cycles:
            return None
        signals = message.decode(frame[DATA:], decode_choices=False)
        assert isinstance(signals, dict)
        return signals

    def _numbers(self, heard: Heard) -> Picture:
        board = heard.lead
        reason = _TRIPS.get(board["Trip"], _UNKNOWN) or self._reasons.get(board["Reason"], _UNKNOWN)
        return {
            "speed_kmh": round(board["Speed"], 1),
            "limit_kmh": board["Limit"],
            "mode": self._modes.get(board["Mode"], _UNKNOWN),
            "off": is_off(heard),
            "reason": reason,
            "message": self._messages.get(reason, ""),
            **dict.fromkeys(("next_kmh", "distance_m", "stop", "prompt")),
        }

    def _lit(self, heard: Heard) -> Picture:
        flashing = [lamp.name for lamp in self._lamps if lamp.flashing(heard)]
        lit = {lamp.name: lamp.name in flashing or lamp.steady(heard) for lamp in self._lamps}
        return {"lamps": lit, "flashing": flashing}

    def _readouts(self, picture: Picture) -> dict[str, object]:
        in_rows = (readout for name, row in self._cab.rows.items() if picture.get(name) for readout in row)
        return {name: text(picture) if text else picture[name] for name, _, text in (*self._cab.readouts, *in_rows)}
