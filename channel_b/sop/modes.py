"""The driver's controls: the mode and how it follows its switch (SUP-8), and the vigilance button P20 (SUP-7)."""

from ..core.compiler import const
from .conditions import IN_TB, IN_TBN, IN_TR_OR_TA, NO_MODE, P20_GRANTED, REFUSED, STANDSTILL

_NONE = const(0)
_TN = const(1)
_TR = const(2)
_TA = const(3)
_TB = const(4)
_TBN = const(5)

_P20_PRESSED = const(1 << 0)  # a contact
_PRESS_CYCLES = const(6000)  # a press counts for two minutes
_IDLE_CYCLES = const(300)  # and for six seconds in which it was not needed

_MODE_SWITCH_SHIFT = const(4)  # five contacts: TN, TR, TA, TB, TBN
_SWITCH_MASK = const(0b11111)
_POSITIONS = {0b00001: _TN, 0b00010: _TR, 0b00100: _TA, 0b01000: _TB, 0b10000: _TBN}
_GRACE_CYCLES = const(25)  # half a second to turn the switch

_ALWAYS = const(0)
# What a change of mode needs
# fmt: off
_CHANGES = (
    # to TN   TR          TA          TB          TBN             from
    (_ALWAYS, _ALWAYS,    _ALWAYS,    _ALWAYS,    _ALWAYS),     # none
    (_ALWAYS, _ALWAYS,    _ALWAYS,    _ALWAYS,    _ALWAYS),     # TN
    (_ALWAYS, _ALWAYS,    _ALWAYS,    STANDSTILL, STANDSTILL),  # TR
    (_ALWAYS, _ALWAYS,    _ALWAYS,    STANDSTILL, STANDSTILL),  # TA
    (_ALWAYS, STANDSTILL, STANDSTILL, _ALWAYS,    STANDSTILL),  # TB
    (_ALWAYS, STANDSTILL, STANDSTILL, STANDSTILL, _ALWAYS),     # TBN
)
# fmt: on
_CONDITION_OF_MODE = (NO_MODE, 0, IN_TR_OR_TA, IN_TR_OR_TA, IN_TB, IN_TBN)


class ModeSwitch:
    """Holds the `mode` in force."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.mode = _NONE
        self._grace_left = _GRACE_CYCLES

    def follow(self, facts: int, contacts: int) -> int:
        """Change the mode if the table allows it. A switch that stays at odds with the mode is refused."""
        position = _POSITIONS.get(contacts >> _MODE_SWITCH_SHIFT & _SWITCH_MASK)
        if position and not _CHANGES[self.mode][position - _TN] & ~facts:
            self.mode = position
            self._grace_left = _GRACE_CYCLES
        elif self._grace_left:
            self._grace_left -= 1
        if not self._grace_left:
            facts |= REFUSED
        return facts | _CONDITION_OF_MODE[self.mode]


class Vigilance:
    """Only a released button winds the timer up, so one that is stuck from the start allows nothing."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._press_left = 0
        self._idle_left = _IDLE_CYCLES

    def watch(self, contacts: int, mode: int, last_track_limit_kmh: int) -> int:
        """Return P20_GRANTED or 0."""
        if not contacts & _P20_PRESSED:
            self._press_left = _PRESS_CYCLES
            self._idle_left = _IDLE_CYCLES
            return 0
        if not self._press_left:
            return 0
        self._press_left -= 1
        if mode != _TB and last_track_limit_kmh > 0:
            self._idle_left -= 1
        return P20_GRANTED if self._idle_left >= 0 and (mode == _TR or mode == _TB or mode == _TBN) else 0
