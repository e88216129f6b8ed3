"""The view of the train that both channels share. Every rule is symmetric in the two measurements."""

from channel_a._compiler import const, micropython
from channel_a._plausibility import ALL_THREE, HAS_FAILED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a._channel import Record

_SPEED_MM_S = const(0)
_MOVED_UM = const(1)
_HEARD = const(2)
_RELAYED = const(3)
_CONTACTS = const(4)
_CONDEMNED = const(5)
_MEMORY = const(6)

# Flags of the memory word.
_RETURNING = const(1 << 20)
_BLIND = const(1 << 21)
_APART = const(1 << 22)
_SPIN = const(1 << 23)

_LINK_DOWN = const(-1)
_MESSAGE_MASK = const((1 << 26) - 1)

_STANDSTILL_MM_S = const(60)
_STANDSTILL_CYCLES = const(10)

_GLIDE_TOP_MM_S = const(1000)
_GLIDE_ENDED_MM_S = const(120)
_CRAWL_MM_S = const(200)
# By how much the glide may fall in a cycle.
_FALL_MM_S = const(24)
_CRAWL_FALL_MM_S = const(5)


@micropython.native
def _common_word(mine: int, theirs: int) -> int:
    """The message that both have heard, with the fewer copies; else 0."""
    if (mine ^ theirs) & _MESSAGE_MASK:
        return 0
    return max(min(mine, theirs), 0)


class Contacts:
    """The agreed contacts by name. One that the boards read differently keeps its last agreed value (CMP-7)."""

    def __init__(self) -> None:
        self.word = 0
        self.restart()

    def restart(self) -> None:
        self.agree(0, 0)

    @micropython.native
    def agree(self, mine: int, theirs: int) -> None:
        word = mine & theirs | self.word & (mine ^ theirs)
        self.word = word
        self.p20_pressed = word & 1 << 0 != 0
        self.doors_closed = word & 1 << 1 != 0
        self.brake_confirmed = word & 1 << 2 != 0
        self.drive = word & 1 << 3 != 0
        self.mode_switch = word >> 4 & 0b11111
        self.manual_sides = word >> 9 & 0b11
        self.test_pressed = word & 1 << 11 != 0
        self.read_back = word >> 12 & 0b111
        self.train_link_down = word & 1 << 15 != 0


class Agreement:
    """All that the rules may know of the train: only what the two channels have agreed (ODO-3)."""

    def __init__(self) -> None:
        self.contacts = Contacts()
        # Every attribute must exist before the heap is locked.
        self.speed_mm_s = self.moved_um = self.heard = self.relayed = self.condemned = 0
        self.far_cab_link_down = self.odometry_failed = self.still = self.standstill = False
        self.restart()

    def restart(self) -> None:
        self.contacts.restart()
        self.still_cycles = self.glide_mm_s = 0
        self.returning = self.blind = self.apart = self.spin = False

    @micropython.native
    def update(self, mine: "Record", theirs: "Record", stalling: bool) -> None:
        self.speed_mm_s = max(mine[_SPEED_MM_S], theirs[_SPEED_MM_S])
        self.moved_um = (mine[_MOVED_UM] + theirs[_MOVED_UM]) >> 1
        self.heard = _common_word(mine[_HEARD], theirs[_HEARD])
        self.relayed = _common_word(mine[_RELAYED], theirs[_RELAYED])
        self.far_cab_link_down = mine[_RELAYED] == _LINK_DOWN or theirs[_RELAYED] == _LINK_DOWN
        self.contacts.agree(mine[_CONTACTS], theirs[_CONTACTS])
        self.condemned = (mine[_CONDEMNED] | theirs[_CONDEMNED]) & ALL_THREE
        self.odometry_failed = HAS_FAILED[self.condemned]
        flags = mine[_MEMORY] | theirs[_MEMORY]
        self.returning = flags & _RETURNING != 0
        self.blind = flags & _BLIND != 0
        self.apart = flags & _APART != 0
        self.spin = flags & _SPIN != 0

        # Tachometers that have failed, or show nothing under traction, never show standstill (ODO-4).
        if self.speed_mm_s > _STANDSTILL_MM_S or self.odometry_failed or stalling:
            self.still_cycles = 0
        else:
            self.still_cycles = min(self.still_cycles + 1, _STANDSTILL_CYCLES)

        # Wheels that stop faster than the brake can stop a train may have locked, and the train may glide on.
        if self.speed_mm_s > _GLIDE_TOP_MM_S:
            self.glide_mm_s = _GLIDE_TOP_MM_S
        elif self.speed_mm_s > _CRAWL_MM_S:
            self.glide_mm_s = max(self.speed_mm_s, self.glide_mm_s - _FALL_MM_S)
        else:
            self.glide_mm_s = max(self.speed_mm_s, self.glide_mm_s - _CRAWL_FALL_MM_S)
        self.still = self.still_cycles == _STANDSTILL_CYCLES
        self.standstill = self.still and self.glide_mm_s <= _GLIDE_ENDED_MM_S
