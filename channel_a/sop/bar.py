"""The bar that a 0n puts on the train, which not even P20 passes (SUP-7, SUP-10)."""

from channel_a.core.compiler import const
from channel_a.sop.telegram import Telegram
from channel_a.sop.whereabouts import NOBODY, Whereabouts

NO_LOOP = const(256)  # in place of the address of a 0n that was announced but not heard

_SILENCE_MM = const(10000)
_SILENCE_CYCLES = const(245)
_APPROACH_S = const(3)
_APPROACH_MM = const(1000)


class Bar:
    """`barred_by` and `announced` guard the way forwards. A reversed train has `halted` instead."""

    def __init__(self) -> None:
        self.barred_by = NOBODY
        self.restart()

    def restart(self) -> None:
        self.announced = self.halted = False

    def lasting(self) -> int:
        """The bar as it outlasts a restart, which forgets how far off an announced 0n is."""
        return NO_LOOP if self.announced else self.barred_by

    def heed(self, telegram: Telegram, place: Whereabouts, is_0n: bool, may_clear: bool) -> None:
        """Take a step from a loop that can be under the train, as a 0n if `is_0n`. It warns, and clears if it may."""
        if place.reversed:
            if is_0n or may_clear:
                self.halted = is_0n
            return
        if is_0n:
            self.barred_by = telegram.address
        elif may_clear:
            self.barred_by = NOBODY
        if telegram.next_is_0n:
            self.announced = True
            if telegram.address != place.home:
                place.sized = False  # the end of `home` is not where that 0n begins
        elif may_clear:
            self.announced = False

    def overhear(self, telegram: Telegram, place: Whereabouts) -> None:
        """A step that does not fit can stop a train, and can undo only that. Its bar follows the train over a joint."""
        if telegram.confirmed and self.barred_by == place.stranger and place.follows_stranger(telegram.address):
            self.barred_by = telegram.address
        if telegram.is_0n or telegram.next_is_0n:
            if self.barred_by == NOBODY:
                self.barred_by = telegram.address
        elif telegram.confirmed and telegram.address == self.barred_by:
            self.barred_by = NOBODY

    def closes_ahead(self, place: Whereabouts, informed: bool, step_kmh: int, speed_mm_s: int) -> bool:
        """Guard an announced 0n. Returns whether the train must stop now so as not to run into it on P20."""
        if informed:
            return step_kmh == 0 and place.sized and place.left_mm < _APPROACH_S * speed_mm_s + _APPROACH_MM
        if place.lost_mm >= _SILENCE_MM or place.lost_cycles >= _SILENCE_CYCLES:
            self.barred_by = NO_LOOP  # the silent block may be the one that sends 0n
        return False
