"""What the track permits: which loop is obeyed, and the limit that follows."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython
from channel_a.sop.bar import NO_LOOP, Bar
from channel_a.sop.freshness import Freshness
from channel_a.sop.mode import TN
from channel_a.sop.pending import PendingP
from channel_a.sop.telegram import UNKNOWN, Telegram
from channel_a.sop.whereabouts import NOBODY, Whereabouts

_CYCLES_PER_S = const(50)
_STANDSTILL_MM_S = const(60)
_LONGEST_GAP_MM = const(30000)


class Track:
    """Weighs each telegram against where the train can be. `informed`, `barred` and `limit_kmh` are its findings.

    `returning` is the agreed flag of that name, which the channel sets before each `update`.
    """

    def __init__(self) -> None:
        self.telegram = Telegram()
        self.place = Whereabouts()
        self.freshness = Freshness()
        self.pending = PendingP()
        self.bar = Bar()
        self.restart()

    def restart(self) -> None:
        """Forget all but the slope and the values of the memory word."""
        self.bar.barred_by = self.bar.lasting()
        self._forget()
        self.limit_kmh = 0
        self.returning = self.informed = self.barred = self.place.confirmed = False

    def turn_round(self) -> None:
        """An activation holds for one direction only, and the way forwards must be heard again (SUP-8)."""
        place, bar = self.place, self.bar
        if place.reversed:
            place.home = NOBODY if bar.barred_by == NO_LOOP else bar.barred_by
        else:
            bar.barred_by = bar.lasting() if place.home == NOBODY else place.home
            place.home = NOBODY
        place.reversed = not place.reversed
        place.active = place.placed = False
        self._forget()
        if not place.reversed:
            place.allow_for_route_back()

    def _forget(self) -> None:
        self.place.forget()
        self.freshness.restart()
        self.bar.restart()
        self.pending.address = NOBODY
        self.step_kmh = self.door_sides = 0
        self.next_kmh = self.free_blocks = UNKNOWN

    @micropython.native
    def update(self, agreed: Agreement, word: int, mode: int, p20_granted: bool) -> None:
        """Run on for one cycle and take its heard word. A restriction acts in the cycle that brings it (SUP-3)."""
        place, freshness, bar = self.place, self.freshness, self.bar
        telegram = self.telegram
        speed_mm_s = agreed.speed_mm_s
        way_mm = speed_mm_s // _CYCLES_PER_S
        if freshness.age(way_mm, self.returning) and self.pending.address != NOBODY:
            self.pending.run_on(way_mm)
        if place.run_on(way_mm, agreed.moved_um, speed_mm_s):
            freshness.expire()
        if speed_mm_s > _STANDSTILL_MM_S:
            self.door_sides = 0
        if agreed.standstill and not place.active:
            place.slope = 0

        if word != telegram.word:
            telegram.read(word)
        if telegram.is_p:
            self._hear_p(telegram, way_mm, p20_granted)
        elif telegram.is_step:
            if telegram.confirmed and place.active and telegram.address == place.home:
                self._obey(telegram)
            else:
                self._weigh_step(telegram, mode == TN and not agreed.standstill)
        if place.placed or agreed.standstill:
            place.review_rest()

        self.informed = informed = place.active and freshness.holds()
        if place.reversed:
            barred = bar.halted
        else:
            barred = bar.announced and bar.closes_ahead(place, informed, self.step_kmh, speed_mm_s)
            barred = barred or bar.barred_by != NOBODY
        self.barred = barred
        self.limit_kmh = self.step_kmh if informed and not barred else 0

    def may_leave_gap(self) -> bool:
        """Whether the last step obeyed let the train run, and its loop is at most one gap behind."""
        return self.place.active and self.step_kmh > 0 and self.place.lost_mm < _LONGEST_GAP_MM

    def _hear_p(self, telegram: Telegram, way_mm: int, p20_granted: bool) -> None:
        """The old step applies from P until the new step (ACT-3). A train without a place feels its way in on P20."""
        place, freshness, address = self.place, self.freshness, telegram.address
        informed = place.active and freshness.holds()
        ahead = place.is_ahead(address)
        if informed and (ahead or address == place.home):
            freshness.refresh()
        if ahead:
            freshness.doubt = True
        elif informed or not place.is_here_or_behind(address, self.bar.barred_by):
            return
        elif place.home == NOBODY and not (p20_granted or place.reversed):
            return
        if telegram.confirmed and self.pending.take(telegram, way_mm):
            freshness.expire()

    def _weigh_step(self, telegram: Telegram, hauled: bool) -> None:
        """Any step but three copies from the loop that is obeyed. Crosstalk raises nothing (ACT-3)."""
        place, freshness, address = self.place, self.freshness, telegram.address
        informed = place.active and freshness.holds()
        if (place.active and address == place.home) or self.pending.admits(address):
            if telegram.confirmed:
                self._enter(telegram)
            else:
                self._restrict(telegram, informed)
        elif place.is_ahead(address):
            if informed and freshness.waits_for_p():
                self._restrict(telegram, informed)
            else:
                self._arrive_without_p(telegram)
        elif not informed:
            if place.is_here_or_behind(address, self.bar.barred_by):
                self._arrive_without_p(telegram)
            else:
                self._overhear(telegram, hauled)

    def _enter(self, telegram: Telegram) -> None:
        """The block began where the last was heard last, or else where its P was heard first."""
        place, pending = self.place, self.pending
        run_mm = pending.heard_mm + pending.since_mm if place.home == NOBODY else place.lost_mm
        place.activate(0 if telegram.address == place.home else pending.length_mm - run_mm, pending.slope)
        self._obey(telegram)

    @micropython.native
    def _obey(self, telegram: Telegram) -> None:
        self.step_kmh = telegram.step_kmh
        self.door_sides = telegram.door_sides
        self.next_kmh = telegram.next_kmh
        self.free_blocks = telegram.free_blocks
        self.freshness.refresh()
        self._locate(telegram.address)
        self.bar.heed(telegram, self.place, telegram.is_0n, True)

    def _restrict(self, telegram: Telegram, informed: bool) -> None:
        """A step that is not obeyed may take away, and keep a fresh step fresh, but gives nothing (TEL-7)."""
        self.step_kmh = min(self.step_kmh, telegram.step_kmh)
        self.door_sides &= telegram.door_sides
        self.bar.heed(telegram, self.place, telegram.is_0n, False)
        if informed:
            self.freshness.refresh()

    def _arrive_without_p(self, telegram: Telegram) -> None:
        """The block was occupied, or its P missed (ACT-2)."""
        self.place.deactivate()
        self._locate(telegram.address)
        # The train cannot know how far off a 0n is, so a 0p before one counts as that 0n.
        is_0n = telegram.is_0n or (telegram.step_kmh == 0 and telegram.next_is_0n)
        self.bar.heed(telegram, self.place, is_0n, telegram.confirmed)

    def _overhear(self, telegram: Telegram, hauled: bool) -> None:
        """The step is another track's, or the train was moved while switched off. `hauled` is moving in TN."""
        place = self.place
        if not place.reversed:
            self.bar.overhear(telegram, place)
        if telegram.confirmed and place.meet_stranger(telegram.address, hauled):
            place.deactivate()
            self._locate(telegram.address)

    def _locate(self, address: int) -> None:
        self.place.locate(address)
        self.freshness.settle()
        self.pending.address = NOBODY
