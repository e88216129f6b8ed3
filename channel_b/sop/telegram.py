"""What a message means to the vital logic, in either format (TEL-3, TEL-9, SUP-9)."""

from ..core.compiler import const
from .conditions import UNKNOWN
from .decoder import COPIES_SHIFT, SOP3_FORMAT

# Kinds of message
_SILENCE = const(0)
FREE = const(1)  # a P
STEP = const(2)

# A step's warnings
IS_0N = const(1 << 0)
NEXT_IS_0N = const(1 << 1)

_COPIES_TO_RELAX = const(3)
_ADDRESS_MASK = const(0xFF)
_BOTH_SIDES = const(3)
_SOP3_0N = const(0)
_SOP3_PAGE = const(15)  # as the next block's code: unknown
_SOP3_PAGE_P = const(0)
_SOP3_LENGTHS = const(320)  # a P's value is so many times its slope, plus its length in metres
_SOP3_P_VALUES = const(960)  # any from here up promises nothing
_SOP2W_0N = const(6)
_SOP2W_P = const(7)  # as the next block's code: unknown
_SOP2W_LENGTH_UNKNOWN = const(31)  # like 0: the second spelling gives every address a robust P (TEL-7)
_SOP3_KMH = (0, 0, 20, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, UNKNOWN)
_SOP2W_KMH = (0, 20, 35, 58, 76, 85, 0, UNKNOWN)


class Telegram:
    """The fields of the heard `word` last read. Only those of its `kind` are valid."""

    def __init__(self) -> None:
        self.word = self.address = self.length_mm = self.slope = 0
        self.step_kmh = self.sides = self.next_kmh = self.free_blocks = self.warnings = 0
        self.may_relax = False
        self.kind = _SILENCE

    def read(self, word: int) -> None:
        """Read a heard word. Two copies may only restrict (TEL-7)."""
        self.word = word
        self.may_relax = word >> COPIES_SHIFT == _COPIES_TO_RELAX
        if word & SOP3_FORMAT:
            self.kind = self._read_sop3(word)
        else:
            self.kind = self._read_sop2w(word) if word else _SILENCE

    def _read_sop3(self, word: int) -> int:
        self.address = word >> 17 & _ADDRESS_MASK
        code = word >> 13 & 0xF
        if code == _SOP3_PAGE:
            value = word & 0x3FF
            if value >= _SOP3_P_VALUES:
                value = 0
            self.slope = value // _SOP3_LENGTHS
            self.length_mm = value % _SOP3_LENGTHS * 1000
            return FREE if word >> 10 & 0x7 == _SOP3_PAGE_P else _SILENCE  # the other pages are for ATO
        next_code = word >> 7 & 0xF
        self.step_kmh = _SOP3_KMH[code]
        self.sides = word >> 11 & _BOTH_SIDES
        self.next_kmh = _SOP3_KMH[next_code]
        self.warnings = (IS_0N if code == _SOP3_0N else 0) | (NEXT_IS_0N if next_code == _SOP3_0N else 0)
        self.free_blocks = word >> 3 & 0xF
        return STEP

    def _read_sop2w(self, word: int) -> int:
        self.address = word >> 8 & _ADDRESS_MASK
        code = word >> 5 & 0x7
        if code == _SOP2W_P:
            tens_of_m = word & 0x1F
            self.slope = 0
            self.length_mm = 0 if tens_of_m == _SOP2W_LENGTH_UNKNOWN else tens_of_m * 10_000
            return FREE
        next_code = word & 0x7
        self.step_kmh = _SOP2W_KMH[code]
        self.sides = word >> 3 & _BOTH_SIDES
        self.next_kmh = _SOP2W_KMH[next_code]
        self.warnings = (IS_0N if code == _SOP2W_0N else 0) | (NEXT_IS_0N if next_code == _SOP2W_0N else 0)
        self.free_blocks = UNKNOWN
        return STEP
