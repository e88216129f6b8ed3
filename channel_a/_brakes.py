"""When the service brake is wanted, and whether it can be relied on."""

from channel_a._agreement import Agreement
from channel_a._compiler import const, micropython

_OVERSPEED_MM_S = const(556)  # 2 km/h (SUP-1)
_CONFIRMATION_CYCLES = const(150)  # 3 s (SUP-2)

# What the speed must fall by in a cycle: just under what the weakest sound brake gives.
_DUE_BY_SLOPE_MM_S = (10, 16, 20)
_DUE_AT_A_CRAWL_MM_S = const(2)
_CRAWL_MM_S = const(300)
_AS_GOOD_AS_STOPPED_MM_S = const(60)
_MAX_SHORTFALL_MM_S = const(250)


class Brakes:
    """Orders the service brake, and latches the faults that leave only the emergency brake."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.overspeed = False
        self.odometry = self.unconfirmed = self.ineffective = self.train_link = self.far_cab_link = False
        self.waiting_cycles = 0
        self.shortfall_mm_s = self.last_speed_mm_s = 0

    @micropython.native
    def wants_service(self, agreed: Agreement, limit_mm_s: int, driven: bool, mode_refused: bool) -> bool:
        """Brake from 2 km/h over the limit until under it (SUP-1), while blind, and moving with open doors (DOOR-2)."""
        moving = not agreed.standstill
        speed_mm_s = agreed.speed_mm_s
        if speed_mm_s >= limit_mm_s + _OVERSPEED_MM_S or (limit_mm_s == 0 and driven and moving):
            self.overspeed = True
        elif speed_mm_s < limit_mm_s:
            self.overspeed = False
        return self.overspeed or mode_refused or agreed.blind or (moving and not agreed.contacts.doors_closed)

    @micropython.native
    def have_failed(self, agreed: Agreement, service: bool, turning_back: bool, tested: bool, slope: int) -> bool:
        """Watch the service brake (SUP-2), and the odometry (ODO-4) and links (TIU-1) that it depends on.

        Returns whether any latch is set. Each holds until standstill, `ineffective` until service ends there too.
        """
        if agreed.standstill:
            self.odometry = self.unconfirmed = self.train_link = self.far_cab_link = False
            if not service:
                self.ineffective = False
        contacts = agreed.contacts

        if not service:
            self.waiting_cycles = 0
        elif self._waited_too_long(contacts.brake_confirmed):
            self.unconfirmed = True

        speed_mm_s = agreed.speed_mm_s
        if not (service and tested) or agreed.standstill or agreed.blind:
            self.shortfall_mm_s = 0
        elif contacts.brake_confirmed and speed_mm_s > _AS_GOOD_AS_STOPPED_MM_S:
            self._prove_slowing(speed_mm_s, slope)
        self.last_speed_mm_s = speed_mm_s

        if agreed.odometry_failed:
            self.odometry = True
        if contacts.train_link_down:
            self.train_link = True
        if turning_back and agreed.far_cab_link_down:
            self.far_cab_link = True
        return self.odometry or self.unconfirmed or self.ineffective or self.train_link or self.far_cab_link

    @micropython.native
    def _waited_too_long(self, confirmed: bool) -> bool:
        """A confirmation pauses the count but does not clear it, so a flickering one gains nothing."""
        if not confirmed:
            self.waiting_cycles = min(self.waiting_cycles + 1, _CONFIRMATION_CYCLES)
        return self.waiting_cycles == _CONFIRMATION_CYCLES

    @micropython.native
    def _prove_slowing(self, speed_mm_s: int, slope: int) -> None:
        """Add up how far the train lags behind the slowing that the wayside reckons with. It earns no credit."""
        due_mm_s = _DUE_AT_A_CRAWL_MM_S if speed_mm_s <= _CRAWL_MM_S else _DUE_BY_SLOPE_MM_S[slope]
        shortfall_mm_s = self.shortfall_mm_s + due_mm_s + speed_mm_s - self.last_speed_mm_s
        self.shortfall_mm_s = max(0, min(shortfall_mm_s, _MAX_SHORTFALL_MM_S))
        if self.shortfall_mm_s == _MAX_SHORTFALL_MM_S:
            self.ineffective = True
