"""Which wheel to believe: the fastest, unless it has just run away under traction."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython
from channel_a.core.plausibility import HAS_FAILED

_MAX_GAIN_MM_S = const(46)  # a sample: no train gains more than 2.3 m/s^2
_APART_MM_S = const(150)
_APART_DIVISOR = const(20)
_SPIN_MM_S = const(200)


class Lead:
    """Picks one size from three. `apart` and `spin` are this channel's flags; the choice follows the agreed ones."""

    def __init__(self) -> None:
        self.ceiling_mm_s = 0
        self.apart = self.spin = False

    @micropython.native
    def of_three(self, one: int, two: int, spare: int, powered: bool, agreed: Agreement) -> int:
        """The higher of two tachometers counts (ODO-2), as far as a train can have gained speed (ODO-5)."""
        low, mid = one, two
        if low > mid:
            low, mid = mid, low
        in_use = mid
        top = spare
        if mid > top:
            mid, top = top, mid
        if low > mid:
            mid = low

        ceiling = max(mid, min(top, self.ceiling_mm_s + _MAX_GAIN_MM_S)) if powered else top
        self.ceiling_mm_s = ceiling
        allowed = _APART_MM_S + mid // _APART_DIVISOR
        if agreed.apart:
            allowed //= 2
        self.apart = apart = top - mid > allowed
        self.spin = apart and powered and (agreed.spin or top > ceiling + _SPIN_MM_S)

        if agreed.spin:
            return mid
        # Both in use may have died together: standstill needs the spare's word too (ODO-4).
        if agreed.apart or in_use == 0:
            return ceiling
        return in_use if in_use < ceiling else ceiling

    def of_fewer(self, one: int, two: int, spare: int, condemned: int) -> int:
        """Two cannot outvote a wheel, so the higher counts (ODO-2). With fewer still, any sign of movement does."""
        if HAS_FAILED[condemned]:
            lead = max(one, two, spare)
        else:
            lead = max(spare if condemned & 0b001 else one, spare if condemned & 0b010 else two)
        self.ceiling_mm_s = lead
        self.apart = self.spin = False
        return lead
