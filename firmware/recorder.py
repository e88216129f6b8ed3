"""The event recorder (REC-1). Each record is the whole recorded state, so one that is damaged spoils no other."""

import sys
from struct import pack_into

from firmware.crc import words
from firmware.log_format import CRC, FIELD_COUNT, LAST_SLOT, SLOT_BYTES, pack, seal
from firmware.records import (
    BUTTON,
    LIMIT_KMH,
    MANUAL_LEFT,
    MANUAL_RELEASE,
    MANUAL_RIGHT,
    MODE,
    ORDERS,
    OUT_FUSE_BLOWN,
    OUT_PERMITS,
    OUT_TRIP,
    READY,
    REASON,
    RUN,
    SERVICE_BRAKE,
    SPEED_MM_S,
    STATUS,
)

if sys.implementation.name != "micropython":
    from firmware.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_QUIET_CYCLES = const(3000)  # a record at least once a minute dates a loss of power
_CYCLE_MASK = const(0x1FFFFFFF)  # 124 days; one more than this is still a small integer
_QUEUE_RECORDS = const(4)
_RECORDED_STATUS = READY | MANUAL_RELEASE | 8 | 32  # with two of the system's bits
_RECORDED_CONTACTS = BUTTON | MANUAL_LEFT | MANUAL_RIGHT


class Recorder:
    """Makes a record in each cycle in which the recorded state changes.

    A store has `last_power_up`, `nearly_full` (there is room for one more record at most) and `append(record)`.
    """

    def __init__(self, identity: int, store: "Any", system: int, signal_word: int, place_word: int) -> None:
        """The two words are the decision's. A new signal makes a record, and a new place does not.

        A system without a place gives 0 for `place_word`.
        """
        self._identity = identity
        self._system = system
        self._signal_word = signal_word
        self._place_word = place_word
        self._fields = words(FIELD_COUNT)
        self._store = store
        self._power_up = store.last_power_up % 0xFFFF + 1
        self._queue = [bytearray(SLOT_BYTES) for _ in range(_QUEUE_RECORDS)]
        self._oldest = 0
        self.waiting = 0  # records in the queue
        self._cycle = -1
        self._due = 0
        self._state = -1
        self._cause = -1

    def note(self, outputs: "memoryview", decision: "memoryview", contacts: int) -> None:
        """Looks at one cycle's result. Touches only RAM."""
        self._cycle = cycle = (self._cycle + 1) & _CYCLE_MASK
        status = decision[STATUS] & _RECORDED_STATUS
        service = decision[ORDERS] & SERVICE_BRAKE
        permits = outputs[OUT_PERMITS]
        if not status & READY:  # the self-test works the run relay eight times, and counts as one braking
            permits &= ~RUN
        contacts &= _RECORDED_CONTACTS
        trip, blown, signal = outputs[OUT_TRIP], outputs[OUT_FUSE_BLOWN], decision[self._signal_word] & 0xFF
        state = contacts << 12 | blown << 11 | trip << 7 | decision[MODE] << 4 | service << 2 | permits
        cause = (decision[REASON] << 16 if service else 0) | signal << 8 | status
        if state == self._state and cause == self._cause and cycle != self._due:
            return
        self._state = state
        self._cause = cause
        self._due = (cycle + _QUIET_CYCLES) & _CYCLE_MASK
        half_kmh = min((decision[SPEED_MM_S] * 9 + 625) // 1250, 0x3FF)
        place = decision[self._place_word] + 1 if self._place_word else 0
        fields = self._fields
        pack_into("<8i", fields, 0, self._power_up, cycle, self._system, self._identity, permits, service, trip, blown)
        pack_into("<5i", fields, 32, contacts, decision[REASON], decision[MODE], half_kmh, decision[LIMIT_KMH])
        pack_into("<3i", fields, 52, status, signal, place)
        self.waiting = min(self.waiting + 1, _QUEUE_RECORDS)
        pack(self._queue[(self._oldest + self.waiting - 1) % _QUEUE_RECORDS], fields)

    def flush(self, flash_was_used: bool = False) -> None:
        """Stores the oldest record that waits. A store that fails never stops the cycle.

        If this cycle has had its page program, the record waits on, unless the next one would find no room.
        """
        if not self.waiting or (flash_was_used and self.waiting < _QUEUE_RECORDS):
            return
        record = self._queue[self._oldest]
        self._oldest = (self._oldest + 1) % _QUEUE_RECORDS
        self.waiting -= 1
        if self._store.nearly_full:
            record[CRC - 1] |= LAST_SLOT
        seal(record)
        try:
            self._store.append(record)
        except OSError:
            pass
