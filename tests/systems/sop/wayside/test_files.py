"""Line files, TTOBench tracks, layouts, and what a scenario says of its line."""

import json
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.bundled import LINES
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from hil.systems.sop.bench import world
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.layout import laid_out
from hil.systems.sop.wayside.reading import load_line
from hil.systems.sop.wayside.survey import flaws
from tests.systems.sop.wayside.helpers import plain_line, riverside

STATIONS = '[[station]]\nname = "A"\nstop_m = 0\nside = "left"\n[[station]]\nname = "B"\nstop_m = 900\nside = "right"\n'
TRACK = {
    "stops": {"unit": "m", "values": [0, 1500]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 72], [500, 54]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 0], [600, -30]]},
}


def refusal(path, text, read=load_line):
    path.write_text(text)
    with pytest.raises(InputError) as error:
        read(path)
    assert str(error.value).startswith(str(path))
    return str(error.value)


@pytest.mark.parametrize("path", sorted(LINES.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_bundled_lines_have_no_flaw(path, direction):
    assert not [*flaws(Cascade(load_line(path, direction=direction)))]


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("", '[[station]]\nname = "C"\nstop_m = 950\nside = "left"', "line 12, station 3, stop_m: 950 m follows 900"),
        ("", '[[station]]\nname = "a"\nstop_m = 2000\nside = "left"', 'station 3, name: "a" is given twice'),
        ("", '[[station]]\nname = " "\nstop_m = 2000\nside = "left"', "station 3, name: ' ' is not a name"),
        ("", "[[restriction]]\nfrom_m = 500\nto_m = 400\nkmh = 40", "restriction 1, to_m: must be beyond"),
        ("", "[[restriction]]\nfrom_m = 400\nto_m = 500\nkmh = 10", "restriction 1, kmh: should be greater"),
        ("", '[[flood_gate]]\nname = "G"\nat_m = 5000', "flood_gate 1, at_m: reaches 5000 m, off the track"),
        ("", '[[signal]]\nname = "S"\nat_m = 1100\noverlap_m = 200', "signal 1, overlap_m: reaches 1300 m"),
        ("", "[[gradient]]\nfrom_m = 9\npermil = 1\n[[gradient]]\nfrom_m = 9\npermil = 2", "gradient 2, from_m"),
        ("", "[[gradiant]]\nfrom_m = 9", 'did you mean "gradient"?'),
        ("", "[turnback]\npoints_m = 950\nstop_m = 1000", "turnback, stop_m: leaves a train"),
        ("boundaries_m = [-200, 0, 20, 1200]", "", "line 1, boundaries_m 3: 20 follows 0; a block is 30 to 300"),
        ("boundaries_m = [-200, 0]\nblock_m = 40", "", "block_m: cannot be given together"),
        ("from_m = -50", "", "station 1, stop_m: reaches -120 m"),
        ("to_m = 950", "", 'station "B": its block would always send 0n'),
    ],
)
def test_an_inconsistent_line_is_refused_with_its_place(tmp_path, before, after, message):
    assert message in refusal(tmp_path / "line.toml", f"{before}\n{STATIONS}{after}")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stops": None}, "stops: is missing"),
        ({"stops": {"unit": "furlong", "values": [0, 9]}}, 'stops, unit: "furlong" is not known'),
        ({"stops": {"values": [0, 900]}}, "stops, unit: is missing"),
        ({"stops": {"unit": "m", "values": [0, 900, 800]}}, "stops, value 3: 800 m follows 900 m"),
        ({"stops": {"unit": "m", "values": [0, "900"]}}, "stops, value 2: '900' is not a finite number"),
        ({"stops": {"unit": "m", "values": [0, float("nan")]}}, "stops, value 2: nan is not a finite number"),
        ({"stops": {"unit": "km", "values": [0, 900]}}, "stops, value 2: is beyond the limit of 500 km"),
        ({"stops": {"unit": "m", "values": [0]}}, "a line has 2 to 1000 stops"),
        ({"speed limits": {**TRACK["speed limits"], "values": [[0, 15]]}}, "value 1: 15 km/h is below the lowest"),
        ({"speed limits": {**TRACK["speed limits"], "values": [[5, 50]]}}, "value 1: is at 5 m; the first is at 0"),
        ({"gradients": {**TRACK["gradients"], "values": [[0, 1, 2]]}}, "value 1: should be [position, slope]"),
        ({"gradients": {**TRACK["gradients"], "values": [[0, -90]]}}, "value 1: -90 per mille is steeper"),
        ({"gradients": None, "gradient": TRACK["gradients"]}, 'gradient: unknown field; did you mean "gradients"?'),
    ],
)
def test_a_bad_ttobench_track_is_refused_with_its_place(tmp_path, change, message):
    track = {key: value for key, value in (TRACK | change).items() if value is not None}
    assert message in refusal(tmp_path / "track.json", json.dumps(track))


