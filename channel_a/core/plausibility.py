"""The tachometers are scored against each other. A lasting doubt condemns; a slip or slide does not (ODO-5)."""

from channel_a.core.compiler import const, micropython
from channel_a.core.tachometer import Tachometer

# By the set of condemned tachometers: fewer than two are healthy (ODO-4).
HAS_FAILED = (False, False, False, True, False, True, True, True)
ALL_THREE = const(0b111)

# Illegal phases condemn in 0.26 s, a contradiction in 1.4 s and straying in 10 s. Agreement redeems in 3.3 s.
CONDEMNING_SCORE = const(500)
_ILLEGAL_PHASES_POINTS = const(40)
_CONTRADICTION_POINTS = const(7)
_STRAYING_POINTS = const(1)
_AGREEMENT_POINTS = const(-3)

_CLEARLY_MOVING_MM_S = const(500)
_LAG_MM_S = const(500)
_LAG_DIVISOR = const(16)
_REDEEMING_MM_S = const(1000)
_MATCH_MM_S = const(150)
_MATCH_DIVISOR = const(20)


@micropython.native
def are_beyond_doubt(one: Tachometer, two: Tachometer, three: Tachometer) -> bool:
    """Whether three healthy tachometers have no score, and read so alike that none can get one short of a spin."""
    if one.score or two.score or three.score or one.illegal or two.illegal or three.illegal:
        return False
    reading_mm_s = one.reading_mm_s
    return abs(two.reading_mm_s - reading_mm_s) + abs(three.reading_mm_s - reading_mm_s) < _CLEARLY_MOVING_MM_S


def judge(own: Tachometer, left: Tachometer, right: Tachometer, condemned: int, powered: bool, spin: bool) -> int:
    """Score one tachometer against the other two. Returns its bit if it is now condemned."""
    score = own.score
    if condemned & own.bit:
        score += _points_of_condemned(own, left, right, condemned)
    elif not HAS_FAILED[condemned]:
        score += _points_of_healthy(own, left, right, condemned, powered, spin)
    if score <= 0:
        own.score = 0
        return 0
    if score >= CONDEMNING_SCORE:
        own.score = CONDEMNING_SCORE
        return own.bit
    own.score = score
    return condemned & own.bit


def _points_of_healthy(
    own: Tachometer, left: Tachometer, right: Tachometer, condemned: int, powered: bool, spin: bool
) -> int:
    """A lost phase or a dead sensor must not pass for standstill (ODO-4)."""
    if own.illegal:
        return _ILLEGAL_PHASES_POINTS
    # A condemned tachometer is no witness: the healthy one speaks for both.
    if condemned & left.bit:
        left = right
    elif condemned:
        right = left
    size, least, greatest = own.size_mm_s, left.size_mm_s, right.size_mm_s
    if least > greatest:
        least, greatest = greatest, least

    if size == 0 and greatest >= _CLEARLY_MOVING_MM_S:
        return _CONTRADICTION_POINTS
    opposed = left.backwards == right.backwards != own.backwards
    if opposed and size >= _CLEARLY_MOVING_MM_S and least >= _CLEARLY_MOVING_MM_S:
        return _CONTRADICTION_POINTS
    if spin and not condemned and size > greatest:
        return _STRAYING_POINTS
    # Of two under traction, the slower may well be right.
    if not (condemned and powered) and least - size > _LAG_MM_S + least // _LAG_DIVISOR:
        return _STRAYING_POINTS
    return _AGREEMENT_POINTS


def _points_of_condemned(own: Tachometer, left: Tachometer, right: Tachometer, condemned: int) -> int:
    """Only agreement on the move redeems, since a dead sensor agrees with any train that stands."""
    if own.illegal:
        return CONDEMNING_SCORE
    if own.size_mm_s >= _REDEEMING_MM_S and (_vouches(left, own, condemned) or _vouches(right, own, condemned)):
        return _AGREEMENT_POINTS
    return _STRAYING_POINTS


def _vouches(witness: Tachometer, own: Tachometer, condemned: int) -> bool:
    if condemned & witness.bit and condemned != ALL_THREE:
        return False
    return abs(own.reading_mm_s - witness.reading_mm_s) <= _MATCH_MM_S + witness.size_mm_s // _MATCH_DIVISOR
