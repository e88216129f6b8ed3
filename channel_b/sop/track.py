"""What the track permits: the step that the train obeys, and what each telegram does to it."""

from array import array

from ..core.agreement import Agreement
from ..core.compiler import const, micropython
from ..core.conditions import look_up
from . import activation as act
from .bar import NO_LOOP, Bar
from .conditions import (
    ACTIVE,
    BARRED,
    IN_TB,
    IN_TBN,
    IN_TR_OR_TA,
    INFORMED,
    NO_MODE,
    P20_GRANTED,
    RECEPTION,
    RETURNING,
    STANDSTILL,
    UNKNOWN,
)
from .entry import Entry
from .freshness import FRESH_CYCLES, Freshness
from .memory import PLACE_MASK, WAS_PLACED, WAS_REVERSED, bar_in, both_placed, common_home, home_in, packed
from .place import HOLD_CYCLES, MOST_SLIP_UM, Place
from .telegram import FREE, IS_0N, NEXT_IS_0N, STEP, Telegram

# Decision record
_OUT_BLOCK = const(8)
_OUT_STEP_KMH = const(9)
_OUT_NEXT_KMH = const(10)
_OUT_DISTANCE_M = const(11)
_OUT_FREE_BLOCKS = const(12)

_CYCLES_PER_S = const(50)
_MOVING_MM_S = const(60)
_DOUBT_CYCLES = const(12)  # a gap this long can hide a P
_RECEPTION_CYCLES = const(45)  # outlasts a P, so that the lamp stays lit from block to block
_SILENT_MM = const(10_000)  # after so far or so long, a silent block may be the one that sends 0n
_SILENT_CYCLES = const(245)
_APPROACH_S = const(3)  # P20 ends so long and so far before an announced 0n
_APPROACH_MM = const(1000)
_PLACED_MM = const(25_000)  # from so far on, the train may have left its home block
_GAP_MM = const(30_000)

_OUTSIDE_TN = NO_MODE | IN_TR_OR_TA | IN_TB | IN_TBN


