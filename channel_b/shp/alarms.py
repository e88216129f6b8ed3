"""The three alarms, the button that answers them, and the emergency brake that follows if it does not."""

from ..core.compiler import const, micropython
from ..core.conditions import look_up

_NOTHING = const(0)  # an empty cell in a table

# Latches. The first three are the alarms that are lit; the number of an alarm's bit is that of its timer.
_MAGNET = const(1 << 0)
_VIGILANCE = const(1 << 1)
_HELD = const(1 << 2)
_DOWN = const(1 << 3)  # the button, without its bounce
_ANSWERS = const(1 << 4)  # this press began under the vigilance prompt
_RELEASES = const(1 << 5)  # this press is a short one, and the train has stood throughout
_LIT = const(_MAGNET | _VIGILANCE | _HELD)
_LATCHES = const(_LIT | _DOWN | _ANSWERS | _RELEASES)

# Conditions: they are found afresh in each cycle.
_STANDSTILL = const(1 << 6)
_SENSOR_FAILED = const(1 << 7)
_SOUNDING = const(1 << 8)
_BRAKED = const(1 << 9)
_OVERDUE_SHIFT = const(10)  # three bits: the alarms whose time has run out

# Prompts
_MAGNET_LAMP = const(1)
_VIGILANCE_LAMP = const(2)
_HORN = const(4)
_RELEASE_AWAITED = const(8)

# Reasons
_MAGNET_IGNORED = const(13)
_VIGILANCE_IGNORED = const(14)
_BUTTON_HELD = const(15)
_SWITCHED_ON = const(16)
_SENSOR = const(17)

_BOUNCE_CYCLES = const(3)
_UNSEEN_CYCLES = const(5)  # 0.1 s: no driver can have seen a magnet as recent as that
_HOLD_CYCLES = const(75)  # 1.5 s
_INTERVAL_CYCLES = const(3000)  # 60 s
_HORN_CYCLES = const(100)  # every alarm sounds for the last 2 s before its brake
_ALARM_CYCLES = (225, 250, 250)  # from the lamp to the brake

# fmt: off
_CAUSES = (
    # all of                       none of   reason
    (_SENSOR_FAILED,               _NOTHING, _SENSOR),
    (_MAGNET << _OVERDUE_SHIFT,    _NOTHING, _MAGNET_IGNORED),
    (_VIGILANCE << _OVERDUE_SHIFT, _NOTHING, _VIGILANCE_IGNORED),
    (_HELD << _OVERDUE_SHIFT,      _NOTHING, _BUTTON_HELD),
)

# Every row that fits counts.
_PROMPTS = (
    # all of                none of         prompt
    (_MAGNET,               _NOTHING,       _MAGNET_LAMP),
    (_VIGILANCE,            _NOTHING,       _VIGILANCE_LAMP),
    (_HELD,                 _NOTHING,       _VIGILANCE_LAMP),
    (_SOUNDING,             _NOTHING,       _HORN),
    (_BRAKED | _STANDSTILL, _SENSOR_FAILED, _RELEASE_AWAITED),
)
# fmt: on


class Alarms:
    """Holds the `cause` of the emergency brake, or 0."""

    def __init__(self, design_speed_kmh: int) -> None:
        self._idle_under_mm_s = design_speed_kmh * 250 // 9  # a tenth of it
        self._alarm_left = list(_ALARM_CYCLES)  # a timer means something only while its alarm is lit
        self.restart()

    def restart(self) -> None:
        """Braked, with the magnet's lamp and the horn (SHP-7). Until it has been seen up, the button may be stuck."""
        self.cause = _SWITCHED_ON
        self._latches = _MAGNET | _DOWN
        self._alarm_left[0] = _HORN_CYCLES
        self._bounce_left = _BOUNCE_CYCLES
        self._unseen_left = 0
        self._hold_left = _HOLD_CYCLES
        self._interval_left = _INTERVAL_CYCLES

    @micropython.native
    def watch(self, pressed: int, magnet: int, speed_mm_s: int, standstill: bool, sensor_sound: bool) -> int:
        """Run one cycle and return the prompts. The first cause of the brake stays until it is released (SHP-6)."""
        facts = self._latches
        if standstill:
            facts |= _STANDSTILL
        else:
            facts &= ~_RELEASES  # a hand that slips off the button must not lift the brake (SHP-6)
        if not sensor_sound:
            facts |= _SENSOR_FAILED

        if (_DOWN if pressed else _NOTHING) == facts & _DOWN:
            self._bounce_left = _BOUNCE_CYCLES
        else:
            self._bounce_left -= 1
            if not self._bounce_left:
                self._bounce_left = _BOUNCE_CYCLES
                facts = self._press(facts) if pressed else self._let_go(facts)

        facts = self._run_timers(facts, magnet, speed_mm_s)
        self._latches = facts & _LATCHES
        if not self.cause:
            self.cause = look_up(_CAUSES, facts, 0)
        if self.cause:
            facts |= _BRAKED

        prompts = 0
        for all_of, none_of, prompt in _PROMPTS:
            if facts & all_of == all_of and not facts & none_of:
                prompts |= prompt
        return prompts

    def _press(self, facts: int) -> int:
        """A press is for the vigilance prompt if that is lit (SHP-5), and else for a magnet seen (SHP-2, SHP-4)."""
        if facts & _VIGILANCE:
            facts |= _ANSWERS
        elif not self._unseen_left:
            facts &= ~_MAGNET
        if facts & _STANDSTILL:
            facts |= _RELEASES
        return facts | _DOWN

    def _let_go(self, facts: int) -> int:
        """End the held alarm (SHP-4), the prompt that the press was for (SHP-3), and the brake of a stop (SHP-6)."""
        facts &= ~_HELD
        if facts & _ANSWERS:
            facts &= ~_VIGILANCE
            self._interval_left = _INTERVAL_CYCLES
        if facts & (_RELEASES | _LIT) == _RELEASES:
            self.cause = 0
        self._hold_left = _HOLD_CYCLES
        return facts & ~(_DOWN | _ANSWERS | _RELEASES)

    @micropython.native
    def _run_timers(self, facts: int, magnet: int, speed_mm_s: int) -> int:
        """Light an alarm for a magnet (SHP-2), a minute at speed (SHP-3) or a held button (SHP-4), or run it down."""
        raised = _NOTHING
        if magnet:
            raised = _MAGNET
            self._unseen_left = _UNSEEN_CYCLES
        elif self._unseen_left:
            self._unseen_left -= 1
        if self._interval_left and speed_mm_s >= self._idle_under_mm_s:
            self._interval_left -= 1
        if not self._interval_left:
            raised |= _VIGILANCE
        if self._hold_left and facts & _DOWN:
            self._hold_left -= 1
        if not self._hold_left:
            raised |= _HELD
            facts &= ~_RELEASES  # only a short press lifts the brake (SHP-6)

        left = self._alarm_left
        for timer in range(len(left)):
            alarm = 1 << timer
            if facts & alarm:
                if left[timer]:
                    left[timer] -= 1
                if left[timer] <= _HORN_CYCLES:
                    facts |= _SOUNDING
                if not left[timer]:
                    facts |= alarm << _OVERDUE_SHIFT
            elif raised & alarm:
                facts |= alarm
                left[timer] = _ALARM_CYCLES[timer]
        return facts
