"""Where the train is in the chain of loops, and which addresses can therefore be under it."""

from channel_a.core.compiler import const, micropython

NOBODY = const(-1)  # in place of an address
_ADDRESSES = const(256)

_BLOCK_END_MM = const(40000)  # the next loop is believed only this near the end of the block
_REACH_MM = const(25000)  # for each further address; no block is shorter than 30 m
_MAX_LOST_MM = const(1575000)  # a reach of 64 addresses
_RESTART_LOST_MM = const(800000)  # a restarted train may have run so far
_PLACED_LOST_MM = const(24000)  # one that stood has a reach of one address for its first metre
_MAX_LOST_CYCLES = const(310)
_SLIP_REACH_UM = const(25000000)  # for each further address behind
_RESTART_SLIP_UM = const(50000000)
_MAX_SLIP_UM = const(800000000)
_OVERDUE_MM = const(30000)
_STRANGERS_TO_BELIEVE = const(3)
_LAST_ROUTE_BACK = const(64)  # a route back begins at an address up to this
_TURNBACK_BLOCKS = const(8)  # either side of where the train turned


class Whereabouts:
    """`home` is the block that the train was last known to be in; its loop is obeyed while `active`.

    The train is `placed` while it stands where `home` was confirmed. `confirmed` is whether a step has shown
    where it is since the last restart, and `slip_um` how far it may have moved back from `home`.
    """

    def __init__(self) -> None:
        self.home = NOBODY
        self.active = self.reversed = self.placed = self.confirmed = False
        self.slope = 0
        self.forget()

    def forget(self) -> None:
        """Give up what neither a restart nor a turn keeps."""
        self.left_mm = 0
        self.sized = False
        self.lost_mm = _RESTART_LOST_MM
        self.lost_cycles = _MAX_LOST_CYCLES
        self.slip_um = _RESTART_SLIP_UM
        self.stranger = NOBODY
        self.strangers = 0

    def allow_for_route_back(self) -> None:
        """A train that leaves TBN may be far behind the block in which it turned."""
        self.slip_um = _MAX_SLIP_UM

    def resume(self, placed: bool) -> None:
        """A restart need not allow for any way run by a train that stood."""
        self.placed = placed
        if placed:
            self.lost_mm = _PLACED_LOST_MM

    @micropython.viper
    def run_on(self, way_mm: int, moved_um: int, speed_mm_s: int) -> bool:
        """Run on for one cycle. Returns whether `home` has gone unconfirmed for longer than one gap and 1.3 s."""
        lost_mm = int(self.lost_mm) + way_mm
        if lost_mm > _MAX_LOST_MM:
            lost_mm = _MAX_LOST_MM
        lost_cycles = int(self.lost_cycles)
        if lost_cycles < _MAX_LOST_CYCLES:
            lost_cycles += 1
        self.lost_mm = lost_mm
        self.lost_cycles = lost_cycles
        left_mm = int(self.left_mm) - way_mm
        self.left_mm = left_mm if left_mm > 0 else 0
        back_um = moved_um if self.reversed else -moved_um
        if back_um > 0:
            slip_um = int(self.slip_um)
            self.slip_um = slip_um + back_um if back_um < _MAX_SLIP_UM - slip_um else _MAX_SLIP_UM
        return lost_mm >= _OVERDUE_MM + speed_mm_s * 13 // 10 or lost_cycles == _MAX_LOST_CYCLES

    def review_rest(self) -> None:
        """A train that stands, or is placed already, is placed unless it has run too far from `home`'s loop."""
        self.placed = self.lost_mm < _REACH_MM

    def is_ahead(self, address: int) -> bool:
        if self.home == NOBODY or self.left_mm > _BLOCK_END_MM:
            return False
        return 1 <= (address - self.home) % _ADDRESSES <= 1 + self.lost_mm // _REACH_MM

    def is_here_or_behind(self, address: int, barred_by: int) -> bool:
        """An address is near if it is this or ahead."""
        home = self.home
        if home != NOBODY:
            blocks_back = 1 + self.slip_um // _SLIP_REACH_UM if self.slip_um else 0
            return (home - address) % _ADDRESSES <= blocks_back
        if not (self.reversed and 0 <= barred_by < _ADDRESSES):
            return True
        beside_turn = (address - barred_by + _TURNBACK_BLOCKS) % _ADDRESSES <= 2 * _TURNBACK_BLOCKS
        return beside_turn or address <= _LAST_ROUTE_BACK

    def locate(self, address: int) -> None:
        if address != self.home:
            self.home = address
            self.slip_um = 0
        elif self.slip_um:
            self.slip_um = 1  # the block behind stays near
        self.confirmed = True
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

    def follows_stranger(self, address: int) -> bool:
        """Whether the address is the next after the last one that did not fit."""
        return self.stranger != NOBODY and address == (self.stranger + 1) % _ADDRESSES

    def meet_stranger(self, address: int, hauled: bool) -> bool:
        """Count an address that does not fit. Returns whether it is the third in a row passed while `hauled`.

        A place that is `confirmed` is never given up for strangers.
        """
        if address == self.stranger:
            return False
        follows = self.follows_stranger(address) and hauled and not self.confirmed
        self.strangers = self.strangers + 1 if follows else 1
        self.stranger = address
        return self.strangers == _STRANGERS_TO_BELIEVE
