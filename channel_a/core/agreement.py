"""The view of the train that both channels share. Every rule is symmetric in the two measurements."""

from channel_a.core.compiler import const, micropython
from channel_a.core.plausibility import ALL_THREE, HAS_FAILED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a.core.compiler import Record

_SPEED_MM_S = const(0)
_MOVED_UM = const(1)
_CONTACTS = const(4)
_CONDEMNED = const(5)
_MEMORY = const(6)

# Flags of the memory word.
_BLIND = const(1 << 21)
_APART = const(1 << 22)
_SPIN = const(1 << 23)

_STANDSTILL_MM_S = const(60)
_STANDSTILL_CYCLES = const(10)

_GLIDE_TOP_MM_S = const(1000)
_GLIDE_ENDED_MM_S = const(120)
_CRAWL_MM_S = const(200)
# By how much the glide may fall in a cycle.
_FALL_MM_S = const(24)
_CRAWL_FALL_MM_S = const(5)


class Contacts:
    """The agreed contacts by name. One that the boards read differently keeps its last agreed value (CMP-7).

    `first_button` and `isolation` are for the system, which finds its other contacts in `word`.
    """

    def __init__(self) -> None:
        self.word = 0
        self.restart()

    def restart(self) -> None:
        self.agree(0, 0)

    def agree(self, mine: int, theirs: int) -> None:
        word = mine & theirs | self.word & (mine ^ theirs)
        self.word = word
        self.first_button = word & 1 << 0 != 0
        self.doors_closed = word & 1 << 1 != 0
        self.brake_confirmed = word & 1 << 2 != 0
        self.drive = word & 1 << 3 != 0
        self.isolation = word & 1 << 4 != 0
        self.manual_sides = word >> 9 & 0b11
        self.test_pressed = word & 1 << 11 != 0
        self.read_back = word >> 12 & 0b111
        self.train_link_down = word & 1 << 15 != 0


class Agreement:
    """All that the rules may know of the train: only what the two channels have agreed (ODO-3)."""

    def __init__(self) -> None:
        self.contacts = Contacts()
        # Every attribute must exist before the heap is locked.
        self.speed_mm_s = self.moved_um = self.condemned = 0
        self.odometry_failed = self.still = self.standstill = False
        self.restart()

    def restart(self) -> None:
        self.contacts.restart()
        self.still_cycles = self.glide_mm_s = 0
        self.blind = self.apart = self.spin = False

    @micropython.native
    def update(self, mine: "Record", theirs: "Record", stalling: bool) -> None:
        speed_mm_s = mine[_SPEED_MM_S]
        if speed_mm_s < theirs[_SPEED_MM_S]:
            speed_mm_s = theirs[_SPEED_MM_S]
        self.speed_mm_s = speed_mm_s
        self.moved_um = (mine[_MOVED_UM] + theirs[_MOVED_UM]) >> 1
        if not mine[_CONTACTS] == theirs[_CONTACTS] == self.contacts.word:
            self.contacts.agree(mine[_CONTACTS], theirs[_CONTACTS])
        self.condemned = condemned = (mine[_CONDEMNED] | theirs[_CONDEMNED]) & ALL_THREE
        self.odometry_failed = HAS_FAILED[condemned]
        flags = mine[_MEMORY] | theirs[_MEMORY]
        self.blind = flags & _BLIND != 0
        self.apart = flags & _APART != 0
        self.spin = flags & _SPIN != 0

        # Tachometers that have failed, or show nothing under traction, never show standstill (ODO-4).
        if speed_mm_s > _STANDSTILL_MM_S or self.odometry_failed or stalling:
            self.still_cycles = 0
        elif self.still_cycles < _STANDSTILL_CYCLES:
            self.still_cycles += 1

        # Wheels that stop faster than the brake can stop a train may have locked, and the train may glide on.
        if speed_mm_s > _GLIDE_TOP_MM_S:
            self.glide_mm_s = _GLIDE_TOP_MM_S
        else:
            fall_mm_s = _FALL_MM_S if speed_mm_s > _CRAWL_MM_S else _CRAWL_FALL_MM_S
            self.glide_mm_s = max(speed_mm_s, self.glide_mm_s - fall_mm_s)
        self.still = still = self.still_cycles == _STANDSTILL_CYCLES
        self.standstill = still and self.glide_mm_s <= _GLIDE_ENDED_MM_S
