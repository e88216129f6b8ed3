"""The hardest run for SHP's boards: 200 km/h, with a magnet in every fifth cycle and the button at work."""

from collections.abc import Callable, Sequence

from firmware import records as r
from hil.systems.shp.coil import TUNED_HZ
from hil.systems.shp.keys import Keys
from hil.systems.shp.rig import Rig
from hil.systems.shp.sensor import Sensor

_SPEED_KMH = 195
_CYCLES = 100


def prepare(rig: Rig) -> None:
    """Makes the train ready to leave. This is not measured."""
    rig.prepare()


def run(rig: Rig, sensors: Sequence[Sensor], cycle: Callable[[float], None]) -> bool:
    """Whether the boards followed the run. `cycle` runs the train and its boards for 20 ms at a speed in km/h."""
    for speed_kmh in (*[0] * 5, *range(0, _SPEED_KMH, 2)):
        cycle(speed_kmh)
    for count in range(_CYCLES):
        rig.apply(Keys(acknowledge=count % 20 < 10, magnet=None if count % 5 else TUNED_HZ))
        cycle(_SPEED_KMH)
    return abs(rig.decision[r.SPEED_MM_S] * 0.0036 - _SPEED_KMH) < 2 and rig.is_asked
