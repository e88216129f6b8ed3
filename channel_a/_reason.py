"""Why traction is cut: the gravest cause that holds, for the cab (CAB-1) and the recorder (REC-1)."""

from channel_a._agreement import Agreement
from channel_a._brakes import Brakes
from channel_a._compiler import const, micropython
from channel_a._mode import NO_MODE, TB
from channel_a._movement import Movement
from channel_a._track import Track

_ODOMETRY = const(1)
_RELAY_FAULT = const(2)
_TRAIN_LINK = const(3)
_FAR_CAB_LINK = const(4)
_BRAKE_UNCONFIRMED = const(5)
_BRAKE_INEFFECTIVE = const(6)
_ROLLAWAY = const(7)
_REVERSE = const(8)
RESTART = const(9)
_SELF_TEST = const(10)
_MODE_REFUSED = const(11)
_DOORS_OPEN = const(12)
_STOP_0N = const(13)
_VIGILANCE = const(14)
_STOP_0P = const(15)
_NO_INFORMATION = const(16)
_NOT_ACTIVATED = const(17)
_OVERSPEED = const(18)
_AT_LIMIT = const(19)


@micropython.native
def emergency_reason(agreed: Agreement, relay_fault: bool, brakes: Brakes, movement: Movement) -> int:
    """The reason for an emergency: a fault, or else the self-test."""
    if brakes.odometry or agreed.blind:
        return _ODOMETRY
    if relay_fault:
        return _RELAY_FAULT
    if brakes.train_link:
        return _TRAIN_LINK
    if brakes.far_cab_link:
        return _FAR_CAB_LINK
    if brakes.unconfirmed:
        return _BRAKE_UNCONFIRMED
    if brakes.ineffective:
        return _BRAKE_INEFFECTIVE
    if movement.rollaway:
        return _ROLLAWAY
    if movement.reverse:
        return _REVERSE
    return _SELF_TEST if agreed.standstill else RESTART


@micropython.native
def cut_reason(agreed: Agreement, mode: int, mode_refused: bool, track: Track, limit_kmh: int, overspeed: bool) -> int:
    """The reason for a traction cut without an emergency."""
    if agreed.blind:
        return _ODOMETRY
    if mode_refused or mode == NO_MODE:
        return _MODE_REFUSED
    if not agreed.contacts.doors_closed:
        return _DOORS_OPEN
    if limit_kmh:
        return _OVERSPEED if overspeed else _AT_LIMIT
    if track.barred:
        return _STOP_0N
    if mode == TB:
        return _VIGILANCE
    if track.informed:
        return _STOP_0P
    return _NO_INFORMATION if track.place.active else _NOT_ACTIVATED
