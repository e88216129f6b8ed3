"""Lines and runs for the wayside's tests."""

from pathlib import Path

import pytest

from hil.bench.run import run
from hil.bench.session import Session
from hil.files.tables import check_table
from hil.line.obstacles import Obstacle
from hil.line.reading import find_line
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.keys import Scenario
from hil.systems.sop.linefile import LineFile
from hil.systems.sop.wayside.braking import WORST
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.layout import laid_out
from hil.systems.sop.wayside.reading import load_line
from hil.systems.sop.wayside.track import Track

YIZHUANG = Path(__file__).parents[5] / "shared/tracks/CN_Songjiazhuang_Yizhuang.json"
needs_yizhuang = pytest.mark.skipif(not YIZHUANG.exists(), reason="TTOBench's Yizhuang line is not in ../shared/tracks")


def riverside(direction="up"):
    return load_line(find_line("riverside"), direction=direction)


def plain_line(length_m=3000, **keys):
    """Two stations, and whatever else a line file can hold."""
    stations = [{"name": name, "stop_m": x, "side": "left"} for name, x in (("A", 0), ("B", length_m))]
    file = check_table({"station": stations, **keys}, "test", LineFile)
    line = file.with_loops(file.line("test"))
    return line if line.boundaries_m else laid_out(line)


def track_of(line):
    return Track(Cascade(line), Obstacle("the end", line.to_m, line.to_m))


def scenario(line=None, **keys):
    return check_table({"line": {"track": "riverside", **(line or {})}, **keys}, "test", Scenario)


def run_on(scenario, line=None, margins=WORST, observers=(), backend="cpython"):
    """The result and all the rows."""
    rows = []
    session = Session(scenario, backend, world=LineWorld(scenario, line, margins) if line else None)
    return run(session, [lambda session: rows.extend(session.rows), *observers]), rows


def broken(result):
    return [violation.check for violation in result.violations]
