"""Poland's SHP, with the timed vigilance device. See docs/systems/shp.md."""

from collections.abc import Sequence

from firmware import records as r
from firmware.pico import pins
from firmware.systems.shp import fitting
from firmware.systems.shp import words as w
from hil.core.names import on_off
from hil.core.row import Shown
from hil.core.system import Logged, System

_LAMPS = w.MAGNET_LAMP | w.VIGILANCE_LAMP
_ASPECTS = ("", "shp", "ca", "shp+ca")  # by the two lamps' bits


def _shown(decision: Sequence[int]) -> Shown:
    prompts = max(decision[w.PROMPTS], 0)
    return Shown(
        reception=int(decision[r.STATUS] & w.SENSOR_SOUND > 0),
        aspect=_ASPECTS[prompts & _LAMPS],
        warning=int(prompts & (_LAMPS | w.AWAITS_RELEASE) > 0),
        horn=int(prompts & w.HORN > 0),
    )


def _events(record: Logged) -> dict[str, str]:
    return {
        "acknowledge": on_off(record.contacts & r.BUTTON),
        "magnet_lamp": on_off(record.signal & w.MAGNET_LAMP),
        "vigilance_lamp": on_off(record.signal & w.VIGILANCE_LAMP),
        "horn": on_off(record.signal & w.HORN),
    }


SYSTEM = System(
    name="shp",
    title="SHP of Poland, with the timed vigilance device: the driver answers each magnet, and a prompt each minute",
    fitting=fitting,
    stock="intercity",
    modes=("OFF", "ON"),
    reasons={
        13: ("magnet", "a magnet was not acknowledged; stop, then press the button"),
        14: ("vigilance", "the vigilance prompt was not answered; stop, then press the button"),
        15: ("button_held", "the button was held down; stop, let go, and press it again"),
        16: ("switched_on", "the equipment has started; stop, then press the button"),
        17: ("sensor", "the magnet sensor has failed"),
    },
    aspects=_ASPECTS[1:],
    contacts={0: "acknowledge", 4: "switch_off"},
    pins={pins.TRACK: ("in", "sensor"), pins.LINK_TX: ("out", "lamp"), pins.LINK_RX: ("out", "horn")},
    shown=_shown,
    events=_events,
    unremarkable=dict.fromkeys(("acknowledge", "magnet_lamp", "vigilance_lamp", "horn"), "off"),
)
