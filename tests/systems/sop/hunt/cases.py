"""Small cases for SOP's hunt."""

from hil.hunt.case import Case
from hil.hunt.hunt import hunt_of
from tests.support import SOP

HUNT = hunt_of(SOP)


def case(*events, start=None, clears_s=20, stops_m=(0, 130), line=None, vehicle=None, **table):
    stations = [
        {"name": name, "stop_m": x, "side": "left", "dwell_s": 5} for name, x in zip("ABC", stops_m, strict=False)
    ]
    tables = {
        "vehicle": vehicle or {"wiring": "parallel"},
        "boards": {},
        "line": {"trains": 1, "headway_s": 1, "turnback": False, **table},
        "start": start or {"driver": "careful"},
    }
    return Case({"station": stations, "to_m": 900, **(line or {})}, tables, clears_s, list(events))
