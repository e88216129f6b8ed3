"""From a cycle's conditions to the permits, the orders and the cab's lamps."""

from .compiler import const, micropython
from .conditions import (
    ACTIVE,
    AT_LIMIT,
    BARRED,
    CUT,
    DOORS_OPEN,
    DRIVE,
    FAULTS,
    IN_TR_OR_TA,
    INFORMED,
    NOTHING,
    ODOMETRY_FAILED,
    P20_GRANTED,
    RELAY_FAULT,
    SERVICE,
    STANDSTILL,
    TESTING,
    look_up,
)
from .records import PARKING_BRAKE, RUN, SERVICE_BRAKE, SIDES_SHIFT, TRACTION_CUT

_EMERGENCY = FAULTS | TESTING
_PLATFORM_KNOWN = INFORMED | IN_TR_OR_TA
_NOT_READY = TESTING | RELAY_FAULT | ODOMETRY_FAILED

_READY = const(1)
_TEST_DUE = const(2)
_MANUAL_RELEASE = const(64)
_CONDEMNED_SHIFT = const(7)

_BY_HAND = const(1)  # the sides of the manual release
_BY_LOOP = const(2)  # the platform's sides

# fmt: off
# Asking for traction locks the platform's doors once they have closed. Only pulling overrides a manual release.
_DOORS_MAY_OPEN = (
    # all of                             none of              outcome
    (NOTHING,                            STANDSTILL,          NOTHING),
    (_PLATFORM_KNOWN,                    RELAY_FAULT | DRIVE, _BY_HAND | _BY_LOOP),
    (_PLATFORM_KNOWN | DOORS_OPEN | CUT, RELAY_FAULT,         _BY_HAND | _BY_LOOP),
    (NOTHING,                            RELAY_FAULT | DRIVE, _BY_HAND),
    (CUT,                                RELAY_FAULT,         _BY_HAND),
)

_ORDERS = (
    # any of                                       provided    order
    (_EMERGENCY | SERVICE | DOORS_OPEN | AT_LIMIT, NOTHING,    TRACTION_CUT),
    (_EMERGENCY | SERVICE,                         NOTHING,    SERVICE_BRAKE),
    (_EMERGENCY | DOORS_OPEN,                      STANDSTILL, PARKING_BRAKE),
)

_LAMPS = (
    # condition   status bit
    (P20_GRANTED, 8),
    (STANDSTILL,  16),
    (BARRED,      32),
    (ACTIVE,      1024),
)
# fmt: on


@micropython.native
def permits_for(facts: int, manual_sides: int, platform_sides: int) -> int:
    """Outside the self-test: run without a fault, and at standstill the platform's or the released doors (DOOR-1)."""
    permits = NOTHING if facts & FAULTS else RUN
    opened = look_up(_DOORS_MAY_OPEN, facts, NOTHING)
    if opened:
        sides = manual_sides | platform_sides if opened & _BY_LOOP else manual_sides
        permits |= sides << SIDES_SHIFT
    return permits


@micropython.native
def orders_for(facts: int) -> int:
    """The orders to the train computer (TIU-1). Open doors cut traction and hold a standing train (DOOR-2)."""
    orders = NOTHING
    for any_of, provided, order in _ORDERS:
        if facts & any_of and facts & provided == provided:
            orders |= order
    return orders


@micropython.native
def status_for(facts: int, condemned: int) -> int:
    """The cab's lamps that work in every mode (CAB-1)."""
    status = condemned << _CONDEMNED_SHIFT
    for condition, lamp in _LAMPS:
        if facts & condition:
            status |= lamp
    return status


@micropython.native
def protection_status_for(facts: int, test_due: bool, released_sides: int) -> int:
    """The lamps that are dark in TN: ready and test due (CAB-1), and the manual release, which is recorded (DOOR-1)."""
    status = NOTHING if facts & _NOT_READY else _READY
    if test_due:
        status |= _TEST_DUE
    return status | _MANUAL_RELEASE if released_sides else status
