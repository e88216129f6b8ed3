"""The train interface on CAN (TIU-1). hil/tiu/signals.py describes the frames.

A frame is a 29-bit identifier in four bytes, little-endian, and then eight data bytes. Fields are packed as 16-bit
halves, because a Pico allocates integers of 31 bits.
"""

from struct import pack_into

from firmware.records import (
    BRAKE_CONFIRMED,
    DOORS_CLOSED,
    DRIVE,
    LIMIT_KMH,
    MODE,
    ORDERS,
    OUT_CLOCKING,
    OUT_FUSE_BLOWN,
    OUT_PERMITS,
    OUT_TRIP,
    REASON,
    SPEED_MM_S,
    STATUS,
    TRAIN_LINK_DOWN,
)
from firmware.settings import CAN, PARALLEL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FRAME_BYTES = 12
DATA = 4  # where a frame's data begin

# The lower identifier wins the bus. A board adds its identity to that of each frame which it sends.
ORDERS_ID = 0x0A700100
STATUS_ID = 0x0A700200
MOTION_ID = 0x0A700600

TRAIN_CONTACTS = DOORS_CLOSED | BRAKE_CONFIRMED | DRIVE  # in the status frame's first byte; its counter is the second
SILENT_CYCLES = 5  # 100 ms: two frames in a row may be lost, even if the train computer's cycle drifts across ours


def new_frame(identifier: int) -> bytearray:
    """A frame with data of zero."""
    frame = bytearray(FRAME_BYTES)
    pack_into("<I", frame, 0, identifier)
    return frame


def identifier_of(frame: "bytes | bytearray | memoryview") -> int:
    """A frame's identifier."""
    return frame[0] | frame[1] << 8 | frame[2] << 16 | (frame[3] & 0x1F) << 24


class TrainLink:
    """One board's end of the link to the train computer. It is down until status frames have come."""

    def __init__(self, identity: int, wiring: int, word: int, others: "Any") -> None:
        """The orders' frame carries this `word` of the decision. `others` are up to two identifiers, with packers."""
        self.frames = [new_frame(ORDERS_ID + identity)] + [new_frame(other[0] + identity) for other in others]
        self._word = word
        self._others = others
        self._sends = wiring != PARALLEL
        self._listens = wiring == CAN
        self._counter = 0
        self._their_counter = -1
        self._in_sequence = False
        self._silent_cycles = SILENT_CYCLES
        self._reported = 0
        self._steady = 0

    def receive(self, frame: "bytes | bytearray | memoryview") -> None:
        """Takes any frame from the bus. A status frame counts if its counter, and that of the one before, went up."""
        if identifier_of(frame) != STATUS_ID:
            return
        counter = frame[DATA + 1]
        if counter == self._their_counter:  # CAN may deliver a frame twice
            return
        in_sequence = self._their_counter >= 0 and (counter - self._their_counter) & 0xFF < SILENT_CYCLES
        reported = frame[DATA] & TRAIN_CONTACTS
        if in_sequence and self._in_sequence:
            # The boards may be a frame apart. A contact that changed with every frame would then differ between them
            # for good, so it follows only two frames that agree (CMP-7).
            changing = reported ^ self._reported
            self._steady = self._steady & changing | reported & ~changing
            self._silent_cycles = 0
        self._their_counter = counter
        self._in_sequence = in_sequence
        self._reported = reported

    def contacts(self, wired: int) -> int:
        """The input record's contacts. Call it once a cycle. While the link is down, the train's contacts are open."""
        if not self._listens:
            return wired & ~TRAIN_LINK_DOWN
        cab = wired & ~(TRAIN_CONTACTS | TRAIN_LINK_DOWN)
        if self._silent_cycles == SILENT_CYCLES:
            self._steady = 0
            return cab | TRAIN_LINK_DOWN
        self._silent_cycles += 1
        return cab | self._steady

    def transmit(self, outputs: "memoryview", decision: "memoryview") -> int:
        """Fills `frames` for this cycle, and returns how many of them are to be sent."""
        if not self._sends:
            return 0
        self._counter = counter = (self._counter + 1) & 0xF
        frames = self.frames
        orders = (
            decision[ORDERS] | outputs[OUT_PERMITS] << 3 | outputs[OUT_CLOCKING] << 6 | outputs[OUT_FUSE_BLOWN] << 7
        )
        cause = decision[REASON] | decision[MODE] << 5
        status = decision[STATUS] | outputs[OUT_TRIP] << 12
        word = decision[self._word] if decision[self._word] > 0 else 0
        pack_into("<BBHHH", frames[0], DATA, orders, cause, status, word & 0xFFFF, word >> 16 | counter << 12)
        count = 1
        for _, pack in self._others:
            pack(frames[count], decision)
            count += 1
        return count


def _pack_motion(frame: bytearray, decision: "memoryview") -> None:
    pack_into("<iH", frame, DATA, decision[SPEED_MM_S], decision[LIMIT_KMH])


MOTION = (MOTION_ID, _pack_motion)  # speed and limit, for any train (SYS-4)
