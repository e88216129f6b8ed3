"""The decoder: a window slides over the bit stream, and what it shows is framed, divided and compared."""

from channel_a.core.compiler import const, micropython

_MARKER = const(0b111111110)
_MARKER_MASK = const(0b111111111)
_GENERATOR = const(0b11000101)  # x^7 + x^6 + x^2 + 1
_CHECK_BITS = const(7)
_GROUP_BITS = const(7)  # six bits of the codeword and their guard
_SIX_BITS = const(0b111111)

_SOP3_BITS = const(47)
_SOP2W_BITS = const(37)
_MARKER_BITS = const(9)

# The window is kept in two words, since the Pico allocates for integers from 2**30.
_WORD_BITS = const(30)
_NEW_BITS = const(24)
_NEW_MASK = const((1 << _NEW_BITS) - 1)
_OLD_MASK = const((1 << (_SOP3_BITS - _NEW_BITS)) - 1)

# A frame opens with the marker and its format bit, which by then have slid into the old word.
_OPENING_MASK = const(_MARKER_MASK << 1 | 1)
_SOP3_OPENING = const(_MARKER << 1 | 1)
_SOP3_OPENING_AT = const(_SOP3_BITS - _MARKER_BITS - 1 - _NEW_BITS)
_SOP2W_OPENING_AT = const(_SOP2W_BITS - _MARKER_BITS - 1 - _NEW_BITS)
_SOP2W_OPENING_IN_PLACE = const(_MARKER << 1 << _SOP2W_OPENING_AT)
_SOP2W_OPENING_MASK = const(_OPENING_MASK << _SOP2W_OPENING_AT)

_COPIES_TO_RESTRICT = const(2)
_COPIES_TO_RELAX = const(3)
_COPIES_AT = const(26)
_COUNTER_MASK = const(0xFFFF)


@micropython.viper
def _remainder(dividend: int, width: int) -> int:
    """Long division of `width` bits by the generator, over GF(2)."""
    top = 1 << (width - 1)
    divisor = _GENERATOR << (width - 1 - _CHECK_BITS)
    while divisor >= _GENERATOR:
        if dividend & top:
            dividend ^= divisor
        top >>= 1
        divisor >>= 1
    return dividend


class Decoder:
    """Turns loop bits into the heard word in three stages: frame, code check and repetition (TEL-4).

    `markers`, `framed` and `checked` count the markers, frames and checked frames that have ended, modulo 65536.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Become a decoder that has heard nothing but zeros."""
        self.markers = 0
        self.framed = 0
        self.checked = 0
        self._old = 0
        self._new = 0
        self._message = 0
        self._copies = 0
        self._bits_to_next_copy = 0

    @micropython.viper
    def feed(self, bits: int, count: int) -> int:
        """Take the low `count` bits (0 to 28), oldest in the highest place, and return the heard word.

        Both lengths are looked for after every bit, so a change of system needs no help (TEL-2, SUP-9).
        """
        old = int(self._old)
        new = int(self._new)
        to_next_copy = int(self._bits_to_next_copy)
        while count:
            count -= 1
            old = (old << 1 | new >> (_NEW_BITS - 1)) & _OLD_MASK
            new = (new << 1 | bits >> count & 1) & _NEW_MASK
            if new & _MARKER_MASK == _MARKER:
                self.markers = (int(self.markers) + 1) & _COUNTER_MASK

            # The two frame tests are independent (TEL-4), so the short one must come first. Where both openings show,
            # the long frame's first guard and the bit before it are ones of the short frame's marker: it has failed.
            length = 0
            if old & _SOP2W_OPENING_MASK == _SOP2W_OPENING_IN_PLACE:
                length = _SOP2W_BITS
            elif old >> _SOP3_OPENING_AT == _SOP3_OPENING:
                length = _SOP3_BITS
            if length:
                message = int(self._checked_message(old, new, length))
                if message >= 0:
                    self._count_copy(message, to_next_copy == 1)
                    to_next_copy = length
                    continue

            if to_next_copy:
                to_next_copy -= 1
                if to_next_copy == 0:
                    self._copies = 0
        self._old = old
        self._new = new
        self._bits_to_next_copy = to_next_copy

        copies = int(self._copies)
        if copies < _COPIES_TO_RESTRICT:
            return 0
        return copies << _COPIES_AT | int(self._message)

    @micropython.viper
    def _checked_message(self, old: int, new: int, length: int) -> int:
        """The message of the frame in the window, or -1 if a guard is wrong or the division leaves a remainder.

        Marker, format bit and guards shut out rotations, joints and the other length (TEL-6). The division only
        detects; nothing is corrected (TEL-5).
        """
        guarded = 0  # the codeword as far as its last guard
        place = length - _MARKER_BITS
        while place >= _GROUP_BITS:
            place -= _GROUP_BITS
            if place < _NEW_BITS:
                group = new >> place | (old & _SIX_BITS) << (_NEW_BITS - place)
            else:
                group = old >> (place - _NEW_BITS)
            if (group >> 1 ^ group) & 1 == 0:
                return -1
            guarded = guarded << (_GROUP_BITS - 1) | group >> 1 & _SIX_BITS
        self.framed = (int(self.framed) + 1) & _COUNTER_MASK

        # A SOP-3 codeword is too long for one word, so its last `place` bits are brought down afterwards.
        rest = int(_remainder(guarded, _WORD_BITS)) << place | new & ((1 << place) - 1)
        if int(_remainder(rest, _CHECK_BITS + _GROUP_BITS)):
            return -1
        self.checked = (int(self.checked) + 1) & _COUNTER_MASK
        return guarded >> (_CHECK_BITS - place)

    @micropython.native
    def _count_copy(self, message: int, on_time: bool) -> None:
        """Only the same message, exactly one telegram length after the last, is a further copy (TEL-7)."""
        if on_time and message == self._message:
            self._copies = min(self._copies + 1, _COPIES_TO_RELAX)
        else:
            self._copies = 1
        self._message = message
