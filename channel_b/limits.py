"""The supervised limit: the lowest of the track's, the mode's and the train's (SUP-6)."""

from .compiler import const, micropython
from .conditions import BARRED, IN_TBN, P20_GRANTED
from .track import Track

_P20_KMH = const(20)  # no design speed is lower
_TURNBACK_KMH = const(35)


def _lifted_kmh(facts: int, track: Track) -> int:
    """What P20 makes of a limit of 0. It only gets a train that turns back out of a gap (SUP-8)."""
    lifted = track.in_gap() if facts & IN_TBN else not facts & BARRED
    return _P20_KMH if lifted else 0


class Limits:
    """The limits of one train."""

    def __init__(self, design_speed_kmh: int) -> None:
        # How much of the track's limit each mode may use
        self._ceilings_kmh = [
            0,  # none
            0,  # TN
            design_speed_kmh,  # TR
            design_speed_kmh,  # TA
            0,  # TB runs on P20 alone
            min(_TURNBACK_KMH, design_speed_kmh),  # TBN
        ]

    @micropython.native
    def supervised_kmh(self, facts: int, mode: int, track: Track) -> int:
        """P20 lifts a limit of 0, so that a train can draw up to a signal (SUP-10), but never past 0n (SUP-7)."""
        limit_kmh = min(track.limit_kmh, self._ceilings_kmh[mode])
        return _lifted_kmh(facts, track) if limit_kmh == 0 and facts & P20_GRANTED else limit_kmh
