"""Names for the words of ATO's input record: all that it learns in a cycle, but for CAN frames."""

EDGES = 0  # three counters modulo 65536, as in a channel's input record
MARK = 3  # the kind of mark that the antenna has passed since the last cycle, or 0
LATCHED = 4  # the three counters at that moment
BUTTONS = 7
CAP_KMH = 8
ROUTE = 9  # twice the line's number, and one more going down
STATION = 10  # where the run begins, counted from 0 in the direction of travel
RAIL = 11
WORDS = 12

# Marks (ATO-5)
BOUNDARY = 1
CROSSING = 2

# Buttons (ATO-3)
DEPART = 1
COAST = 2
BRAKE = 4
CAPS_KMH = (20, 30, 40, 50, 60, 70, 80, 85)

# The rail switch, and the least adhesion that each position stands for
DRY, DAMP, WET, SLIPPERY = range(4)
ADHESIONS = (0.3, 0.15, 0.08, 0.05)


def turned(count: int, before: int) -> int:
    """The edges between two values of a counter."""
    return ((count - before + 0x8000) & 0xFFFF) - 0x8000
