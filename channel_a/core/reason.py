"""Why traction is cut: the gravest cause that holds, for the cab and the recorder (REC-1)."""

from channel_a.core.agreement import Agreement
from channel_a.core.brakes import Brakes
from channel_a.core.compiler import const
from channel_a.core.movement import Movement

_ODOMETRY = const(1)
_RELAY_FAULT = const(2)
_TRAIN_LINK = const(3)
_BRAKE_UNCONFIRMED = const(5)
_BRAKE_INEFFECTIVE = const(6)
_ROLLAWAY = const(7)
_REVERSE = const(8)
RESTART = const(9)
_SELF_TEST = const(10)
_DOORS_OPEN = const(12)
_OVERSPEED = const(18)
_AT_LIMIT = const(19)


def emergency_reason(agreed: Agreement, relay_fault: bool, fault: int, brakes: Brakes, movement: Movement) -> int:
    """The reason for an emergency: a latch, the verdict's `fault` or `unproved`, or else the self-test."""
    if brakes.odometry or agreed.blind:
        return _ODOMETRY
    if relay_fault:
        return _RELAY_FAULT
    if brakes.train_link:
        return _TRAIN_LINK
    if fault:
        return fault
    if brakes.unconfirmed:
        return _BRAKE_UNCONFIRMED
    if brakes.ineffective:
        return _BRAKE_INEFFECTIVE
    if movement.rollaway:
        return _ROLLAWAY
    if movement.reverse:
        return _REVERSE
    if brakes.unproved:
        return _BRAKE_UNCONFIRMED
    return _SELF_TEST if agreed.standstill else RESTART


def cut_reason(agreed: Agreement, refusal: int, restriction: int, overspeed: bool) -> int:
    """The reason for a traction cut without an emergency."""
    if agreed.blind:
        return _ODOMETRY
    if refusal:
        return refusal
    if not agreed.contacts.doors_closed:
        return _DOORS_OPEN
    return restriction or (_OVERSPEED if overspeed else _AT_LIMIT)
