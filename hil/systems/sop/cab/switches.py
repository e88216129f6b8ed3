"""SOP's switches on the bench."""

from collections.abc import Iterator

from firmware.systems.sop.ato.inputs import CAPS_KMH
from hil.cab.switches import Switch, button, named, selector, words
from hil.line.line import Line
from hil.systems.sop.keys import Keys
from hil.telegram.codec import STEPS, step_kmh

_ERROR_RATES = {"none": 0.0, "0.001": 0.001, "0.01": 0.01, "0.05": 0.05, "0.5": 0.5}
_COMPUTERS = {
    "ok": ["ok", "ok", "ok"],
    "one dead": ["dead", "ok", "ok"],
    "one wrong": ["wrong-step", "ok", "ok"],
    "two dead": ["dead", "dead", "ok"],
}


def switches(line: Line | None) -> list[Switch]:
    return [*_faults(), *_wayside(line), *_ato(line)] if line else [*_faults(), *_stand()]


def _faults() -> Iterator[Switch]:
    yield selector("faults", "Far cab link", "far_cab", words(Keys, "far_cab"))
    yield selector("faults", "Bit errors", "bit_error_rate", _ERROR_RATES)
    yield button("faults", "Gap of 20 m", gap_m=20)
    yield button("faults", "Gap of 50 m", gap_m=50)


def _stand() -> Iterator[Switch]:
    steps = {step: {"format": "sop3", "step": _spelt(step)} for step in ("0p", *STEPS["sop3"])}
    steps |= {f"{s} (SOP-2W)": {"format": "sop2w", "step": _spelt(s)} for s in sorted(STEPS["sop2w"], key=step_kmh)}
    yield Switch("track", "Step", steps, _spelt).first()
    yield selector("track", "Platform", "platform", words(Keys, "platform")).first()
    yield selector("track", "Loop", "loop", words(Keys, "loop"))
    yield button("track", "Next block: free", loop="next")
    yield button("track", "Next: occupied", loop="next-occupied")


def _spelt(step: object) -> str | int:
    """A scenario may give a step as a number or as text."""
    text = str(step).strip().lower()
    return "0p" if text == "0" else int(text) if text.isdecimal() else text


def _wayside(line: Line) -> Iterator[Switch]:
    yield selector("track", "Loop", "loop", {"on": "on", "silent": "silent"}).first()
    for station in line.stations:
        yield named(f"{station.name}: computers", "computers", station.name, _COMPUTERS)


def _ato(line: Line) -> Iterator[Switch]:
    """The driver's buttons (ATO-3), ATO's faults, and the dispatcher's orders (WAY-6)."""
    yield selector("ato", "Depart button", "depart", {"when ready": True, "not pressed": False})
    yield selector("ato", "Speed cap", "ato_cap_kmh", {f"{kmh} km/h": kmh for kmh in reversed(CAPS_KMH)})
    yield selector("ato", "Button held", "ato_button", words(Keys, "ato_button"))
    yield selector("ato", "ATO's board", "ato", words(Keys, "ato"))
    stations: dict[str, list[str]] = {"no station": []}
    yield selector("ato", "Hold at", "hold", stations | {each.name: [each.name] for each in line.stations})
    yield selector("ato", "Skip", "skip", stations | {each.name: [each.name] for each in line.stations[1:-1]})
    yield selector("ato", "Recall", "recall", {"no": False, "yes": True})
    yield selector("ato", "Correction", "correction_s", {"none": 0} | {f"{s:+} s": s for s in (-30, -10, 10, 30, 60)})
