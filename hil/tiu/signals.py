"""The CAN frames' signals, from which each system's DBC file is made. firmware/tiu.py packs them."""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache

from cantools.database.can import Bus, Database, Message, Node, Signal
from cantools.database.conversion import BaseConversion

from firmware import records as r
from firmware.tiu import MOTION_ID, ORDERS_ID, STATUS_ID
from hil.core.names import BOARD_NAMES, TRIPS
from hil.core.receiver import CYCLE_US
from hil.core.system import System
from hil.tiu import BIT_RATE

SYSTEMS_WORD_AT = 32
"""Where the 28 bits that a system puts into the orders' frame begin."""

_VERSION = "2"
_STATUS_AT = 16
_LISTENERS = ("Display", "BlackBox")
_ORDERS = ("TractionCut", "ServiceBrake", "ParkingBrake", "RunPermit", "DoorsLeftPermit", "DoorsRightPermit")


def signal(
    name: str,
    start: int,
    length: int = 1,
    unit: str = "",
    comment: str | None = None,
    *,
    signed: bool = False,
    scale: float = 1,
    words: Mapping[int, str] | None = None,
    within: tuple[float, float] | None = None,
) -> Signal:
    """Little-endian. `words` name some of its values. Its range is that of its bits, unless it is `within` less."""
    conversion = BaseConversion.factory(scale, 0, OrderedDict(words) if words else None)
    lowest = -(1 << length - 1) if signed else 0
    low, high = within or (round(raw * scale, 6) for raw in (lowest, lowest + (1 << length) - 1))
    return Signal(
        name,
        start,
        length,
        is_signed=signed,
        conversion=conversion,
        minimum=low,
        maximum=high,
        unit=unit,
        comment=comment,
    )


def status_flag(name: str, bit: int, comment: str | None = None) -> Signal:
    """The signal for a bit of the decision's status."""
    return signal(name, _STATUS_AT + bit.bit_length() - 1, comment=comment)


def message(identifier: int, name: str, sender: str, comment: str, signals: Sequence[Signal]) -> Message:
    """Every one has eight bytes, and is sent in each cycle."""
    period_ms = CYCLE_US // 1000
    return Message(
        identifier,
        name,
        8,
        [copy(each) for each in signals],
        comment=comment,
        senders=[sender],
        cycle_time=period_ms,
        is_extended_frame=True,
    )


def from_each_board(identifier: int, name: str, comment: str, signals: Sequence[Signal]) -> list[Message]:
    boards = enumerate(BOARD_NAMES, 1)
    return [
        message(identifier + identity, name + board, f"Board{board}", comment, signals) for identity, board in boards
    ]


@cache
def database(system: System) -> Database:
    """The platform's frames, with the `ORDERS` and `MESSAGES` of the system's part `can`."""
    own = system.part("can")
    orders = [
        *(signal(name, bit) for bit, name in enumerate((*_ORDERS, "Clocking", "FuseBlown"))),
        signal("Reason", 8, 5, words={0: "none"} | system.reason_names),
        signal("Mode", 13, 3, words={0: "none"} | system.mode_names),
        status_flag("Ready", r.READY),
        status_flag("TestDue", r.TEST_DUE),
        status_flag("Standstill", r.STANDSTILL),
        status_flag("ManualRelease", r.MANUAL_RELEASE),
        *(status_flag(f"Tacho{index + 1}Condemned", 1 << r.CONDEMNED_SHIFT + index) for index in range(3)),
        signal("Trip", 28, 4, words=dict(enumerate(("none", *TRIPS[1:])))),
        signal("Counter", 60, 4),
        *own.ORDERS,
    ]
    status = [
        signal("DoorsClosed", 1),
        signal("BrakeConfirmed", 2, comment="The service brake has 90% of its full force."),
        signal("Drive", 3, comment="The driver or the autopilot asks for traction."),
        signal("Counter", 8, 8, comment="One more in each frame."),
    ]
    motion = [signal("Speed", 0, 32, "km/h", "One bit is 1 mm/s.", scale=0.0036), signal("Limit", 32, 16, "km/h")]
    obey = (
        "A board's orders and state. Obey either board. After 100 ms without a new counter, cut traction and brake. "
        "The emergency brake is released only while both boards permit and clock."
    )
    messages = [
        *from_each_board(ORDERS_ID, "Orders", obey, orders),
        message(STATUS_ID, "TrainStatus", "TrainComputer", "The train's contacts. Always eight bytes.", status),
        *from_each_board(MOTION_ID, "Motion", "A board's speed, and the speed that it supervises.", motion),
        *own.MESSAGES,
    ]
    names = [*dict.fromkeys(each.senders[0] for each in messages), *_LISTENERS]
    for each in messages:
        for carried in each.signals:
            carried.receivers = [name for name in names if name not in each.senders]
    nodes = [Node(name) for name in names]
    buses = [Bus(system.package, baudrate=BIT_RATE)]
    return Database(sorted(messages, key=lambda each: each.frame_id), nodes, buses, _VERSION)


def dbc_text(system: System) -> str:
    return database(system).as_dbc_string().replace("\r\n", "\n")
