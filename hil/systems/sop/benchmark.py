"""The hardest run for SOP's boards: 85 km/h, a noisy loop, a change of step, and the far cab's link busy too."""

from collections.abc import Callable, Sequence

from firmware import records as r
from firmware.crc import words
from firmware.systems.sop import fitting
from firmware.systems.sop.far_cab import FarCabLink
from hil.systems.sop.rig import Rig
from hil.systems.sop.sensor import Sensor
from hil.telegram.codec import Page, Step, Telegram

_SPEED_KMH = 85
_BIT_ERROR_RATE = 1e-3
_JITTER = 0.2
_FULL_SPEED = Step(1, "85", next="85", free=3)
_LOOPS: tuple[tuple[Telegram, int], ...] = (  # what the train hears, for how many cycles
    (_FULL_SPEED, 50),
    (Page(2, 200), 20),
    (Step(2, "85", next="60", free=2), 40),
    (Step(2, "60", next="35", free=1), 40),
)


def prepare(rig: Rig) -> None:
    """Makes the train ready to leave. This is not measured."""
    rig.trackside.telegram = _FULL_SPEED
    rig.prepare()


def run(rig: Rig, sensors: Sequence[Sensor], cycle: Callable[[float], None]) -> bool:
    """Whether the boards followed the run. `cycle` runs the train and its boards for 20 ms at a speed in km/h."""
    rig.antennas.bit_error_rate = _BIT_ERROR_RATE
    for sensor in sensors:
        sensor.jitter = _JITTER
    far_cab = [FarCabLink(identity) for identity in (1, 2)]
    hears_nothing = words(fitting.RECORD_WORDS[2])
    start = [(_FULL_SPEED, speed_kmh) for speed_kmh in (*[0] * 5, *range(0, _SPEED_KMH, 2))]
    at_speed = [(telegram, _SPEED_KMH) for telegram, cycles in _LOOPS for _ in range(cycles)]
    for rig.trackside.telegram, speed_kmh in (*start, *at_speed):
        for link in far_cab:
            link.prepare(hears_nothing)
        rig.stimulus.link = [bytes(link.outgoing) for link in far_cab]
        cycle(speed_kmh)
    return abs(rig.decision[r.SPEED_MM_S] * 0.0036 - _SPEED_KMH) < 1 and rig.decision[r.LIMIT_KMH] == 60
