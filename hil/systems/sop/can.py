"""SOP's signals on the CAN bus: the telegram, the numbers for the cab (CAB-1), and ATO's two frames (CAB-2)."""

from firmware.systems.sop import words as w
from firmware.systems.sop.ato.bus import ATO_CAB_ID, ATO_COMMAND_ID
from hil.core.names import SIDES
from hil.tiu.signals import SYSTEMS_WORD_AT, from_each_board, message, signal, status_flag

_UNKNOWN = {-1: "unknown"}
_SIDES = dict(enumerate(SIDES))

ORDERS = [
    status_flag("Reception", w.RECEPTION),
    status_flag("P20Granted", w.P20_GRANTED),
    status_flag("Barred", w.BARRED, "The step is 0n."),
    status_flag("Active", w.ACTIVE),
    signal(
        "TelegramMessage", SYSTEMS_WORD_AT, 26, comment="The agreed telegram; valid while TelegramCopies is 2 or 3."
    ),
    signal("TelegramCopies", SYSTEMS_WORD_AT + 26, 2),
]
_CAB = [
    signal(
        "Speed", 0, 16, "km/h", "One bit is 1 mm/s. It ends at 235 km/h; a faster train sends Motion.", scale=0.0036
    ),
    signal("Limit", 16, 7, "km/h", "The supervised speed.", within=(0, 100)),
    signal("Block", 23, 9, signed=True, words=_UNKNOWN, within=(-1, 255)),
    signal("Step", 32, 8, "km/h", signed=True, words=_UNKNOWN, within=(-1, 85)),
    signal("NextStep", 40, 8, "km/h", signed=True, words=_UNKNOWN, within=(-1, 85)),
    signal("Distance", 48, 11, "m", "To a lower step.", signed=True, words=_UNKNOWN, within=(-1, 1023)),
    signal("FreeBlocks", 59, 5, signed=True, words=_UNKNOWN, within=(-1, 15)),
]
_COMMAND = [
    signal(
        "Effort", 0, 16, "%", "Positive is traction, negative is braking.", signed=True, scale=0.1, within=(-100, 100)
    ),
    signal("Driving", 16, comment="Without it, the other signals are not to be obeyed."),
    signal("OpenDoors", 17),
    signal("CloseDoors", 18),
    signal("DoorSide", 19, 2, words=_SIDES),
    signal("Warning", 21),
    signal("DipHeadlights", 22),
    signal("SelectTbn", 23, comment="For a driverless turnback: select TBN, at standstill."),
    signal("Announcement", 24, 2, words=dict(enumerate(("none", "next_station", "arrival", "departure")))),
    signal("AnnouncedStation", 32, 8),
    signal("Counter", 60, 4),
]
_ATO_CAB = [
    signal("Line", 0, 3),
    signal("NextStation", 3, 6),
    signal("ArrivalTime", 9, 17, "s", "Since midnight.", within=(0, 86399)),
    signal("Correction", 26, 7, "s", signed=True, scale=5, within=(-300, 300)),
    signal("DoorSide", 33, 2, words=_SIDES),
    signal("Ready", 35),
    signal("TimeToDepart", 36, 12, "s", "Negative when the train is late.", signed=True),
    signal("Counter", 60, 4),
]
_OUTRANKED = "ATO's orders. The boards' orders outrank them. After 100 ms without a new counter, brake."
MESSAGES = [
    *from_each_board(w.CAB_ID, "Cab", "A board's numbers for the driver's display. Its lamps are in Orders.", _CAB),
    message(ATO_COMMAND_ID, "AtoCommand", "Ato", _OUTRANKED, _COMMAND),
    message(ATO_CAB_ID, "AtoCab", "Ato", "ATO's part of the driver's display.", _ATO_CAB),
]
