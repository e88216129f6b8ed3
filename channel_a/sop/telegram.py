"""What a heard word says to the vital logic (TEL-9). Orders and pages for ATO are not read here."""

from channel_a.core.compiler import const

UNKNOWN = const(-1)

_COPIES_AT = const(26)
_COPIES_TO_RELAX = const(3)
_SOP3_FORMAT = const(1 << 25)

# Steps by code (TEL-3). The last code is no step: it marks a page or a P, and in the field `next` it means unknown.
_SOP3_STEPS_KMH = (0, 0, 20, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, UNKNOWN)
_SOP3_0N = const(0)
_SOP3_PAGE = const(15)
_SOP3_LENGTHS = const(320)  # a P counts its slope in multiples of this
_SOP3_P_VALUES = const(960)  # any greater value promises nothing
_SOP2W_STEPS_KMH = (0, 20, 35, 58, 76, 85, 0, UNKNOWN)
_SOP2W_0N = const(6)
_SOP2W_P = const(7)
_SOP2W_UNKNOWN_LENGTH = const(31)  # means the same as 0, so that every address has a robust P (TEL-7)


class Telegram:
    """The fields of one heard word, each format read by its own table (SUP-9).

    The word is `confirmed` if it has three copies (TEL-7). `length_mm` and `slope` belong to a P; the other fields,
    but for the address, to a step.
    """

    def __init__(self) -> None:
        # Every attribute must exist before the heap is locked.
        self.word = self.address = self.length_mm = self.slope = 0
        self.confirmed = self.is_p = self.is_step = self.is_0n = self.next_is_0n = False
        self.step_kmh = self.door_sides = self.next_kmh = self.free_blocks = 0

    def read(self, word: int) -> None:
        self.word = word
        self.confirmed = word >> _COPIES_AT == _COPIES_TO_RELAX
        self.is_p = False
        self.is_step = False
        if word & _SOP3_FORMAT:
            self._read_sop3(word)
        elif word:
            self._read_sop2w(word)

    def _read_sop3(self, word: int) -> None:
        self.address = word >> 17 & 0xFF
        code = word >> 13 & 0xF
        if code == _SOP3_PAGE:
            self.is_p = word >> 10 & 0x7 == 0
            value = word & 0x3FF
            if value >= _SOP3_P_VALUES:
                value = 0
            self.slope = value // _SOP3_LENGTHS
            self.length_mm = value % _SOP3_LENGTHS * 1000
            return
        self.is_step = True
        self.is_0n = code == _SOP3_0N
        self.step_kmh = _SOP3_STEPS_KMH[code]
        self.door_sides = word >> 11 & 0x3
        next_code = word >> 7 & 0xF
        self.next_is_0n = next_code == _SOP3_0N
        self.next_kmh = _SOP3_STEPS_KMH[next_code]
        self.free_blocks = word >> 3 & 0xF

    def _read_sop2w(self, word: int) -> None:
        self.address = word >> 8 & 0xFF
        code = word >> 5 & 0x7
        if code == _SOP2W_P:
            self.is_p = True
            self.slope = 0
            tens_of_metres = word & 0x1F
            self.length_mm = 0 if tens_of_metres == _SOP2W_UNKNOWN_LENGTH else tens_of_metres * 10000
            return
        self.is_step = True
        self.is_0n = code == _SOP2W_0N
        self.step_kmh = _SOP2W_STEPS_KMH[code]
        self.door_sides = word >> 3 & 0x3
        next_code = word & 0x7
        self.next_is_0n = next_code == _SOP2W_0N
        self.next_kmh = _SOP2W_STEPS_KMH[next_code]
        self.free_blocks = UNKNOWN
