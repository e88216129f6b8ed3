"""The way moved, voted on by the three tachometers whether they are healthy or not (ODO-1, SUP-5)."""

from .compiler import const, micropython
from .tachometer import Tachometer

_MOVING_SURPLUS_UM = const(20_000)
_STANDING_SURPLUS_UM = const(40_000)


@micropython.native
def vote_on_way(tachometers: "list[Tachometer]") -> int:
    """Take the median off each surplus and return it. One wheel that turns on while two stand still is believed."""
    first, second, third = tachometers
    one, two, three = first.surplus_um, second.surplus_um, third.surplus_um
    median_um = one + two + three - min(one, two, three) - max(one, two, three)
    most_um = _MOVING_SURPLUS_UM if median_um else _STANDING_SURPLUS_UM
    spilled_um = 0
    for tachometer in tachometers:
        surplus_um = tachometer.surplus_um - median_um
        kept_um = most_um if surplus_um > most_um else -most_um if surplus_um < -most_um else surplus_um
        tachometer.surplus_um = kept_um
        spilled_um += surplus_um - kept_um
    return median_um or spilled_um
