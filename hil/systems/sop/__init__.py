"""SOP, the train protection of the Warsaw and Prague metros. See docs/systems/sop.md."""

from collections.abc import Sequence

from firmware import records as r
from firmware.pico import pins
from firmware.systems.sop import fitting
from firmware.systems.sop import words as w
from hil.core.names import on_off
from hil.core.row import Shown
from hil.core.system import Logged, System
from hil.telegram.codec import STEPS

MODES = ("TN", "TR", "TA", "TB", "TBN")
SWITCH = {mode: r.ISOLATION << index for index, mode in enumerate(MODES)}
"""The contact of each position of the mode switch."""


def _step(status: int, step_kmh: int) -> str:
    return "0n" if status & w.BARRED else "" if step_kmh < 0 else str(step_kmh or "0p")


def _shown(decision: Sequence[int]) -> Shown:
    status = decision[r.STATUS]
    return Shown(
        reception=int(status & w.RECEPTION > 0),
        p20_granted=int(status & w.P20_GRANTED > 0),
        block=decision[w.BLOCK],
        step_kmh=decision[w.STEP_KMH],
        next_kmh=decision[w.NEXT_KMH],
        distance_m=decision[w.DISTANCE_M],
        free_blocks=decision[w.FREE_BLOCKS],
        aspect=_step(status, decision[w.STEP_KMH]),
    )


def _events(record: Logged) -> dict[str, str]:
    return {
        "step": _step(record.status, (record.signal ^ 128) - 128) or "none",
        "p20_button": on_off(record.contacts & r.BUTTON),
        "p20": on_off(record.status & w.P20_GRANTED),
    }


SYSTEM = System(
    name="sop",
    title="SOP of the Warsaw and Prague metros: speed steps from wire loops, with doors and automatic driving",
    fitting=fitting,
    stock="metro",
    modes=MODES,
    reasons={
        4: ("far_cab_link", "the link to the far cab is down"),
        11: ("mode_refused", "the mode switch asks for a change that is not allowed now"),
        13: ("stop_0n", "step 0n: stop, no override"),
        14: ("vigilance", "TB needs P20"),
        15: ("stop_0p", "step 0p: stop"),
        16: ("no_information", "no fresh telegram"),
        17: ("not_activated", "this loop's P was not heard"),
    },
    aspects=tuple(dict.fromkeys(step for steps in STEPS.values() for step in steps if step != "0")),
    contacts={
        0: "p20",
        **{bit.bit_length() - 1: f"switch_{mode.lower()}" for mode, bit in SWITCH.items()},
        pins.TRACK_BIT: "carrier",
    },
    pins={pins.TRACK: ("in", "loop_data"), pins.LINK_TX: ("out", "far_cab_tx"), pins.LINK_RX: ("in", "far_cab_rx")},
    shown=_shown,
    events=_events,
    unremarkable={"step": "none", "p20": "off", "p20_button": "off"},
)
