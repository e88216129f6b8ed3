"""From a cycle's conditions to the permits, the orders, the status and the reason for a traction cut."""

from . import conditions as when
from .compiler import const, micropython
from .conditions import EMERGENCY, FAULTS, NOTHING, STANDSTILL, TESTING, look_up
from .verdict import Verdict

_MANUAL_RELEASE_SHIFT = const(9)  # two contacts: left, right
_BOTH_SIDES = const(3)
_DEPARTED_MM_S = const(1000)

# Permits: the run relay, then the left and right door relays
_RUN = const(1)
SIDES_SHIFT = const(1)

# Orders
TRACTION_CUT = const(1)
SERVICE_BRAKE = const(2)
_PARKING_BRAKE = const(4)

# Status
_READY = const(1)
_TEST_DUE = const(2)
_MANUAL_RELEASE = const(64)

# Reasons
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
_THE_VERDICTS = const(0)

_BY_HAND = const(1)  # the sides of the manual release
_BY_TRACK = const(2)  # the verdict's sides

_NOT_READY = when.TESTING | when.RELAY_FAULT | when.ODOMETRY_FAILED

# fmt: off
# At standstill. Asking for traction locks the track's doors once they have closed. Only pulling overrides a release.
_DOORS_MAY_OPEN = (
    # all of                     none of                        outcome
    (NOTHING,                    when.RELAY_FAULT | when.DRIVE, _BY_HAND | _BY_TRACK),
    (when.CUT | when.DOORS_OPEN, when.RELAY_FAULT,              _BY_HAND | _BY_TRACK),
    (when.CUT,                   when.RELAY_FAULT,              _BY_HAND),
)

_ORDERS = (
    # any of                                                     provided    order
    (EMERGENCY | when.SERVICE | when.DOORS_OPEN | when.AT_LIMIT, NOTHING,    TRACTION_CUT),
    (EMERGENCY | when.SERVICE,                                   NOTHING,    SERVICE_BRAKE),
    (EMERGENCY | when.DOORS_OPEN,                                STANDSTILL, _PARKING_BRAKE),
)

# The reasons for a fault; UNPROVED is what remains.
_PRIORITY = (
    # all of            none of     reason
    (when.ODOMETRY,     NOTHING,    _ODOMETRY),
    (when.RELAY_FAULT,  NOTHING,    _RELAY_FAULT),
    (when.TRAIN_LINK,   NOTHING,    _TRAIN_LINK),
    (when.SYSTEM_FAULT, NOTHING,    _THE_VERDICTS),
    (when.UNCONFIRMED,  NOTHING,    _BRAKE_UNCONFIRMED),
    (when.INEFFECTIVE,  NOTHING,    _BRAKE_INEFFECTIVE),
    (when.ROLLAWAY,     NOTHING,    _ROLLAWAY),
    (when.REVERSE,      NOTHING,    _REVERSE),
)
# fmt: on


class ManualRelease:
    """A release serves one stop, so that a stuck one does not unlock the doors at every halt (DOOR-1).

    The caller adds to `used` the sides that it permits for a release.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.used = 0
        self._spent = _BOTH_SIDES  # until it has been seen open, a release may be stuck

    def sides(self, contacts: int, speed_mm_s: int) -> int:
        """The sides whose release is pressed and not spent."""
        pressed = contacts >> _MANUAL_RELEASE_SHIFT & _BOTH_SIDES
        self.used &= pressed
        self._spent = spent = self._spent & pressed | (self.used if speed_mm_s > _DEPARTED_MM_S else 0)
        return pressed & ~spent


def permits_for(facts: int, manual_sides: int, track_sides: int) -> int:
    """Outside the self-test: run without a fault, and at standstill the track's or the released doors (DOOR-1)."""
    permits = NOTHING if facts & FAULTS else _RUN
    opened = facts & STANDSTILL and look_up(_DOORS_MAY_OPEN, facts, NOTHING)
    if opened:
        sides = manual_sides | track_sides if opened & _BY_TRACK else manual_sides
        permits |= sides << SIDES_SHIFT
    return permits


@micropython.native
def orders_for(facts: int) -> int:
    """The orders to the train computer (TIU-1). Open doors cut traction and hold a standing train (DOOR-2)."""
    orders = 0
    for any_of, provided, order in _ORDERS:
        if facts & any_of and facts & provided == provided:
            orders |= order
    return orders


def protection_status_for(facts: int, test_due: bool, released_sides: int) -> int:
    """The lamps that are dark while isolated: ready, test due (SUP-11), and the manual release (DOOR-1)."""
    status = 0 if facts & _NOT_READY else _READY
    if test_due:
        status |= _TEST_DUE
    return status | _MANUAL_RELEASE if released_sides else status


def reason_for(facts: int, verdict: Verdict) -> int:
    """Why traction is cut: the most pressing cause, for the cab and the recorder."""
    if facts & when.BLIND:
        return _ODOMETRY
    if facts & FAULTS:
        return look_up(_PRIORITY, facts, _BRAKE_UNCONFIRMED) or verdict.fault
    if facts & TESTING:
        return _SELF_TEST if facts & STANDSTILL else RESTART
    if verdict.refusal:
        return verdict.refusal
    if facts & when.DOORS_OPEN:
        return _DOORS_OPEN
    return verdict.restriction or (_OVERSPEED if facts & when.OVERSPEED else _AT_LIMIT)
