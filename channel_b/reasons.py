"""Why traction is cut: the most pressing cause, for the cab (CAB-1) and the recorder."""

from . import conditions as when
from .compiler import const, micropython
from .conditions import NOTHING, look_up

NO_REASON = const(0)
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

# fmt: off
_PRIORITY = (
    # all of                          none of          reason
    (when.ODOMETRY,                   NOTHING,         _ODOMETRY),
    (when.BLIND,                      NOTHING,         _ODOMETRY),
    (when.RELAY_FAULT,                NOTHING,         _RELAY_FAULT),
    (when.TRAIN_LINK,                 NOTHING,         _TRAIN_LINK),
    (when.FAR_CAB_LINK,               NOTHING,         _FAR_CAB_LINK),
    (when.UNCONFIRMED,                NOTHING,         _BRAKE_UNCONFIRMED),
    (when.INEFFECTIVE,                NOTHING,         _BRAKE_INEFFECTIVE),
    (when.ROLLAWAY,                   NOTHING,         _ROLLAWAY),
    (when.REVERSE,                    NOTHING,         _REVERSE),
    (when.TESTING,                    when.STANDSTILL, RESTART),
    (when.TESTING,                    NOTHING,         _SELF_TEST),
    (when.REFUSED,                    NOTHING,         _MODE_REFUSED),
    (when.NO_MODE,                    NOTHING,         _MODE_REFUSED),
    (when.DOORS_OPEN,                 NOTHING,         _DOORS_OPEN),
    (when.LIMIT_ZERO | when.BARRED,   NOTHING,         _STOP_0N),
    (when.LIMIT_ZERO | when.IN_TB,    NOTHING,         _VIGILANCE),
    (when.LIMIT_ZERO | when.INFORMED, NOTHING,         _STOP_0P),
    (when.LIMIT_ZERO | when.ACTIVE,   NOTHING,         _NO_INFORMATION),
    (when.LIMIT_ZERO,                 NOTHING,         _NOT_ACTIVATED),
    (when.OVERSPEED,                  NOTHING,         _OVERSPEED),
)
# fmt: on


@micropython.native
def reason_for(facts: int) -> int:
    """The code of the first reason that holds, or NO_REASON without a traction cut."""
    return look_up(_PRIORITY, facts, _AT_LIMIT) if facts & when.CUT else NO_REASON
