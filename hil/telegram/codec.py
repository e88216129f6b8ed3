"""The host's own telegram codec, a third beside the channels' (TEL-2, TEL-3, TEL-5, TEL-9).

The layout is in docs/systems/sop/telegrams.md.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import crcmod
from bitstring import Bits, pack

Format = Literal["sop3", "sop2w"]

BIT_RATE = 1200
MARKER = "111111110"
LENGTH: dict[Format, int] = {"sop3": 47, "sop2w": 37}
STEPS: dict[Format, tuple[str, ...]] = {  # in the order of their codes
    "sop3": ("0n", "0p", "20", "30", "35", "40", "45", "50", "55", "60", "65", "70", "75", "80", "85"),
    "sop2w": ("0", "20", "35", "58", "76", "85", "0n"),
}
PAGE_FREE, PAGE_CORRECTION, PAGE_CLOCK_COARSE, PAGE_CLOCK_FINE, PAGE_DWELL = range(5)
ORDER_NONE, ORDER_HOLD, ORDER_SKIP, ORDER_RECALL, ORDER_TURN_BACK = range(5)
P_SLOPE_UNIT = 320  # an SOP-3 P's value is this times its class of slope, plus its length
P_DESCENTS_PERMIL = {1: 30, 2: 10}  # the steepest descent that a class of slope allows; class 0 promises nothing
SOP2W_UNKNOWN_LENGTH_M = 310  # longer than any block; a receiver reads it as it does 0

_MESSAGE_BITS: dict[Format, int] = {"sop3": 26, "sop2w": 17}
_CHECK_BITS = 7
_GROUP_BITS = 6
# crcmod has no 7-bit CRC. Dividing by x · g(x) gives the same remainder, shifted left by one.
_crc8 = crcmod.mkCrcFun(0b11000101 << 1, initCrc=0, rev=False)


@dataclass(frozen=True, slots=True)
class Step:
    """A step telegram. SOP-2W has no room for `free` and `order`, and leaves them out."""

    address: int
    step: str
    format: Format = "sop3"
    doors: int = 0
    next: str | None = None
    free: int = 0
    order: int = ORDER_NONE


@dataclass(frozen=True, slots=True)
class Page:
    """A P, or on SOP-3 one of the pages for ATO. A P's value is `p_value`; on SOP-2W, the length in metres."""

    address: int
    value: int = 0
    format: Format = "sop3"
    page: int = PAGE_FREE

    @property
    def slope(self) -> int:
        """A P's class of slope, as a receiver reads it."""
        slope = self.value // P_SLOPE_UNIT
        return slope if slope in P_DESCENTS_PERMIL else 0

    @property
    def length_m(self) -> int:
        """The length of a P's block, as a receiver reads it; 0 if unknown."""
        length_m = self.value - P_SLOPE_UNIT * self.slope
        return length_m if length_m < (P_SLOPE_UNIT if self.format == "sop3" else SOP2W_UNKNOWN_LENGTH_M) else 0


Telegram = Step | Page


def p_value(length_m: int, slope: int = 0) -> int:
    """The value of a P. Only SOP-3 has room for a slope other than 0."""
    if not 0 <= length_m < P_SLOPE_UNIT or slope not in (0, *P_DESCENTS_PERMIL):
        raise ValueError(f"a P holds 0 to {P_SLOPE_UNIT - 1} m and slope 0, 1 or 2, not {length_m} m and slope {slope}")
    return P_SLOPE_UNIT * slope + length_m


def step_kmh(step: str) -> int:
    """The speed that a step allows."""
    return 0 if step.startswith("0") else int(step)


def step_name(step: str | int, format: Format) -> str:
    """A step as `STEPS` spells it. 0 and 0p are the same step in either format."""
    name = str(step).strip().lower()
    if name in ("0", "0p"):
        return "0p" if format == "sop3" else "0"
    if name not in STEPS[format]:
        valid = sorted(STEPS[format], key=step_kmh)
        nearest = ""
        if name.isdecimal() and len(name) < 9:
            nearest = f"the nearest is {min(valid, key=lambda other: abs(step_kmh(other) - int(name)))}; "
        raise ValueError(f"{step} is not a step of {format}; {nearest}the steps are {', '.join(valid)}")
    return name


def to_message(telegram: Telegram) -> int:
    """A telegram's message bits, as the low 26 bits of a heard word hold them."""
    sop3 = telegram.format == "sop3"
    if isinstance(telegram, Page):
        if not sop3 and telegram.page != PAGE_FREE:
            raise ValueError("SOP-2W has no page but P")
        body = (
            pack("u4, u3, u10", 15, telegram.page, telegram.value) if sop3 else pack("u3, u5", 7, telegram.value // 10)
        )
    else:
        steps = STEPS[telegram.format]
        code = steps.index(step_name(telegram.step, telegram.format))
        after = len(steps) if telegram.next is None else steps.index(step_name(telegram.next, telegram.format))
        if sop3:
            body = pack("u4, u2, u4, u4, u3", code, telegram.doors, after, telegram.free, telegram.order)
        else:
            body = pack("u3, u2, u3", code, telegram.doors, after)
    return int((pack("u1, u8", int(sop3), telegram.address) + body).bin, 2)


@lru_cache(maxsize=4096)
def from_message(message: int) -> Telegram:
    """The telegram in a message, or in a heard word that is not 0."""
    message &= (1 << _MESSAGE_BITS["sop3"]) - 1
    format: Format = "sop3" if message >> 25 else "sop2w"
    steps = STEPS[format]
    bits = pack(f"u{_MESSAGE_BITS[format]}", message)
    address, code, doors, after, free, order = _fields(bits, format)
    if code < len(steps):
        return Step(address, steps[code], format, doors, steps[after] if after < len(steps) else None, free, order)
    if format == "sop3":
        return Page(address, message & 0x3FF, format, message >> 10 & 7)
    return Page(address, (message & 0x1F) * 10, format)


def _fields(bits: Bits, format: Format) -> list[int]:
    layout = "pad1, u8, u4, u2, u4, u4, u3" if format == "sop3" else "pad1, u8, u3, u2, u3"
    return [*(int(field) for field in bits.unpack(layout)), 0, 0][:6]  # type: ignore[arg-type]


def _on_the_line(message: int, format: Format) -> str:
    check = _crc8(message.to_bytes(4, "big")) >> 1
    codeword = pack(f"u{_MESSAGE_BITS[format]}, u{_CHECK_BITS}", message, check)
    groups = (group + ~group[-1:] if len(group) == _GROUP_BITS else group for group in codeword.cut(_GROUP_BITS))
    return MARKER + "".join(group.bin for group in groups)


@lru_cache(maxsize=4096)
def encode(telegram: Telegram) -> str:
    """A telegram's bits, as 0 and 1 in the order they are sent."""
    return _on_the_line(to_message(telegram), telegram.format)


def decode(bits: str) -> Telegram | None:
    """The telegram that exactly these bits are, or None. This is frame and code check, without repetition."""
    format = next((name for name, length in LENGTH.items() if length == len(bits)), None)
    if format is None or bits[len(MARKER)] != "01"[format == "sop3"]:
        return None
    body = bits[len(MARKER) :]
    codeword = "".join(body[at : at + _GROUP_BITS] for at in range(0, len(body), _GROUP_BITS + 1))
    message = int(codeword[:-_CHECK_BITS], 2)
    return from_message(message) if _on_the_line(message, format) == bits else None
