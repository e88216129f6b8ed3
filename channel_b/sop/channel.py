"""SOP's part of the cycle: the loop's words of the measurement, and the steps that lead to the verdict."""

from array import array

from ..core.channel import Core
from ..core.compiler import const, micropython
from ..core.conditions import NOTHING, look_up
from ..core.records import MEMORY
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
    REFUSED,
    RETURNING,
    STANDSTILL,
    UNKNOWN,
)
from .decoder import Decoder
from .modes import ModeSwitch, Vigilance
from .track import Track

# Input record
_IN_BITS = const(1)
_IN_COUNT = const(2)
_IN_RELAYED = const(10)

# Measurement record
_HEARD = const(2)
_RELAYED = const(3)
_MESSAGE_MASK = const((1 << 26) - 1)
_LINK_DOWN = const(-1)  # in place of a relayed word

# Decision record; the track fills the words between
_OUT_BLOCK = const(8)
_OUT_TELEGRAM = const(13)

# Reasons
_FAR_CAB_LINK = const(4)
_MODE_REFUSED = const(11)
_STOP_0N = const(13)
_VIGILANCE = const(14)
_STOP_0P = const(15)
_NO_INFORMATION = const(16)
_NOT_ACTIVATED = const(17)

_TN = const(1)  # the mode that the core knows as isolated
_CARRIER_BITS = const(12)  # half of what a cycle brings
_RETURNING_CALLS = const(10)
_P20_KMH = const(20)
_TURNBACK_KMH = const(35)
# By slope, a cycle: with the metro's settings 0.5, 0.8 and 1.0 m/s², just under what its weakest sound brake gives
_DEMANDS_MM_S = (0, 6, 10)

_LAMPS = RECEPTION | P20_GRANTED | BARRED | ACTIVE

# fmt: off
# Why the limit is 0
_RESTRICTIONS = (
    # all of   none of  reason
    (BARRED,   NOTHING, _STOP_0N),
    (IN_TB,    NOTHING, _VIGILANCE),
    (INFORMED, NOTHING, _STOP_0P),
    (ACTIVE,   NOTHING, _NO_INFORMATION),
)
# fmt: on


@micropython.native
def agreed_telegram(mine: "array[int] | memoryview", theirs: "array[int] | memoryview", turning_back: int) -> int:
    """A message counts only if both channels have it, and with the fewer copies (ODO-3).

    A train that turns back obeys what its far cab hears (SUP-8).
    """
    word = _RELAYED if turning_back else _HEARD
    one, other = mine[word], theirs[word]
    lower = one if one < other else other
    return lower if lower > 0 and not (one ^ other) & _MESSAGE_MASK else 0


def supervised_kmh(facts: int, track: Track) -> int:
    """As much of the track's limit as the mode may use (SUP-6).

    P20 lifts a limit of 0, so that a train can draw up to a signal (SUP-10), but never past 0n (SUP-7). It only gets a
    train that turns back out of a gap (SUP-8).
    """
    if facts & IN_TBN:
        limit_kmh = min(track.limit_kmh, _TURNBACK_KMH)
    else:
        limit_kmh = track.limit_kmh if facts & IN_TR_OR_TA else 0
    if limit_kmh or not facts & P20_GRANTED:
        return limit_kmh
    lifted = track.in_gap() if facts & IN_TBN else not facts & BARRED
    return _P20_KMH if lifted else 0


class Channel(Core):
    """One train's protection under SOP."""

    def power_up(self) -> None:
        self._decoder = Decoder()
        self._switch = ModeSwitch()
        self._vigilance = Vigilance()
        self._track = Track()
        self._returning_left = 0

    def restart(self) -> None:
        self._switch.restart()
        self._vigilance.restart()
        self._track.restart()
        self._reconciled = False

    def restore(self, memory: int) -> None:
        """Before any other call: take the memory word that the board had stored (SUP-7)."""
        self._track.restore(memory)

    def hold(self, decision: "array[int] | memoryview") -> None:
        """After a bad comparison, nothing is shown of the track (CMP-5)."""
        super().hold(decision)
        for word in range(_OUT_BLOCK, _OUT_TELEGRAM):
            decision[word] = UNKNOWN

    def sense(self, inputs: "array[int] | memoryview", mine: "array[int] | memoryview") -> int:
        """Decode the loop (TEL-4), pass on what the far cab hears, and return what outlasts a restart."""
        memory = self._track.memory(self.odometry.moving)
        count = inputs[_IN_COUNT]
        if count >= _CARRIER_BITS:
            mine[_HEARD] = self._decoder.feed(inputs[_IN_BITS], count)
            if self._returning_left:
                self._returning_left -= 1
                memory |= RETURNING
        else:
            self._decoder.restart()
            mine[_HEARD] = 0
            self._returning_left = _RETURNING_CALLS
        mine[_RELAYED] = inputs[_IN_RELAYED]
        return memory

    @micropython.native
    def judge(
        self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", decision: "array[int] | memoryview"
    ) -> None:
        """Follow the switch, P20 and the track, and give the verdict. Its `fault` is the far cab's latch (SUP-8)."""
        agreed, track, verdict = self.agreed, self._track, self.verdict
        if not self._reconciled:
            track.reconcile(mine[MEMORY], theirs[MEMORY])
            self._reconciled = True

        facts = self._switch.follow(STANDSTILL if agreed.standstill else 0, agreed.contacts)
        verdict.mode = mode = self._switch.mode
        verdict.backwards = turning_back = facts & IN_TBN
        facts |= self._vigilance.watch(agreed.contacts, mode, track.limit_kmh)
        decision[_OUT_TELEGRAM] = telegram = agreed_telegram(mine, theirs, turning_back)
        facts = track.follow(facts, agreed, telegram)
        track.show(facts, decision)

        verdict.limit_kmh = limit_kmh = supervised_kmh(facts, track)
        verdict.service = facts & REFUSED
        verdict.demand = _DEMANDS_MM_S[track.slope]
        verdict.sides = track.sides if facts & INFORMED and facts & IN_TR_OR_TA else 0
        if turning_back and (mine[_RELAYED] == _LINK_DOWN or theirs[_RELAYED] == _LINK_DOWN):
            verdict.fault = _FAR_CAB_LINK
        elif agreed.standstill or mode == _TN:
            verdict.fault = 0
        verdict.refusal = _MODE_REFUSED if facts & (REFUSED | NO_MODE) else 0
        verdict.restriction = 0 if limit_kmh else look_up(_RESTRICTIONS, facts, _NOT_ACTIVATED)
        verdict.status = facts & _LAMPS
