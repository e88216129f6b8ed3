"""How SOP fits into the cycle: its records, tolerance, link, CAN frame, log fields and memory word."""

import sys
from struct import pack_into

from comparator.repeated import Repeated
from firmware.memory_format import LOST
from firmware.records import LIMIT_KMH, SPEED_MM_S
from firmware.systems.sop.far_cab import FarCabLink
from firmware.systems.sop.words import BLOCK, CAB_ID, DISTANCE_M, FREE_BLOCKS, HEARD, NEXT_KMH, STEP_KMH, TELEGRAM
from firmware.tiu import DATA, MOTION

if sys.implementation.name != "micropython":
    from firmware.viper import const

CODE = 0
RECORD_WORDS = (11, 7, 14)
REPORTED_WORDS = (TELEGRAM, STEP_KMH, BLOCK)
Link = FarCabLink

_MESSAGE = const((1 << 26) - 1)
_CAB_SERVES_TO_KMH = const(100)  # its speed ends at 235 km/h, which no such train reaches

# The memory word
_PLACED = const(1 << 24)  # the train stands at `home`
_REVERSED = const(1 << 10)
_PLACE = const(0x1FF)  # home + 1
_BAR_SHIFT = const(11)  # barred_by + 1
_NO_ADDRESS = const(257)  # barred, by no known address
_FAR_BLOCKS = const(8)


def tolerances() -> "list[Repeated]":
    return [Repeated(HEARD, _MESSAGE)]


def can_frames(design_speed_kmh: int) -> "tuple[object, ...]":
    cab = (CAB_ID, _pack_cab)
    return (cab,) if design_speed_kmh <= _CAB_SERVES_TO_KMH else (cab, MOTION)


def _pack_cab(frame: bytearray, decision: "memoryview") -> None:
    """CAB-1."""
    speed = decision[SPEED_MM_S] if decision[SPEED_MM_S] < 0xFFFF else 0xFFFF
    here = decision[LIMIT_KMH] & 0x7F | (decision[BLOCK] & 0x1FF) << 7
    ahead = decision[DISTANCE_M] & 0x7FF | (decision[FREE_BLOCKS] & 0x1F) << 11
    pack_into("<HHbbH", frame, DATA, speed, here, decision[STEP_KMH], decision[NEXT_KMH], ahead)


def restorable(word: int) -> int:
    """The word, or for an impossible one `LOST`, which to SOP says: barred by no known address (SUP-7)."""
    return word if word & _PLACE <= 256 and word >> _BAR_SHIFT & _PLACE <= _NO_ADDRESS else LOST


def worth_storing(word: int, stored: int) -> bool:
    """A 0n and the train's rough place outlast the power (SUP-7)."""
    if (word ^ stored) & (_REVERSED | _PLACED | (_PLACE if word & _PLACED else 0)):
        return True
    bar, stored_bar = word >> _BAR_SHIFT & _PLACE, stored >> _BAR_SHIFT & _PLACE
    return _is_far(word & _PLACE, stored & _PLACE) or _is_far(bar, stored_bar)


def _is_far(one: int, other: int) -> bool:
    """Each is an address + 1, or else 0 or `_NO_ADDRESS`, which are far from all but themselves."""
    if 0 < one < _NO_ADDRESS and 0 < other < _NO_ADDRESS:
        return _FAR_BLOCKS <= (one - other) & 0xFF <= 256 - _FAR_BLOCKS
    return one != other
