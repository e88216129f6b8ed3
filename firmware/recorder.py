"""The event recorder (REC-1). Each record is the whole recorded state, so one that is damaged spoils no other."""

from struct import pack_into

from firmware.log_format import FIELDS, KEPT_BYTES, LAST_SLOT, LOG_BYTES, SLOT_BYTES, SOURCE, rewrite, seal, survey
from firmware.records import (
    BARRED,
    BLOCK,
    LIMIT_KMH,
    MANUAL_LEFT,
    MANUAL_RELEASE,
    MANUAL_RIGHT,
    MODE,
    ORDERS,
    OUT_FUSE_BLOWN,
    OUT_PERMITS,
    OUT_TRIP,
    P20,
    P20_GRANTED,
    READY,
    REASON,
    RUN,
    SERVICE_BRAKE,
    SPEED_MM_S,
    STATUS,
    STEP_KMH,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_QUIET_CYCLES = 3000  # a record at least once a minute dates a loss of power
_CYCLE_MASK = 0x1FFFFFFF  # 124 days; one more than this is still a small integer
_QUEUE_RECORDS = 4
_RECORDED_STATUS = READY | P20_GRANTED | BARRED | MANUAL_RELEASE
_MANUAL = MANUAL_LEFT | MANUAL_RIGHT


class Recorder:
    """Makes a record in each cycle in which the recorded state changes.

    A store has `last_power_up`, `nearly_full` (there is room for one more record at most) and `append(record)`.
    """

    def __init__(self, identity: int, store: "Any") -> None:
        self._identity = identity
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
        state = permits | service << 2 | decision[MODE] << 4 | outputs[OUT_TRIP] << 7 | outputs[OUT_FUSE_BLOWN] << 11
        state |= (contacts & P20) << 12 | (contacts & _MANUAL) << 4
        cause = status | (decision[STEP_KMH] & 0xFF) << 8 | (decision[REASON] << 16 if service else 0)
        if state != self._state or cause != self._cause or cycle == self._due:
            self._state = state
            self._cause = cause
            self._compose(decision)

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
            record[SOURCE] |= LAST_SLOT
        seal(record)
        try:
            self._store.append(record)
        except OSError:
            pass

    def _compose(self, decision: "memoryview") -> None:
        place = decision[LIMIT_KMH] | (decision[BLOCK] + 1) << 7
        half_kmh = min((decision[SPEED_MM_S] * 9 + 625) // 1250, 0xFF)
        source = decision[REASON] | self._identity << 5
        status, step = self._cause & 0xFF, decision[STEP_KMH]
        self.waiting = min(self.waiting + 1, _QUEUE_RECORDS)
        record = self._queue[(self._oldest + self.waiting - 1) % _QUEUE_RECORDS]
        pack_into(FIELDS, record, 0, self._power_up, self._cycle, self._state, status, step, place, half_kmh, source)
        self._due = (self._cycle + _QUIET_CYCLES) & _CYCLE_MASK


class FileStore:
    """A log in an ordinary file, for boards in virtual time. It is trimmed whenever it is full."""

    nearly_full = False

    def __init__(self, path: str) -> None:
        self._path = path
        size, self._end, self.last_power_up = survey(path)
        if not size or size != self._end:  # new, torn by a power cut, or with a Pico's blank slots
            self._end = rewrite(path, self._end, LOG_BYTES - SLOT_BYTES)
        self._file = open(path, "ab")

    def append(self, record: bytearray) -> None:
        """Adds a record. Only trimming allocates, once in 6143 records."""
        if self._end >= LOG_BYTES:
            self._end = rewrite(self._path, self._end, KEPT_BYTES)
            self._file.close()
            self._file = open(self._path, "ab")
        self._file.write(record)
        self._file.flush()
        self._end += SLOT_BYTES

    def read_all(self) -> bytes:
        """The log as it is stored."""
        with open(self._path, "rb") as file:
            return file.read()

    def close(self) -> None:
        """Frees the file. No record depends on this."""
        self._file.close()
