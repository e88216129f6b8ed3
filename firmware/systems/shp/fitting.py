"""How SHP fits into the cycle. It has no link, and stores nothing."""

from comparator.one_off import OneOff
from firmware.systems.shp.words import EVENT, PROMPTS
from firmware.tiu import MOTION

CODE = 1
RECORD_WORDS = (10, 7, 9)
REPORTED_WORDS = (PROMPTS, PROMPTS, 0)
Link = None


def tolerances() -> "list[OneOff]":
    return [OneOff(EVENT)]


def can_frames(design_speed_kmh: int) -> "tuple[object, ...]":
    return (MOTION,)


def restorable(word: int) -> int:
    return word


def worth_storing(word: int, stored: int) -> bool:
    return False
