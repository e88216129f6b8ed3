"""How far two measurements may differ, and for how long (ODO-3, CMP-2, CMP-7)."""

from comparator import trips
from comparator.frame import CONTACTS, MOVED_UM, SPEED_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SPEED_MM_S = 300  # several times the 47 mm/s that one edge makes in the odometry window
_MOVED_UM = 30000  # four edges of the coarsest tachometer
_MOTION_CYCLES = 3  # a tachometer can be condemned one cycle sooner on one board


def _apart(a: int, b: int, margin: int, share: int) -> bool:
    """Whether a and b differ by more than the margin plus 1/share of the greater."""
    return abs(a - b) > margin + max(abs(a), abs(b)) // share


class Tolerance:
    """Counts for how many cycles in a row each measurement has differed.

    Each of `rules` reviews some of the system's words in the same way.
    """

    def __init__(self, rules: "list[Any]") -> None:
        self.rules = rules
        self.speed_cycles = 0
        self.distance_cycles = 0
        self.contacts_once = 0  # each is a set of contacts that differed in the last one, two, three cycles
        self.contacts_twice = 0
        self.contacts_thrice = 0

    def review(self, mine: "memoryview", theirs: "memoryview") -> int:
        """Takes one cycle's two frames, and returns a trip or NONE."""
        speed = self._speed_differs(mine[SPEED_MM_S], theirs[SPEED_MM_S])
        distance = self._distance_differs(mine[MOVED_UM], theirs[MOVED_UM])
        track = trips.NONE
        for rule in self.rules:
            track = rule.review(mine, theirs) or track
        contacts = self._contacts_differ(mine[CONTACTS] ^ theirs[CONTACTS])
        if speed:
            return trips.SPEED_DIFFERS
        if distance:
            return trips.DISTANCE_DIFFERS
        return track or (trips.CONTACTS_DIFFER if contacts else trips.NONE)

    def _speed_differs(self, a: int, b: int) -> bool:
        self.speed_cycles = min(self.speed_cycles + 1, _MOTION_CYCLES) if _apart(a, b, _SPEED_MM_S, 32) else 0
        return self.speed_cycles == _MOTION_CYCLES

    def _distance_differs(self, a: int, b: int) -> bool:
        self.distance_cycles = min(self.distance_cycles + 1, _MOTION_CYCLES) if _apart(a, b, _MOVED_UM, 8) else 0
        return self.distance_cycles == _MOTION_CYCLES

    def _contacts_differ(self, differing: int) -> bool:
        lasting = differing & self.contacts_thrice
        self.contacts_thrice = differing & self.contacts_twice
        self.contacts_twice = differing & self.contacts_once
        self.contacts_once = differing
        return lasting != 0
