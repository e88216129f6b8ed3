"""The condition bits that describe a cycle, and the look-up of a decision table.

The steps of `decide` pass one integer, `facts`, from each to the next. It starts as the latches of the previous cycle.
There are 30 bits, which is all that the Pico holds without allocating.
"""

from .compiler import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:  # pragma: no cover
    from typing import TypeVar

    _Outcome = TypeVar("_Outcome")

# Latches: they last until a step clears them.
RELAY_FAULT = 1 << 0
TRAIN_LINK = 1 << 1
FAR_CAB_LINK = 1 << 2
UNCONFIRMED = 1 << 3
INEFFECTIVE = 1 << 4
ROLLAWAY = 1 << 5
REVERSE = 1 << 6
ODOMETRY = 1 << 7  # odometry has failed since the train last stood
OVERSPEED = 1 << 8
DRIVEN = 1 << 9  # the train has pulled since its wheels last rested
CUT = 1 << 10  # traction is cut; until the outputs are formed, this is the last decision's

# Conditions: they are found afresh in each cycle.
ODOMETRY_FAILED = 1 << 11
BLIND = 1 << 12
STANDSTILL = 1 << 13
DOORS_OPEN = 1 << 14
DRIVE = 1 << 15
FAR_CAB_SILENT = 1 << 16
NO_MODE = 1 << 17
IN_TR_OR_TA = 1 << 18
IN_TB = 1 << 19
IN_TBN = 1 << 20
REFUSED = 1 << 21
P20_GRANTED = 1 << 22
ACTIVE = 1 << 23
INFORMED = 1 << 24
BARRED = 1 << 25
LIMIT_ZERO = 1 << 26
AT_LIMIT = 1 << 27
SERVICE = 1 << 28
TESTING = 1 << 29

FAULTS = ODOMETRY | RELAY_FAULT | TRAIN_LINK | FAR_CAB_LINK | UNCONFIRMED | INEFFECTIVE | ROLLAWAY | REVERSE
LATCHES = FAULTS | OVERSPEED | DRIVEN | CUT
LATCHES_AT_START = DRIVEN | CUT

NOTHING = 0  # an empty cell in a table


@micropython.native
def look_up(table: "tuple[tuple[int, int, _Outcome], ...]", facts: int, otherwise: "_Outcome") -> "_Outcome":
    """Return the outcome of the first row that fits. A row is (all of these, none of these, outcome)."""
    for all_of, none_of, outcome in table:
        if facts & all_of == all_of and not facts & none_of:
            return outcome
    return otherwise
