"""The train's whereabouts, and which loops can therefore be under it (ACT-3)."""

from ..core.compiler import const, micropython
from .activation import AHEAD, AT_HOME, MAY_JOIN, NEAR
from .conditions import ADDRESSES, UNKNOWN

HOLD_CYCLES = const(310)  # an old step holds for one gap and 1.3 s, which is what the cascade allows for
_GAP_MM = const(30_000)
_LOST_AT_START_MM = const(800_000)  # a restarted train may have run so far
_LOST_IF_PLACED_MM = const(24_000)  # unless it stood in its home block
_MOST_LOST_MM = const(1_575_000)  # 64 blocks: a quarter of the addresses
_BLOCK_MM = const(25_000)  # no block is shorter than 30 m
_NEAR_END_MM = const(40_000)  # further from the block's end, a loop ahead can only be crosstalk
_BLOCK_UM = const(25_000_000)
_SLIP_AT_START_UM = const(50_000_000)
MOST_SLIP_UM = const(800_000_000)
_STRANGERS = const(3)  # so many blocks in a row show where a restarted train is


class Place:
    """Holds the `home` block, the way `lost_mm` since it was confirmed, and `left_mm` to its end if that is `sized`.

    The train is `placed` while it stands where its home was confirmed. It may have moved back from there by `slip_um`.
    It is `confirmed` once a step has shown where it is. The `stranger` is the last address that did not fit.
    """

    def __init__(self) -> None:
        self.home = UNKNOWN
        self.placed = self.confirmed = False
        self._strangers_left = _STRANGERS
        self.restart()

    def restart(self) -> None:
        """Forget all but the home, and whether the train is placed there and confirmed."""
        self.lost_mm = _LOST_AT_START_MM
        self.hold_left = 0
        self.slip_um = _SLIP_AT_START_UM
        self.stranger = UNKNOWN
        self.size(0)

    def resume(self, placed: bool) -> None:
        """After a restart: a train that is still placed need not allow for any way run."""
        self.placed = placed
        if placed:
            self.lost_mm = _LOST_IF_PLACED_MM

    def size(self, left_mm: int) -> None:
        """Set the way to the end of the block. One that is not above 0 is unknown."""
        self.sized = left_mm > 0
        self.left_mm = left_mm if self.sized else 0

    @micropython.native
    def travel(self, way_mm: int, speed_mm_s: int) -> bool:
        """Run one cycle, and tell whether the last step obeyed is too old, whatever has been heard since (SUP-4)."""
        lost_mm = self.lost_mm + way_mm
        self.lost_mm = lost_mm if lost_mm < _MOST_LOST_MM else _MOST_LOST_MM
        left_mm = self.left_mm
        self.left_mm = left_mm - way_mm if left_mm > way_mm else 0
        if self.hold_left:
            self.hold_left -= 1
        return not self.hold_left or self.lost_mm >= _GAP_MM + speed_mm_s * 13 // 10

    def slip(self, back_um: int) -> None:
        """Move against the direction of travel. The way is capped before it is added, so the sum stays under 2^30."""
        self.slip_um += min(back_um, MOST_SLIP_UM - self.slip_um)

    def locate(self, address: int) -> None:
        """The train is in this block. If it has slipped back since it was last here, the block behind stays near."""
        self.slip_um = 1 if self.slip_um and address == self.home else 0
        self.home = address
        self.confirmed = True
        self.lost_mm = 0
        self.hold_left = HOLD_CYCLES
        self.stranger = UNKNOWN

    def situation(self, address: int) -> int:
        """Where an address lies from a known home. Such a train may join any block that is near."""
        onwards = (address - self.home) % ADDRESSES
        if not onwards:
            return AT_HOME | NEAR | MAY_JOIN
        if onwards <= 1 + self.lost_mm // _BLOCK_MM and self.left_mm <= _NEAR_END_MM:
            return AHEAD | NEAR | MAY_JOIN
        slip_um = self.slip_um
        return NEAR | MAY_JOIN if slip_um and ADDRESSES - onwards <= 1 + slip_um // _BLOCK_UM else 0

    def meets_stranger(self, address: int, starts_anew: int) -> bool:
        """Note an address that does not fit, and tell whether an unconfirmed train has met three in a row."""
        stranger = self.stranger
        if address == stranger:
            return False
        if starts_anew or self.confirmed or stranger == UNKNOWN or address != (stranger + 1) % ADDRESSES:
            self._strangers_left = _STRANGERS
        self._strangers_left -= 1
        self.stranger = address
        return not self._strangers_left
