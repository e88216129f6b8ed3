"""When the service brake is wanted, and whether it can be relied on."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython

_OVERSPEED_MM_S = const(556)  # 2 km/h (SUP-1)
_CYCLES_PER_S = const(50)
_QUICK_BRAKE_S = const(3)
_CM_S2_PER_MM_S = const(5)  # a slowing of 5 cm/s^2 is 1 mm/s a cycle

_DUE_AT_A_CRAWL_MM_S = const(2)
_CRAWL_MM_S = const(300)
_AS_GOOD_AS_STOPPED_MM_S = const(60)
_MAX_SHORTFALL_MM_S = const(250)


class Brakes:
    """Orders the service brake, and latches the faults that leave only the emergency brake."""

    def __init__(self, brake_s: int, braking_cm_s2: int) -> None:
        self.slow = brake_s > _QUICK_BRAKE_S
        self.confirmation_cycles = _CYCLES_PER_S * brake_s
        self.due_mm_s = braking_cm_s2 // _CM_S2_PER_MM_S  # what the speed must fall by in a cycle
        self.restart()

    def restart(self) -> None:
        self.overspeed = False
        self.odometry = self.unconfirmed = self.ineffective = self.train_link = False
        self.unproved = False  # no latch: each cycle decides it anew
        self.waiting_cycles = 0
        self.shortfall_mm_s = self.last_speed_mm_s = 0

    @micropython.native
    def wants_service(self, agreed: Agreement, limit_mm_s: int, driven: bool) -> bool:
        """Brake from 2 km/h over the limit until under it (SUP-1), while blind, and moving with open doors (DOOR-2).

        A slow brake is wanted with open doors at standstill too: it must be on already if the parking brake is lost.
        """
        moving = not agreed.standstill
        speed_mm_s = agreed.speed_mm_s
        if speed_mm_s >= limit_mm_s + _OVERSPEED_MM_S or (limit_mm_s == 0 and driven and moving):
            self.overspeed = True
        elif speed_mm_s < limit_mm_s:
            self.overspeed = False
        return self.overspeed or agreed.blind or (not agreed.contacts.doors_closed and (moving or self.slow))

    @micropython.native
    def have_failed(
        self, agreed: Agreement, service: bool, tested: bool, drive: bool, demand: int, last_emergency: bool
    ) -> bool:
        """Watch the service brake (SUP-2), and the odometry (ODO-4) and the link (TIU-1) that it depends on.

        Returns whether there is a fault. A latch holds until standstill, `ineffective` until service ends there too.
        A tested train with a slow brake would roll far if let go on a slope, so that brake's two wait for `drive`,
        and `unproved` prolongs any emergency until `drive` or a confirmation.
        """
        contacts = agreed.contacts
        keep_held = self.slow and tested and not drive
        self.unproved = unproved = keep_held and last_emergency and not contacts.brake_confirmed
        standstill = agreed.standstill
        if standstill:
            self.odometry = self.train_link = False
            if not keep_held:
                self.unconfirmed = False
                if not service:
                    self.ineffective = False

        if not service:
            self.waiting_cycles = 0
        elif self._waited_too_long(contacts.brake_confirmed):
            self.unconfirmed = True

        speed_mm_s = agreed.speed_mm_s
        if not (service and tested) or standstill or agreed.blind:
            self.shortfall_mm_s = 0
        elif contacts.brake_confirmed and speed_mm_s > _AS_GOOD_AS_STOPPED_MM_S:
            self._prove_slowing(speed_mm_s, demand)
        self.last_speed_mm_s = speed_mm_s

        if agreed.odometry_failed:
            self.odometry = True
        if contacts.train_link_down:
            self.train_link = True
        return self.odometry or self.unconfirmed or self.ineffective or self.train_link or unproved

    def _waited_too_long(self, confirmed: bool) -> bool:
        """A confirmation pauses the count but does not clear it, so a flickering one gains nothing."""
        if not confirmed and self.waiting_cycles < self.confirmation_cycles:
            self.waiting_cycles += 1
        return self.waiting_cycles == self.confirmation_cycles

    def _prove_slowing(self, speed_mm_s: int, demand: int) -> None:
        """Add up how far the train lags behind the slowing that its settings and the system ask. It earns no credit."""
        due_mm_s = _DUE_AT_A_CRAWL_MM_S if speed_mm_s <= _CRAWL_MM_S else self.due_mm_s + demand
        shortfall_mm_s = self.shortfall_mm_s + due_mm_s + speed_mm_s - self.last_speed_mm_s
        self.shortfall_mm_s = max(0, min(shortfall_mm_s, _MAX_SHORTFALL_MM_S))
        if self.shortfall_mm_s == _MAX_SHORTFALL_MM_S:
            self.ineffective = True
