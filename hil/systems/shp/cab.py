"""SHP in the cab: its lamps, its horn and its one button."""

from collections.abc import Iterator
from typing import Any

from hil.cab.heard import Heard, either
from hil.cab.lamps import LOUDSPEAKER, Lamp, Tone
from hil.cab.part import Cab, HeldButton, Picture
from hil.cab.strip import Mark, Strip
from hil.cab.switches import Switch, button, selector, words
from hil.line.line import Line
from hil.systems.shp.bench import LineWorld
from hil.systems.shp.coil import TUNED_HZ
from hil.systems.shp.keys import Keys


def _prompt(heard: Heard) -> Picture:
    return {"prompt": "Press Acknowledge"} if heard.either("MagnetLamp") or heard.either("VigilanceLamp") else {}


def _switches(line: Line | None) -> Iterator[Switch]:
    yield selector("faults", "Magnet sensor", "sensor", words(Keys, "sensor")).first()
    yield button("track", "Pass a magnet", magnet=TUNED_HZ).first()


def _draw(strip: Strip, world: Any, rig: Any) -> None:
    if isinstance(world, LineWorld):
        strip.marks += [Mark(at_m, "SHP") for at_m in world.magnets_m]


CAB = Cab(
    line="open-line",
    lamps=[
        Lamp("magnet", "SHP\nmagnet", "white", "M", steady=either("MagnetLamp")),
        Lamp("vigilance", "CA\nvigilance", "red", "!", flashing=either("VigilanceLamp")),
        Lamp("horn", "Horn", "amber", LOUDSPEAKER, steady=either("Horn"), tone=Tone()),
        Lamp("release", "Press to\nrelease", "blue", "↺", flashing=either("AwaitsRelease")),
    ],
    values=_prompt,
    buttons=[HeldButton("acknowledge", "Acknowledge", ["Space", "v"], "Press and let go")],
    modes={"OFF": "Isolated: nothing is supervised", "ON": "Magnets and vigilance"},
    switches=_switches,
    draw=_draw,
)
