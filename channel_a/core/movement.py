"""Movement that nobody asked for, and traction that shows no movement."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython

_MAX_STRAY_UM = const(500000)  # half of the metre that SUP-5 allows
_POWERED_CYCLES = const(75)  # a wheel may spin for 1.5 s after traction ends
_CREEP_MM_S = const(1000)  # up to this, a spinning wheel may turn forwards under a train that runs back
_CYCLES_PER_S = const(50)

# Traction without speed counts double, so that it adds up even if it is on for only half of the time.
_PULLING_POINTS = const(2)
_SUSPECT_STALL = const(100)
_MOVING_OFF_STALL = const(80)  # once the brake is released, 0.8 s of traction move any train


class Movement:
    """Sets the latches `rollaway` and `reverse` (SUP-5), and notices tachometers that never worked (ODO-4)."""

    def __init__(self, brake_s: int) -> None:
        self.stuck_cycles = _CYCLES_PER_S * (brake_s - 1)  # a train that is asked for traction releases its brake
        self.certain_stall = _PULLING_POINTS * _CYCLES_PER_S * brake_s + _MOVING_OFF_STALL
        self.restart()

    def restart(self) -> None:
        self.unheeded_cycles = 0
        self.drive = False  # the drive contact is closed, and not stuck
        self.driven = True  # a train that is moving at a restart has not rolled away
        self.coasting_cycles = _POWERED_CYCLES
        self.powered = False
        self.stall = 0
        self.stalling = False
        self.rollaway = self.reverse = False
        self.noticed = False  # the driver has let go of traction since `reverse` was set
        self.roll_um = self.back_um = 0

    def is_pulling(self, agreed: Agreement, last_cut: bool) -> bool:
        """Watch the drive contact for one cycle. One that is stuck counts as open until it has opened."""
        contacts = agreed.contacts
        if not contacts.drive:
            self.unheeded_cycles = 0
        elif self.unheeded_cycles < self.stuck_cycles:
            unheeded = agreed.standstill and contacts.brake_confirmed and not last_cut
            self.unheeded_cycles = self.unheeded_cycles + 1 if unheeded else 0
        self.drive = drive = contacts.drive and self.unheeded_cycles < self.stuck_cycles
        return drive and not last_cut

    def stalls(self, agreed: Agreement, pulling: bool) -> bool:
        """Count this cycle. Returns whether the train has pulled for too long without showing any speed."""
        if agreed.speed_mm_s or agreed.contacts.brake_confirmed:
            self.stall = 0
        elif pulling:
            self.stall += _PULLING_POINTS
        elif self.stall:
            self.stall -= 1
        certain = self.stall >= self.certain_stall
        if certain:
            self.stall = 0
        self.stalling = self.stall >= _SUSPECT_STALL
        return certain

    @micropython.native
    def watch(self, agreed: Agreement, pulling: bool, backwards: bool, limit_kmh: int) -> None:
        """Only a train that may pull away is released, so none works its way down a slope in steps (SUP-5)."""
        drive = self.drive
        self.noticed = self.reverse and (self.noticed or not drive)
        if agreed.still:  # the wait for the glide to end must not hide rolling away
            self.driven = False
        if agreed.standstill and drive and limit_kmh:
            self.rollaway = False
            if self.noticed:
                self.reverse = False
        if pulling:
            self.driven = True
            self.coasting_cycles = 0
        elif self.powered:
            self.coasting_cycles += 1
        self.powered = self.coasting_cycles < _POWERED_CYCLES

        ahead_um = -agreed.moved_um if backwards else agreed.moved_um
        roll_um = 0 if self.driven else self.roll_um + ahead_um
        back_um = self.back_um
        if ahead_um < 0 or not self.powered or agreed.speed_mm_s > _CREEP_MM_S:
            back_um = back_um - ahead_um if back_um > ahead_um else 0
        if not -_MAX_STRAY_UM < roll_um < _MAX_STRAY_UM:
            self.rollaway = True
        if back_um >= _MAX_STRAY_UM:
            self.reverse = True
        if self.rollaway or self.reverse:
            roll_um = back_um = 0
        self.roll_um = roll_um
        self.back_um = back_um
