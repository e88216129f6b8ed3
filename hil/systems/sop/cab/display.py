"""SOP's lamps and numbers on the driver's display (CAB-1), and ATO's row (CAB-2)."""

from firmware.systems.sop.words import MODE_TBN
from hil.cab.heard import Heard, both
from hil.cab.lamps import Drawing, Lamp
from hil.cab.part import Picture, Readout
from hil.core.names import SIDES

_ATO_SILENT_CYCLES = 50
_NUMBERS = {"next_kmh": "NextStep", "distance_m": "Distance", "block": "Block", "free_blocks": "FreeBlocks"}
_DOOR_SIDES = {"left": "◀ Left", "right": "Right ▶", "both": "◀ Both ▶"}
_WAVE = Drawing("M3 12q3-16 6 0t6 0 6 0 6 0")


def values(heard: Heard) -> Picture:
    board = heard.lead
    numbers = {key: None if board[signal] < 0 else board[signal] for key, signal in _NUMBERS.items()}
    return numbers | {"stop": "0n" if board["Barred"] else "0p" if board["Step"] == 0 else "", "ato": _ato(heard)}


def _ato(heard: Heard) -> Picture | None:
    """ATO's station numbers count in the direction of travel."""
    ato = heard.frame("AtoCab", _ATO_SILENT_CYCLES)
    if ato is None:
        return None
    station, stations = ato["NextStation"], heard.stations[:: -1 if heard.lead["Mode"] == MODE_TBN else 1]
    return {
        "station": stations[station] if station < len(stations) else None,
        "arrival_s": ato["ArrivalTime"],
        "correction_s": ato["Correction"],
        "door_side": SIDES[ato["DoorSide"]],
        "ready": bool(ato["Ready"]),
        "depart_in_s": ato["TimeToDepart"],
    }


def _arrival(picture: Picture) -> str:
    minutes, seconds = divmod(picture["ato"]["arrival_s"], 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _correction(picture: Picture) -> str:
    seconds = picture["ato"]["correction_s"]
    return f"{seconds:+g} s" if seconds else "0 s"


def _departure(picture: Picture) -> str | None:
    seconds = picture["ato"]["depart_in_s"]
    return None if picture["speed_kmh"] else f"{-seconds} s late" if seconds < 0 else f"{seconds} s"


def _readiness(picture: Picture) -> str:
    return "✓ Ready" if picture["ato"]["ready"] else "Under way" if picture["speed_kmh"] else "Not ready"


LAMPS = (
    Lamp("reception", "Reception", "green", _WAVE, both("Reception"), before="test"),
    Lamp("p20", "P20", "blue", "20", both("P20Granted"), before="service_brake"),
)
READOUTS = (Readout("block", "Block"), Readout("free", "Free ahead", lambda picture: picture["free_blocks"]))
ATO_ROW = (
    Readout("ato-station", "Next station", lambda picture: picture["ato"]["station"]),
    Readout("ato-arrival", "Arrival", _arrival),
    Readout("ato-correction", "Correction", _correction),
    Readout("ato-side", "Door side", lambda picture: _DOOR_SIDES.get(picture["ato"]["door_side"])),
    Readout("ato-depart", "Depart in", _departure),
    Readout("ato-ready", "ATO", _readiness),
)