class Track:
    """Holds the track's `limit_kmh`, the door `sides` of the last step, and the `slope`."""

    def __init__(self) -> None:
        self._telegram = Telegram()
        self._place = Place()
        self._freshness = Freshness()
        self._entry = Entry()
        self._bar = Bar()
        self._active = False
        self.slope = 0
        self.restart()

    def restart(self) -> None:
        """Forget all but the slope and what the memory word holds."""
        self._place.confirmed = False
        self._forget_loops()

    def _forget_loops(self) -> None:
        self._place.restart()
        self._freshness.restart()
        self._entry.restart()
        self._bar.restart()
        self._next_kmh = self._free_blocks = UNKNOWN
        self._step_kmh = self.sides = self.limit_kmh = 0

    def memory(self, moving: bool) -> int:
        """The memory word: what outlasts a restart. A train that is `moving` loses its place, even in a hold."""
        place, bar = self._place, self._bar
        if moving:
            place.placed = False
        word = packed(place.home, self._active, bar.reversed, NO_LOOP if bar.latched & NEXT_IS_0N else bar.by)
        return word | WAS_PLACED if place.placed else word

    def restore(self, word: int) -> None:
        """A bar and the whereabouts outlast the power. An activation does not."""
        self._place.home = home_in(word)
        self._place.placed = bool(word & WAS_PLACED)
        self._bar.reversed = bool(word & WAS_REVERSED)
        self._bar.by = bar_in(word)

    def reconcile(self, mine: int, theirs: int) -> None:
        """After a restart, stay active only if both channels remember the same place, and barred if either is."""
        self._bar.by = max(bar_in(mine), bar_in(theirs))
        self._place.resume(both_placed(mine, theirs))
        if (mine ^ theirs) & PLACE_MASK:
            self._active = False
            self._bar.reversed = bool((mine | theirs) & WAS_REVERSED)
            self._place.home = common_home(mine, theirs)

    @micropython.native
    def follow(self, facts: int, agreed: Agreement, word: int) -> int:
        """Run one cycle with an agreed heard word, and add the track's conditions to `facts`."""
        if not facts & NO_MODE and (facts & IN_TBN != 0) != self._bar.reversed:
            self._turn_round()
        speed_mm_s = agreed.speed_mm_s
        way_mm = speed_mm_s // _CYCLES_PER_S
        self._travel(facts, agreed, way_mm)

        telegram = self._telegram
        if word != telegram.word:
            telegram.read(word)
        if telegram.kind == STEP:
            if self._active and telegram.address == self._place.home and telegram.may_relax:
                self._obey()
            else:
                self._hear_step(facts)
        elif telegram.kind == FREE:
            self._hear_p(facts, way_mm)
        return self._conclude(facts, speed_mm_s)

    def show(self, facts: int, decision: "array[int] | memoryview") -> None:
        """Write the block, the limits here and ahead, and the distance to a restriction for the cab (CAB-1)."""
        informed = facts & INFORMED
        restriction_ahead = informed and 0 <= self._next_kmh < self.limit_kmh
        decision[_OUT_BLOCK] = self._place.home
        decision[_OUT_STEP_KMH] = self.limit_kmh if informed else UNKNOWN
        decision[_OUT_NEXT_KMH] = self._next_kmh if informed else UNKNOWN
        decision[_OUT_DISTANCE_M] = self._place.left_mm // 1000 if restriction_ahead else UNKNOWN
        decision[_OUT_FREE_BLOCKS] = self._free_blocks if informed else UNKNOWN

    def in_gap(self) -> bool:
        """Whether the last step obeyed lets the train run, and lies less than one gap behind it."""
        return self._active and self._step_kmh > 0 and self._place.lost_mm < _GAP_MM

    def _turn_round(self) -> None:
        """An activation holds for one direction only, but a confirmed train stays on its track (SUP-8)."""
        self._forget_loops()
        self._active = self._place.placed = False
        self._place.home = self._bar.turn_round(self._place.home)
        if not self._bar.reversed:
            self._place.slip_um = MOST_SLIP_UM  # the turnback has taken the train behind its home

    @micropython.native
    def _travel(self, facts: int, agreed: Agreement, way_mm: int) -> None:
        """What the cycle's way and time do before any telegram."""
        freshness, entry = self._freshness, self._entry
        counted_mm = freshness.age(way_mm, agreed.flags & RETURNING)
        if entry.address != UNKNOWN:
            entry.travel(counted_mm)
        if self._place.travel(way_mm, agreed.speed_mm_s):
            freshness.left_mm = 0
        if freshness.left_cycles <= FRESH_CYCLES - _DOUBT_CYCLES:
            entry.doubt = True
        back_um = agreed.moved_um if self._bar.reversed else -agreed.moved_um
        if back_um > 0:
            self._place.slip(back_um)
        if agreed.speed_mm_s > _MOVING_MM_S:
            self.sides = 0
        if facts & STANDSTILL and not self._active:
            self.slope = 0

    def _situation(self) -> int:
        """What the tables for a P and for a step both ask."""
        telegram, freshness = self._telegram, self._freshness
        if self._place.home == UNKNOWN:
            situation = act.NEAR if self._bar.expects(telegram.address) else 0
        else:
            situation = self._place.situation(telegram.address)
        if telegram.may_relax:
            situation |= act.THREE_COPIES
        if self._active and freshness.left_mm and freshness.left_cycles:
            situation |= act.WAS_INFORMED
        return situation

    def _hear_p(self, facts: int, way_mm: int) -> None:
        situation = self._situation()
        if facts & P20_GRANTED or self._bar.reversed:
            situation |= act.MAY_JOIN
        outcome = look_up(act.ON_P, situation, act.IGNORE)
        if outcome & act.REFRESH:
            self._freshness.refresh()
        if outcome & act.DOUBT:
            self._entry.doubt = True
        if outcome & act.TAKE and self._entry.take(self._telegram, way_mm):
            self._freshness.left_mm = 0

    def _hear_step(self, facts: int) -> None:
        """Any step but three copies of the own. A restriction acts in the cycle in which it is heard (SUP-3)."""
        telegram = self._telegram
        situation = self._situation()
        situation |= act.OWN if self._active and situation & act.AT_HOME else self._entry.situation(telegram.address)
        outcome = look_up(act.ON_STEP, situation, act.IGNORE)
        if outcome & act.ENTER:
            self._enter()
        if outcome & act.RESTRICT:
            self._step_kmh = min(self._step_kmh, telegram.step_kmh)
            self.sides &= telegram.sides
            self._bar.heed(telegram.address, telegram.warnings, False)
            if telegram.warnings & NEXT_IS_0N and not self._bar.reversed and not situation & act.AT_HOME:
                self._place.sized = False  # that 0n begins beyond the end of the home block
        if outcome & act.REFRESH:
            self._freshness.refresh()
        if outcome & act.WAIT:
            self._entry.wait_left -= 1
        if outcome & act.INTRUDE:
            self._intrude()
            # The train cannot know how far off the end of this block is, so a 0p before a 0n counts as 0n.
            as_0n = IS_0N if telegram.warnings and not telegram.step_kmh else 0
            self._bar.heed(telegram.address, telegram.warnings | as_0n, telegram.may_relax)
        if outcome & act.SUSPECT:
            self._bar.heed_stranger(telegram, self._place.stranger)
            if telegram.may_relax and self._place.meets_stranger(telegram.address, facts & (STANDSTILL | _OUTSIDE_TN)):
                self._intrude()

    def _enter(self) -> None:
        """The block began, at the earliest, where the last was confirmed. In the home block that says nothing."""
        place, entry = self._place, self._entry
        run_mm = entry.spent_mm() if place.home == UNKNOWN else place.lost_mm
        place.size(0 if entry.address == place.home else entry.length_mm - run_mm)
        self._active = True
        self.slope = entry.slope
        self._obey()

    def _intrude(self) -> None:
        """Be in a block whose loop is not obeyed."""
        self._active = False
        self._place.size(0)
        self._place.locate(self._telegram.address)
        self._entry.restart()

    def _obey(self) -> None:
        telegram = self._telegram
        self._step_kmh = telegram.step_kmh
        self.sides = telegram.sides
        self._next_kmh = telegram.next_kmh
        self._free_blocks = telegram.free_blocks
        self._freshness.refresh()
        self._place.locate(telegram.address)
        self._entry.restart()
        self._bar.heed(telegram.address, telegram.warnings, True)

    @micropython.native
    def _conclude(self, facts: int, speed_mm_s: int) -> int:
        """The track's conditions and limit after the telegram. An announced 0n bars before it is heard (SUP-7)."""
        place, freshness, bar = self._place, self._freshness, self._bar
        if self._active:
            facts |= ACTIVE
            if freshness.left_mm and freshness.left_cycles:
                facts |= INFORMED
                if freshness.left_cycles > FRESH_CYCLES - _RECEPTION_CYCLES:
                    facts |= RECEPTION
        if bar.latched & NEXT_IS_0N:
            if not facts & INFORMED:
                if place.lost_mm >= _SILENT_MM or place.hold_left <= HOLD_CYCLES - _SILENT_CYCLES:
                    bar.by = NO_LOOP
            elif not self._step_kmh and place.sized and place.left_mm < _APPROACH_S * speed_mm_s + _APPROACH_MM:
                facts |= BARRED
        if place.lost_mm >= _PLACED_MM:
            place.placed = False
        elif facts & STANDSTILL:
            place.placed = True
        if bar.latched if bar.reversed else bar.by != UNKNOWN:
            facts |= BARRED
        self.limit_kmh = self._step_kmh if facts & (INFORMED | BARRED) == INFORMED else 0
        return facts
