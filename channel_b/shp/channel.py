"""SHP's part of the cycle: the track's magnets and their sensor, the mode, and the verdict."""

from array import array

from ..core.channel import Core
from ..core.compiler import const, micropython
from ..core.events import Events
from .alarms import Alarms

# Input record
_IN_DIPS = const(1)
_COUNTER_MASK = const(0xFFFF)

# Contacts
_BUTTON_DOWN = const(1 << 0)
_ISOLATION = const(1 << 4)
_LINE_HIGH = const(1 << 5)

# Measurement record
_EVENT = const(2)
_SPARE = const(3)
_MAGNET_PASSED = const(1)  # the only event

# Decision record
_OUT_PROMPTS = const(8)
_OFF = const(1)  # the mode that the core knows as isolated
_ON = const(2)
_SENSOR_SOUND = const(4)  # a bit of the status

_CYCLES_PER_S = const(50)
_LONGEST_DIP_MM = const(10_000)


class Channel(Core):
    """One train's protection under SHP. It stores nothing."""

    def power_up(self) -> None:
        self._events = Events()
        self._alarms = Alarms(self.design_speed_kmh)
        self._counted: "int | None" = None

    def restart(self) -> None:
        """A magnet may have been missed, so the restart state has its alarm lit and the train braked (SHP-7)."""
        self._counted = None
        self._events.restart()
        self._switch_on()

    def _switch_on(self) -> None:
        self._alarms.restart()
        self._dip_left_mm = _LONGEST_DIP_MM

    def sense(self, inputs: "array[int] | memoryview", mine: "array[int] | memoryview") -> int:
        """Make an event of each dip, one in a cycle, so that both boards count alike however they sample (SHP-8)."""
        dips, counted, event = inputs[_IN_DIPS], self._counted, 0
        if counted is None:
            self._counted = dips
        elif counted != dips:
            self._counted = (counted + 1) & _COUNTER_MASK
            event = _MAGNET_PASSED
        mine[_EVENT] = self._events.offer(event)
        mine[_SPARE] = 0
        return 0

    @micropython.native
    def judge(
        self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", decision: "array[int] | memoryview"
    ) -> None:
        """Watch the sensor (SHP-8) and the driver, unless isolated. The only limit is the design speed (SHP-9)."""
        agreed, verdict, alarms = self.agreed, self.verdict, self._alarms
        contacts, speed_mm_s = agreed.contacts, agreed.speed_mm_s
        event = self._events.take(mine[_EVENT], theirs[_EVENT])
        if contacts & _ISOLATION:
            self._switch_on()
            verdict.mode = _OFF
            verdict.status = decision[_OUT_PROMPTS] = 0
            return

        if contacts & _LINE_HIGH:
            self._dip_left_mm = _LONGEST_DIP_MM
        elif self._dip_left_mm > 0:
            self._dip_left_mm -= speed_mm_s // _CYCLES_PER_S
        sound = self._dip_left_mm > 0

        decision[_OUT_PROMPTS] = alarms.watch(contacts & _BUTTON_DOWN, event, speed_mm_s, agreed.standstill, sound)
        verdict.mode = _ON
        verdict.limit_kmh = self.design_speed_kmh
        verdict.fault = alarms.cause
        verdict.status = _SENSOR_SOUND if sound else 0
