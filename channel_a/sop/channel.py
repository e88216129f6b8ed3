"""SOP's share of a cycle: it listens to the loop, and gives the core its verdict."""

from channel_a.core.agreement import Agreement
from channel_a.core.channel import Core
from channel_a.core.compiler import const, micropython
from channel_a.sop.decoder import Decoder
from channel_a.sop.memory import memory_word, merge_memories, restore_memory
from channel_a.sop.mode import NO_MODE, TA, TB, TBN, TN, TR, ModeSelector, mode_limit_kmh
from channel_a.sop.track import Track
from channel_a.sop.vigilance import Vigilance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a.core.compiler import Record

# Words of the input record.
_IN_BITS = const(1)
_IN_COUNT = const(2)
_IN_RELAYED = const(10)

# Words of the measurement record.
_SPEED_MM_S = const(0)
_HEARD = const(2)
_RELAYED = const(3)
_MEMORY = const(6)

_RETURNING = const(1 << 20)  # a flag of the memory word
_LINK_DOWN = const(-1)  # in place of a relayed word
_MESSAGE_MASK = const((1 << 26) - 1)

# The mode switch among the contacts.
_SWITCH_AT = const(4)
_SWITCH_MASK = const(0b11111)

# Words of the decision record.
_BLOCK = const(8)
_STEP_KMH = const(9)
_NEXT_KMH = const(10)
_DISTANCE_M = const(11)
_FREE_BLOCKS = const(12)
_TELEGRAM = const(13)
_BLANK = const(-1)

# Status.
_RECEPTION = const(4)
_P20_GRANTED = const(8)
_BARRED = const(32)
_ACTIVE = const(1024)

# Reasons.
_FAR_CAB_LINK = const(4)
_MODE_REFUSED = const(11)
_STOP_0N = const(13)
_VIGILANCE = const(14)
_STOP_0P = const(15)
_NO_INFORMATION = const(16)
_NOT_ACTIVATED = const(17)

_CARRIER_BITS = const(12)  # half of what a cycle brings
_RETURNING_CYCLES = const(10)
_STANDSTILL_MM_S = const(60)

# In mm/s a cycle. With the metro's settings: just under what its weakest sound brake gives (SUP-2).
_DEMAND_BY_SLOPE = (0, 6, 10)


class Channel(Core):
    """Channel A under SOP. Its records have 11, 7 and 14 words."""

    def power_up(self) -> None:
        self._decoder = Decoder()
        self._carrier_cycles = _RETURNING_CYCLES
        self._selector = ModeSelector()
        self._vigilance = Vigilance()
        self._track = Track()

    def restart(self) -> None:
        self._selector.restart()
        self._vigilance.restart()
        self._track.restart()
        self._memories_merged = False

    def restore(self, memory: int) -> None:
        restore_memory(self._track.place, self._track.bar, memory)

    def hold(self, decision: "Record") -> None:
        Core.hold(self, decision)
        _show_track(self._track, decision)
        decision[_BLOCK] = _BLANK

    @micropython.native
    def sense(self, inputs: "Record", mine: "Record", sampled: bool) -> int:
        count = inputs[_IN_COUNT]
        returning = 0
        if count >= _CARRIER_BITS:
            mine[_HEARD] = self._decoder.feed(inputs[_IN_BITS], count)
            if self._carrier_cycles < _RETURNING_CYCLES:
                self._carrier_cycles += 1
                returning = _RETURNING
        else:
            self._decoder.restart()
            self._carrier_cycles = mine[_HEARD] = 0
        mine[_RELAYED] = inputs[_IN_RELAYED]
        track = self._track
        if sampled and mine[_SPEED_MM_S] > _STANDSTILL_MM_S:
            track.place.placed = False
        return memory_word(track.place, track.bar) | returning

    @micropython.native
    def judge(self, agreed: Agreement, mine: "Record", theirs: "Record", decision: "Record") -> int:
        track, verdict = self._track, self.verdict
        track.returning = (mine[_MEMORY] | theirs[_MEMORY]) & _RETURNING != 0
        if not self._memories_merged:
            merge_memories(track.place, track.bar, mine[_MEMORY], theirs[_MEMORY])
            self._memories_merged = True

        switch = agreed.contacts.word >> _SWITCH_AT & _SWITCH_MASK
        verdict.service = mode_refused = self._selector.follow(switch, agreed.standstill)
        verdict.mode = mode = self._selector.mode
        verdict.refusal = _MODE_REFUSED if mode_refused or mode == NO_MODE else 0
        verdict.backwards = turning_back = mode == TBN
        if turning_back != track.place.reversed and mode != NO_MODE:
            track.turn_round()

        p20_granted = self._vigilance.grants(agreed.contacts.first_button, mode, track.limit_kmh)
        source = _RELAYED if turning_back else _HEARD
        decision[_TELEGRAM] = word = _common_word(mine[source], theirs[source])
        track.update(agreed, word, mode, p20_granted)
        # P20 does not pass a 0n, and in a turnback only gets the train out of a gap (SUP-7).
        on_sight = p20_granted and (track.may_leave_gap() if turning_back else not track.barred)
        verdict.limit_kmh = limit_kmh = mode_limit_kmh(mode, track.limit_kmh, on_sight)
        verdict.restriction = 0 if limit_kmh else _restriction(track, mode)
        verdict.demand = _DEMAND_BY_SLOPE[track.place.slope]
        verdict.sides = track.door_sides if track.informed and (mode == TR or mode == TA) else 0

        # A turnback that has lost the far cab is braked to standstill (SUP-8).
        if turning_back and (mine[_RELAYED] == _LINK_DOWN or theirs[_RELAYED] == _LINK_DOWN):
            verdict.fault = _FAR_CAB_LINK
        elif verdict.fault and (agreed.standstill or mode == TN):
            verdict.fault = 0

        return _show_track(track, decision) | (_P20_GRANTED if p20_granted else 0)


def _common_word(mine: int, theirs: int) -> int:
    """The message that both have heard, with the fewer copies; else 0."""
    fewer = mine if mine < theirs else theirs
    return 0 if fewer < 0 or (mine ^ theirs) & _MESSAGE_MASK else fewer


def _restriction(track: Track, mode: int) -> int:
    """Why the limit is 0, for the cab (CAB-1) and the recorder (REC-1)."""
    if track.barred:
        return _STOP_0N
    if mode == TB:
        return _VIGILANCE
    if track.informed:
        return _STOP_0P
    return _NO_INFORMATION if track.place.active else _NOT_ACTIVATED


def _show_track(track: Track, decision: "Record") -> int:
    """Write the line ahead for the cab (CAB-1), and return the track's status bits. Stale information is not shown."""
    decision[_BLOCK] = track.place.home
    status = _ACTIVE if track.place.active else 0
    if track.barred:
        status |= _BARRED
    if not track.informed:
        decision[_STEP_KMH] = decision[_NEXT_KMH] = decision[_DISTANCE_M] = decision[_FREE_BLOCKS] = _BLANK
        return status
    decision[_STEP_KMH] = limit_kmh = track.limit_kmh
    decision[_NEXT_KMH] = next_kmh = track.next_kmh
    decision[_DISTANCE_M] = track.place.left_mm // 1000 if 0 <= next_kmh < limit_kmh else _BLANK
    decision[_FREE_BLOCKS] = track.free_blocks
    return status | _RECEPTION if track.freshness.is_recent() else status
