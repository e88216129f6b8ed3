"""From loop bits to the heard word: frame, code check and repetition (TEL-4)."""

from ..core.compiler import const, micropython

# Heard word
COPIES_SHIFT = const(26)
SOP3_FORMAT = const(1 << 25)

# States of the framer
_HUNTING = const(0)
_AT_FORMAT = const(1)
_IN_CODEWORD = const(2)
_AT_GUARD = const(3)

_MARKER_ONES = const(8)
_GROUP_BITS = const(6)  # codeword bits before each guard
_CHECK_BITS = const(7)
_SOP3_CODEWORD_BITS = const(33)
_SOP2W_CODEWORD_BITS = const(24)
_SOP3_TELEGRAM_BITS = const(47)
_SOP2W_TELEGRAM_BITS = const(37)
_COPIES_TO_RESTRICT = const(2)
_COPIES_TO_RELAX = const(3)
_COUNTER_MASK = const(0xFFFF)

# The parity-check matrix (TEL-5). Column n belongs to the bit that has n codeword bits after it, and is x^n modulo
# x^7 + x^6 + x^2 + 1. The columns of a codeword's ones sum to zero.
_COLUMNS = (
    0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x45, 0x4F, 0x5B, 0x73,
    0x23, 0x46, 0x49, 0x57, 0x6B, 0x13, 0x26, 0x4C, 0x5D, 0x7F, 0x3B,
    0x76, 0x29, 0x52, 0x61, 0x07, 0x0E, 0x1C, 0x38, 0x70, 0x25, 0x4A,
)  # fmt: skip


class Decoder:
    """Decodes telegrams of both lengths (TEL-2), which it tells apart by the format bit alone (SUP-9).

    `markers`, `framed` and `checked` count what has passed each stage, modulo 65536.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Become a decoder that has heard nothing but zeros."""
        self.markers = self.framed = self.checked = 0
        self._state = _HUNTING
        self._ones_wanted = _MARKER_ONES
        self._codeword_left = self._group_left = self._collected = self._syndrome = 0
        self._message = self._copies = self._due_in_bits = 0

    @micropython.native
    def feed(self, bits: int, count: int) -> int:
        """Take the low `count` bits, oldest in the highest place, and return the heard word.

        A single copy is never heard (TEL-7), and a message is forgotten as soon as its next copy is overdue (SUP-3).
        """
        self._due_in_bits -= count
        self._frame(bits, count)
        if self._due_in_bits <= 0:
            self._copies = self._due_in_bits = 0
        if self._copies < _COPIES_TO_RESTRICT:
            return 0
        return self._copies << COPIES_SHIFT | self._message

    @micropython.viper
    def _frame(self, bits: int, count: int):  # type: ignore[no-untyped-def]  # noqa: ANN202 - viper has no `-> None`
        """Hunt for a marker, then collect one frame (TEL-6).

        Eight ones in a row break a guard, so no marker can end while a frame is being collected. But one can begin
        there, so the run of ones is counted in every state.
        """
        state = int(self._state)
        ones_wanted = int(self._ones_wanted)
        codeword_left = int(self._codeword_left)
        group_left = int(self._group_left)
        collected = int(self._collected)
        syndrome = int(self._syndrome)
        while count > 0:
            count -= 1
            bit = bits >> count & 1
            if state == _HUNTING:
                if ones_wanted == 0 and bit == 0:
                    self.markers = (int(self.markers) + 1) & _COUNTER_MASK
                    state = _AT_FORMAT
            elif state == _AT_GUARD:
                bit_before = 0 if ones_wanted == _MARKER_ONES else 1
                state = _HUNTING if bit == bit_before else _IN_CODEWORD
                group_left = _GROUP_BITS
            else:
                if state == _AT_FORMAT:
                    codeword_left = _SOP3_CODEWORD_BITS if bit else _SOP2W_CODEWORD_BITS
                    group_left = _GROUP_BITS
                    collected = syndrome = 0
                codeword_left -= 1
                group_left -= 1
                if bit:
                    syndrome ^= int(_COLUMNS[codeword_left])
                if codeword_left >= _CHECK_BITS:
                    collected = collected << 1 | bit
                state = _IN_CODEWORD if group_left else _AT_GUARD
            if codeword_left == 0 and state == _IN_CODEWORD:
                self._check(collected, syndrome, count)
                state = _HUNTING
            if bit == 0:
                ones_wanted = _MARKER_ONES
            elif ones_wanted:
                ones_wanted -= 1
        self._state = state
        self._ones_wanted = ones_wanted
        self._codeword_left = codeword_left
        self._group_left = group_left
        self._collected = collected
        self._syndrome = syndrome

    def _check(self, message: int, syndrome: int, bits_after: int) -> None:
        """Check a frame, never correcting it (TEL-5), and count it as a copy if it follows its like without a gap.

        `bits_after` bits of this feed follow the frame; `feed` has already taken them off the timer.
        """
        self.framed = (self.framed + 1) & _COUNTER_MASK
        if syndrome:
            return
        self.checked = (self.checked + 1) & _COUNTER_MASK
        if message != self._message or self._due_in_bits + bits_after != 0:
            self._copies = 1
        elif self._copies < _COPIES_TO_RELAX:
            self._copies += 1
        self._message = message
        self._due_in_bits = (_SOP3_TELEGRAM_BITS if message & SOP3_FORMAT else _SOP2W_TELEGRAM_BITS) - bits_after
