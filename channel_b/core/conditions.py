"""The condition bits that describe a cycle, and the look-up of a decision table.

The steps of `decide` pass one integer, `facts`, from each to the next. It starts as the latches of the previous cycle.
A system keeps a set of its own, of at most 30 bits, which is all that the Pico holds without allocating.
"""

from .compiler import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:  # pragma: no cover
    from typing import TypeVar

    _Outcome = TypeVar("_Outcome")

# Latches: they last until a step clears them.
RELAY_FAULT = 1 << 0
TRAIN_LINK = 1 << 1
UNCONFIRMED = 1 << 2
INEFFECTIVE = 1 << 3
ROLLAWAY = 1 << 4
REVERSE = 1 << 5
ODOMETRY = 1 << 6  # odometry has failed since the train last stood
OVERSPEED = 1 << 7
DRIVEN = 1 << 8  # the train has pulled since its wheels last rested
CUT = 1 << 9  # traction is cut; until the outputs are formed, this is the last decision's
LATCHES = (1 << 10) - 1

# Conditions: they are found afresh in each cycle.
ODOMETRY_FAILED = 1 << 10
BLIND = 1 << 11
STANDSTILL = 1 << 12
DOORS_OPEN = 1 << 13
DRIVE = 1 << 14
CONFIRMED = 1 << 15  # the service brake
SYSTEM_FAULT = 1 << 16
AT_LIMIT = 1 << 17
SERVICE = 1 << 18
TESTING = 1 << 19
UNPROVED = 1 << 20  # every emergency leaves this to the next cycle, in which the brakes' step may clear it

FAULTS = ODOMETRY | RELAY_FAULT | TRAIN_LINK | SYSTEM_FAULT | UNCONFIRMED | INEFFECTIVE | ROLLAWAY | REVERSE | UNPROVED
EMERGENCY = FAULTS | TESTING

NOTHING = 0  # an empty cell in a table


@micropython.native
def look_up(table: "tuple[tuple[int, int, _Outcome], ...]", facts: int, otherwise: "_Outcome") -> "_Outcome":
    """Return the outcome of the first row that fits. A row is (all of these, none of these, outcome)."""
    for all_of, none_of, outcome in table:
        if facts & all_of == all_of and not facts & none_of:
            return outcome
    return otherwise
