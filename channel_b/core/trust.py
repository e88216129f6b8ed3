"""Which tachometers are believed: each has a credit, which findings use up and good samples earn back (ODO-4)."""

from array import array

from .compiler import const, micropython
from .conditions import NOTHING, look_up
from .records import ALL_TACHOMETERS
from .tachometer import Tachometer

_IN_PHASES = const(6)  # three words of the input record

_FULL_CREDIT = const(500)
_EARNING = const(3)

_ALL_PHASES = const(7)
_CLEARLY_MOVING_MM_S = const(500)
_LAG_MM_S = const(500)
_LAG_PART = const(16)  # and a sixteenth of the witness's size
_PROVING_MM_S = const(1000)  # slower than this, agreeing proves nothing
_MATCH_MM_S = const(150)
_MATCH_PART = const(20)  # and a twentieth of the witness's size

# Findings against any witness,
_MATCHES = const(1 << 0)
_SILENT = const(1 << 1)
# against every witness,
_OPPOSED = const(1 << 2)
_LEADS = const(1 << 3)
_LAGS = const(1 << 4)
_UNANIMOUS = const(_OPPOSED | _LEADS | _LAGS)
# and of the tachometer and the train
_ILLEGAL = const(1 << 5)
_CONDEMNED = const(1 << 6)
_ALONE = const(1 << 7)
_THREE_HEALTHY = const(1 << 8)
_POWERED = const(1 << 9)
_SPIN = const(1 << 10)

# Of two under traction, the one that lags is not blamed: the other may be spinning (ODO-5).
# fmt: off
_CREDIT_CHANGES = (
    # all of                          none of   change
    (_CONDEMNED | _ILLEGAL,           NOTHING,  -_FULL_CREDIT),
    (_CONDEMNED | _MATCHES,           NOTHING,  _EARNING),
    (_CONDEMNED,                      NOTHING,  -1),
    (_ALONE,                          NOTHING,  0),
    (_ILLEGAL,                        NOTHING,  -40),
    (_SILENT,                         NOTHING,  -7),
    (_OPPOSED,                        NOTHING,  -7),
    (_LEADS | _THREE_HEALTHY | _SPIN, NOTHING,  -1),
    (_LAGS | _THREE_HEALTHY,          NOTHING,  -1),
    (_LAGS,                           _POWERED, -1),
)
# fmt: on


def _findings(judged: Tachometer, witness: Tachometer) -> int:
    """What one tachometer shows of another."""
    size_mm_s, witness_mm_s = judged.size_mm_s, witness.size_mm_s
    found = _LEADS if size_mm_s > witness_mm_s else NOTHING
    if witness_mm_s - size_mm_s > _LAG_MM_S + witness_mm_s // _LAG_PART:
        found |= _LAGS
    if witness_mm_s >= _CLEARLY_MOVING_MM_S:
        if not size_mm_s:
            found |= _SILENT
        elif size_mm_s >= _CLEARLY_MOVING_MM_S and judged.reading_mm_s ^ witness.reading_mm_s < 0:
            found |= _OPPOSED
    tolerance_mm_s = _MATCH_MM_S + witness_mm_s // _MATCH_PART
    if size_mm_s >= _PROVING_MM_S and abs(judged.reading_mm_s - witness.reading_mm_s) <= tolerance_mm_s:
        found |= _MATCHES
    return found


class Trust:
    """Holds the set of `condemned` tachometers. No credit condemns one, and full credit makes it healthy again."""

    def __init__(self, tachometers: "list[Tachometer]") -> None:
        self._tachometers = tachometers
        self._credits = [_FULL_CREDIT] * 3
        self.condemned = 0

    def condemn_all(self) -> None:
        credits = self._credits
        credits[0] = credits[1] = credits[2] = 0
        self.condemned = ALL_TACHOMETERS

    def pardon_all(self) -> None:
        credits = self._credits
        credits[0] = credits[1] = credits[2] = _FULL_CREDIT
        self.condemned = 0

    @micropython.native
    def judge(self, inputs: "array[int] | memoryview", powered: int, spin: int) -> None:
        """Charge this sample's findings. Three unblemished ones that read nearly alike need no trial."""
        first, second, third = self._tachometers
        credits = self._credits
        one, two, three = first.reading_mm_s, second.reading_mm_s, third.reading_mm_s
        low, high = min(one, two, three), max(one, two, three)
        if (
            self.condemned
            or spin
            or credits[0] + credits[1] + credits[2] != 3 * _FULL_CREDIT
            or (high - low >= _CLEARLY_MOVING_MM_S and high - low > max(low, -high) // _LAG_PART)
            or not (inputs[_IN_PHASES] % _ALL_PHASES and inputs[_IN_PHASES + 1] % _ALL_PHASES)
            or not inputs[_IN_PHASES + 2] % _ALL_PHASES
        ):
            self._try_all(inputs, (_POWERED if powered else NOTHING) | (_SPIN if spin else NOTHING))

    def _try_all(self, inputs: "array[int] | memoryview", shared: int) -> None:
        """Judge all three against the same healthy set."""
        condemned, credits = self.condemned, self._credits
        if not condemned:
            shared |= _THREE_HEALTHY
        for axle in range(3):
            found = shared | self._testimony(axle)
            if not inputs[_IN_PHASES + axle] % _ALL_PHASES:
                found |= _ILLEGAL
            credit = credits[axle] + look_up(_CREDIT_CHANGES, found, _EARNING)
            if credit <= 0:
                credit = 0
                condemned |= 1 << axle
            elif credit >= _FULL_CREDIT:
                credit = _FULL_CREDIT
                condemned &= ~(1 << axle)
            credits[axle] = credit
        self.condemned = condemned

    def _testimony(self, axle: int) -> int:
        """The findings of the healthy others, or of both others if none at all is healthy."""
        tachometers = self._tachometers
        witnesses = (self.condemned ^ ALL_TACHOMETERS or ALL_TACHOMETERS) & ~(1 << axle)
        if not witnesses:
            return _ALONE
        by_any, by_every = NOTHING, _UNANIMOUS
        for other in range(3):
            if witnesses >> other & 1:
                found = _findings(tachometers[axle], tachometers[other])
                by_any |= found
                by_every &= found
        return by_any & ~_UNANIMOUS | by_every | (_CONDEMNED if self.condemned >> axle & 1 else NOTHING)