@pytest.mark.parametrize("text", ["", "[]", '{"stops": ', "[" * 100_000, '{"stops": 1, "Stops": 2}'], ids=len)
def test_what_is_no_track_is_refused(tmp_path, text):
    assert len(refusal(tmp_path / "track.json", text)) < len(str(tmp_path)) + 100


def test_units_and_encoding_make_no_difference(tmp_path):
    other = {
        "Stops": {"unit": "KM", "values": [0, 1.5]},
        "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 20], [0.5, 15]]},
        "gradients": {"units": {"position": "km", "slope": "percent"}, "values": [[0, 0], [0.6, -3]]},
        "remarks": "ignored",
    }
    (tmp_path / "a.json").write_text(json.dumps(TRACK))
    (tmp_path / "b.JSON").write_text(json.dumps(other, indent=1), encoding="utf-16", newline="\r\n")
    for line in map(load_line, (tmp_path / "a.json", tmp_path / "b.JSON")):
        assert [station.stop_m for station in line.stations] == [0, 1500]
        assert (line.limit_kmh(499), line.limit_kmh(500), line.gradient_permil(660)) == (72, 54, -15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('track = "riversid"', 'line 2, line, track: "riversid" is neither'),
        ('track = "gone.json"', "gone.json: No such file"),
        ('track = "riverside"\nobstacle_m = 9000', "line 3, line, obstacle_m: 9000 m is off the track"),
        ('track = "riverside"\nstart_m = -300', "start_m: -420 m is off the track"),
        ('track = "open-line"\nturnback = true', "turnback: the line has no turnback siding"),
        ('track = "riverside"\n[start]\ncomputers = { Mil = ["ok", "ok", "ok"] }', 'did you mean "Mill"?'),
        ('track = "junction"\n[[event]]\nat_s = 1\npoints = { W1 = "detected" }', "event 1, points: "),
        ('track = "junction"\n[[event]]\nat_s = 1\noccupied_m = [5, 5000]', "line 5, event 1, occupied_m 2: 5000 m"),
    ],
)
def test_a_scenario_that_does_not_fit_its_line_is_refused(tmp_path, text, message):
    assert message in refusal(tmp_path / "run.toml", f"[line]\n{text}", lambda path: world(load_scenario(path)))


@pytest.mark.req("TEL-1")
@settings(max_examples=40)
@given(st.integers(120, 4000), st.lists(st.floats(0, 120), max_size=4), st.floats(30, 300))
def test_a_layout_covers_the_track_with_blocks_of_30_to_300_m(length_m, signals_m, block_m):
    signals = [{"name": f"S{n}", "at_m": at_m} for n, at_m in enumerate(signals_m)]
    line = laid_out(plain_line(length_m, signal=signals), block_m)
    assert (line.boundaries_m[0], line.boundaries_m[-1]) == (line.from_m, line.to_m)
    assert all(30 <= round(to_m - from_m, 6) <= 300 for from_m, to_m in pairwise(line.boundaries_m))


def test_the_lowest_restriction_holds_until_the_tail_has_left_it():
    line = plain_line(restriction=[{"from_m": 500, "to_m": 900, "kmh": 60}, {"from_m": 600, "to_m": 700, "kmh": 40}])
    assert [line.limit_kmh(x) for x in (499, 500, 600, 819, 820, 1019, 1020)] == [85, 60, 40, 40, 60, 60, 85]


@pytest.mark.req("WAY-5")
def test_a_train_that_faces_the_other_way_has_the_same_track_under_it():
    up, down = riverside(), riverside("down")
    for front_m in range(1, 3000, 37):
        assert down.gradient_permil(120 - front_m) == pytest.approx(-up.gradient_permil(front_m), abs=1e-9)
        assert down.limit_kmh(120 - front_m) == up.limit_kmh(front_m)
    assert [(each.name, each.stop_m, each.side) for each in down.stations[:2]] == [
        ("Park", -2880, "left"),
        ("Bridge", -1980, "right"),
    ]


@pytest.mark.req("ATO-5")
def test_every_platform_gets_wire_crossings():
    line = riverside()
    assert all(sum(each.stop_m - 120 < x < each.stop_m for x in line.crossings_m) >= 4 for each in line.stations)


def test_a_line_that_lacks_only_the_room_for_a_weak_brake_is_read_and_its_flaw_named(tmp_path):
    stations = "".join(f'[[station]]\nname = "S{x}"\nstop_m = {x}\nside = "left"\n' for x in (0, 400))
    (tmp_path / "tight.toml").write_text('format = "sop2w"\nto_m = 505\n' + stations)
    (flaw,) = flaws(Cascade(load_line(tmp_path / "tight.toml")))
    assert "lengthen the track by 17 m" in flaw
