"""SHP's share of a cycle: it has the driver answer magnets and the vigilance device, and gives the core its verdict."""

from channel_a.core.agreement import Agreement
from channel_a.core.channel import Core
from channel_a.core.compiler import const, micropython
from channel_a.core.events import Events
from channel_a.shp.cab import Alarm, Button
from channel_a.shp.sensor import Dips, Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a.core.compiler import Record

_IN_DIPS = const(1)  # a word of the input record
_LINE_HIGH = const(1 << 5)  # a contact

# Words of the measurement record.
_EVENT = const(2)
_SPARE = const(3)

_PROMPTS = const(8)  # a word of the decision record
_SENSOR_SOUND = const(4)  # a status bit

# Modes.
_OFF = const(1)
_ON = const(2)

# Prompts; the alarms add the horn.
_MAGNET_LAMP = const(1)
_VIGILANCE_LAMP = const(2)
_AWAITS_RELEASE = const(8)

# Causes of the emergency brake.
_MAGNET = const(13)
_VIGILANCE = const(14)
_BUTTON_HELD = const(15)
_SWITCHED_ON = const(16)
_SENSOR = const(17)

# In cycles.
_MAGNET_HORN_AGE = const(125)
_MAGNET_BRAKE_AGE = const(225)
_VIGILANCE_HORN_AGE = const(150)
_VIGILANCE_BRAKE_AGE = const(250)
_VIGILANCE_PERIOD = const(3000)
_QUIET_CYCLES = const(5)  # no driver can have seen a later magnet


class Channel(Core):
    """Channel A under SHP. Its records have 10, 7 and 9 words, and it stores nothing."""

    def power_up(self) -> None:
        self._events = Events()
        self._dips = Dips()
        self._line = Line()
        self._button = Button()
        self._magnet = Alarm(_MAGNET_LAMP, _MAGNET_HORN_AGE, _MAGNET_BRAKE_AGE)
        self._vigilance = Alarm(_VIGILANCE_LAMP, _VIGILANCE_HORN_AGE, _VIGILANCE_BRAKE_AGE)
        self._held = Alarm(_VIGILANCE_LAMP, _VIGILANCE_HORN_AGE, _VIGILANCE_BRAKE_AGE)
        self._running_mm_s = self.design_speed_kmh * 250 // 9  # a tenth of the top speed (SHP-3)

    def restart(self) -> None:
        self._events.restart()
        self._dips.restart()
        self._reset_device()

    def _reset_device(self) -> None:
        """As just switched on: braked, with the magnet's alarm sounding for any magnet that was missed (SHP-7)."""
        self._line.restart()
        self._button.restart()
        self._magnet.sound()
        self._vigilance.lit = self._held.lit = False
        self._press_answers = self._press_releases = False
        self._quiet_cycles = _QUIET_CYCLES
        self._running_cycles = 0
        self._cause = _SWITCHED_ON

    def sense(self, inputs: "Record", mine: "Record", sampled: bool) -> int:
        """Magnets count also in a sample that odometry drops (SHP-8)."""
        mine[_EVENT] = self._events.offer(self._dips.next_event(inputs[_IN_DIPS]))
        mine[_SPARE] = 0
        return 0

    @micropython.native
    def judge(self, agreed: Agreement, mine: "Record", theirs: "Record", decision: "Record") -> int:
        """Only the design speed is supervised, and the isolation switch bridges it all (SHP-9)."""
        verdict, contacts, button = self.verdict, agreed.contacts, self._button
        magnet_passed = self._events.take(mine[_EVENT], theirs[_EVENT]) != 0
        if contacts.isolation:
            self._reset_device()
            verdict.mode = _OFF
            decision[_PROMPTS] = 0
            return 0

        standstill, speed_mm_s = agreed.standstill, agreed.speed_mm_s
        if button.has_moved(contacts.first_button):
            if button.down:
                self._begin_press()
            else:
                self._end_press(standstill)

        if magnet_passed:
            self._quiet_cycles = 0
        elif self._quiet_cycles < _QUIET_CYCLES:
            self._quiet_cycles += 1
        if speed_mm_s >= self._running_mm_s and self._running_cycles < _VIGILANCE_PERIOD:
            self._running_cycles += 1
        held = button.is_held()
        if held or not standstill:  # a hand that slips off the button must not lift the brake (SHP-6)
            self._press_releases = False
        prompts = self._magnet.watch(magnet_passed)
        prompts |= self._vigilance.watch(self._running_cycles == _VIGILANCE_PERIOD)
        prompts |= self._held.watch(held)

        sound = self._line.is_sound(contacts.word & _LINE_HIGH != 0, speed_mm_s)
        self._cause = cause = self._cause or self._new_cause(sound)
        if cause and standstill and sound:
            prompts |= _AWAITS_RELEASE

        verdict.mode = _ON
        verdict.limit_kmh = self.design_speed_kmh
        verdict.fault = cause
        decision[_PROMPTS] = prompts
        return _SENSOR_SOUND if sound else 0

    def _begin_press(self) -> None:
        """A press serves one lamp, the vigilance device's first (SHP-5), and no magnet too new to be seen (SHP-4)."""
        self._press_answers = self._vigilance.lit
        self._press_releases = True  # until `judge` finds it long, or the train not at standstill
        if not self._press_answers and self._quiet_cycles == _QUIET_CYCLES:
            self._magnet.lit = False

    def _end_press(self, standstill: bool) -> None:
        """Letting go answers the vigilance device (SHP-3, SHP-4), and frees a train that has stopped (SHP-6)."""
        self._held.lit = False
        if self._press_answers:
            self._vigilance.lit = False
            self._running_cycles = 0
        if self._press_releases and standstill and not (self._magnet.lit or self._vigilance.lit):
            self._cause = 0

    def _new_cause(self, sound: bool) -> int:
        """Why the emergency brake must apply now, or 0 (SHP-2, SHP-3, SHP-4, SHP-8)."""
        if not sound:
            return _SENSOR
        if self._magnet.expired:
            return _MAGNET
        if self._vigilance.expired:
            return _VIGILANCE
        return _BUTTON_HELD if self._held.expired else 0
