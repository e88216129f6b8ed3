"""Where the train is in the chain of loops, and which addresses can therefore be under it."""

from channel_a._compiler import const, micropython

NOBODY = const(-1)  # in place of an address
_ADDRESSES = const(256)

_BLOCK_END_MM = const(40000)  # the next loop is believed only this near the end of the block
_REACH_MM = const(25000)  # for each further address; no block is shorter than 30 m
_MAX_LOST_MM = const(1575000)  # a reach of 64 addresses
_RESTART_LOST_MM = const(800000)  # a restarted train may have run so far
_PLACED_LOST_MM = const(24000)  # one that stood has a reach of one address for its first metre
_MAX_LOST_CYCLES = const(310)
_OVERDUE_MM = const(30000)
_STRANGERS_TO_BELIEVE = const(3)
_LAST_ROUTE_BACK = const(64)  # a route back begins at an address up to this
_TURNBACK_BLOCKS = const(8)  # either side of where the train turned


class Whereabouts:
    """`home` is the block that the train was last known to be in; its loop is obeyed while `active`.

    The train is `placed` while it stands where `home` was confirmed.
    """

    def __init__(self) -> None:
        self.home = NOBODY
        self.active = self.reversed = self.placed = False
        self.slope = 0
        self.restart()

    def restart(self) -> None:
        self.left_mm = 0
        self.sized = False
        self.lost_mm = _RESTART_LOST_MM
        self.lost_cycles = _MAX_LOST_CYCLES
        self.slipped = True
        self.stranger = NOBODY
        self.strangers = 0

    def resume(self, placed: bool) -> None:
        """A restart need not allow for any way run by a train that stood."""
        self.placed = placed
        if placed:
            self.lost_mm = _PLACED_LOST_MM

    @micropython.native
    def run_on(self, way_mm: int, moved_um: int, speed_mm_s: int) -> bool:
        """Run on for one cycle. Returns whether `home` has gone unconfirmed for longer than one gap and 1.3 s."""
        self.lost_mm = lost_mm = min(self.lost_mm + way_mm, _MAX_LOST_MM)
        self.lost_cycles = lost_cycles = min(self.lost_cycles + 1, _MAX_LOST_CYCLES)
        self.left_mm = max(self.left_mm - way_mm, 0)
        if moved_um > 0 if self.reversed else moved_um < 0:
            self.slipped = True
        return lost_mm >= _OVERDUE_MM + speed_mm_s * 13 // 10 or lost_cycles == _MAX_LOST_CYCLES

    @micropython.native
    def review_rest(self) -> None:
        """A train that stands, or is placed already, is placed unless it has run too far from `home`'s loop."""
        self.placed = self.lost_mm < _REACH_MM

    def is_ahead(self, address: int) -> bool:
        return self.home != NOBODY and self.left_mm <= _BLOCK_END_MM and self._within_reach(address - self.home)

    def is_here_or_behind(self, address: int, barred_by: int) -> bool:
        """An address is near if it is this or ahead."""
        home = self.home
        if home != NOBODY:
            return address == home or (self.slipped and self._within_reach(home - address))
        if not (self.reversed and 0 <= barred_by < _ADDRESSES):
            return True
        beside_turn = (address - barred_by + _TURNBACK_BLOCKS) % _ADDRESSES <= 2 * _TURNBACK_BLOCKS
        return beside_turn or address <= _LAST_ROUTE_BACK

    def _within_reach(self, blocks: int) -> bool:
        return 1 <= blocks % _ADDRESSES <= 1 + self.lost_mm // _REACH_MM

    @micropython.native
    def locate(self, address: int) -> None:
        if address != self.home:
            self.home = address
            self.slipped = False
        self.lost_mm = self.lost_cycles = 0
        self.stranger = NOBODY  # the next one starts the count afresh

    def activate(self, left_mm: int, slope: int) -> None:
        self.active = True
        self.slope = slope
        self.left_mm = max(left_mm, 0)
        self.sized = left_mm > 0

    def deactivate(self) -> None:
        self.active = self.sized = False
        self.left_mm = 0

    def meet_stranger(self, address: int, hauled: bool) -> bool:
        """Count an address that does not fit. Returns whether it is the third in a row passed while `hauled`."""
        last = self.stranger
        if address == last:
            return False
        follows = last != NOBODY and address == (last + 1) % _ADDRESSES and hauled
        self.strangers = self.strangers + 1 if follows else 1
        self.stranger = address
        return self.strangers == _STRANGERS_TO_BELIEVE
