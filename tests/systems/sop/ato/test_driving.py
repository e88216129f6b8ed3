"""ATO on the whole bench, judged by the trace alone."""

import json
from pathlib import Path

import numpy as np
import pytest

from hil.bench.session import Session
from hil.errors import InputError
from tests.support import needs_micropython, run_rows, scenario

YIZHUANG = Path(__file__).parents[5] / "shared/tracks/CN_Songjiazhuang_Yizhuang.json"
ATO = {"driver": "ato"}
HEAVY = {"load": 1.0, "wheel_error_percent": -1.5, "brake_force": 0.9, "brake_lag_s": 0.5}
SHARP = {"load": 0.0, "wheel_error_percent": 1.5, "brake_force": 1.1, "brake_lag_s": 0.05}


def track(folder, stops_m, limits=((0, 80),), gradients=((0, 0),)):
    path = folder / "track.json"
    fields = {
        "stops": {"unit": "m", "values": stops_m},
        "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": limits},
        "gradients": {"units": {"position": "m", "slope": "permil"}, "values": gradients},
    }
    path.write_text(json.dumps(fields))
    return {"track": str(path), "dwell_s": 8.0}


def stops_m(rows):
    """Where the doors opened."""
    return [
        row.position_m for before, row in zip(rows, rows[1:], strict=False) if before.doors_closed > row.doors_closed
    ]


def jerk(rows):
    speeds = np.array([row.speed_kmh for row in rows]) / 3.6
    moving = speeds > 0
    return np.abs(np.diff(speeds, 2))[moving[2:] & moving[1:-1] & moving[:-2]].max() / 0.02**2


def assert_left_alone(result, rows):
    assert result.violations == []
    assert not [row for row in rows if row.service_brake or row.emergency_brake or (row.traction_cut and row.speed_kmh)]


@pytest.mark.long
@pytest.mark.req("ATO-1", "ATO-5")
@pytest.mark.parametrize("train", [HEAVY, SHARP])
def test_it_stops_smoothly_on_a_descent_and_on_a_climb(tmp_path, train):
    line = track(tmp_path, [0, 500, 900], [(0, 45), (250, 30), (300, 84)], [(0, -38), (520, 38)])
    result, rows = run_rows(scenario(line=line, train=train, start=ATO))
    assert stops_m(rows) == pytest.approx([500, 900], abs=0.2)
    assert jerk(rows) < 1
    assert_left_alone(result, rows)


@pytest.mark.long
@pytest.mark.req("ATO-1")
def test_it_stops_at_marks_that_are_closer_than_a_train_is_long(tmp_path):
    result, rows = run_rows(scenario(line=track(tmp_path, [0, 60, 70]), start=ATO))
    assert stops_m(rows) == pytest.approx([60, 70], abs=0.2)
    assert_left_alone(result, rows)


@pytest.mark.long
@pytest.mark.req("ATO-1")
def test_it_brakes_for_an_obstacle_before_atp_must(tmp_path):
    line = track(tmp_path, [0, 1500], gradients=[(0, -25)]) | {"obstacle_m": 800.0}
    result, rows = run_rows(scenario(line=line, train=HEAVY, start=ATO | {"correction_s": -60}))
    assert max(row.speed_kmh for row in rows) > 60
    assert rows[-1].speed_kmh == 0 and 550 < rows[-1].position_m < 800
    assert_left_alone(result, rows)


@pytest.mark.long
@pytest.mark.req("ATO-5")
def test_it_takes_over_a_moving_train_and_outlives_its_tachometer():
    events = [{"at_s": 12.0, "driver": "ato"}, {"at_s": 25.0, "tacho1": "dead"}]
    result, rows = run_rows(scenario(line={"track": "junction"}, start={"driver": "careful"}, event=events))
    assert min(row.speed_kmh for row in rows if 12 < row.t_s < 30) > 25
    assert stops_m(rows) == pytest.approx([600], abs=0.2)
    assert_left_alone(result, rows)


@pytest.mark.long
@pytest.mark.req("ATO-3")
def test_it_drives_only_in_ta_and_needs_the_button_again():
    events = [
        {"at_s": 8.0, "mode": "TR", "depart": False},
        {"at_s": 16.0, "mode": "TA"},
        {"at_s": 20.0, "depart": True},
    ]
    _, rows = run_rows(scenario(duration_s=25.0, line={"track": "junction"}, start=ATO, event=events))
    assert all(row.effort_percent == -100 for row in rows if 8.2 < row.t_s < 16)
    assert all(row.speed_kmh == 0 for row in rows if 16 < row.t_s < 20)
    assert rows[-1].speed_kmh > 5


@pytest.mark.long
@pytest.mark.req("TIU-1")
def test_the_train_brakes_when_the_bus_is_cut():
    events = [{"at_s": 8.0, "can": "cut"}]
    _, rows = run_rows(scenario(duration_s=17.0, line={"track": "junction"}, start=ATO, event=events))
    assert all(row.effort_percent == -100 for row in rows if row.t_s > 8.12)
    assert max(row.speed_kmh for row in rows) > 15 and rows[-1].speed_kmh == 0


@pytest.mark.long
@pytest.mark.req("SUP-8")
def test_without_a_line_it_cruises_under_the_limit_in_ta():
    result, rows = run_rows(scenario(duration_s=25.0, start=ATO | {"step": 40}))
    assert rows[-1].mode == "TA" and 36 < rows[-1].speed_kmh < 40
    assert jerk(rows) < 1
    assert_left_alone(result, rows)


@pytest.mark.long
@pytest.mark.req("ATO-2")
def test_the_summary_agrees_with_the_trace():
    result, rows = run_rows(scenario(line={"track": "junction"}, start=ATO))
    stopped = next(row for row in rows if row.position_m > 590 and not row.speed_kmh)
    error = f"{abs(stopped.position_m - 600) * 100:.0f} cm {'over' if stopped.position_m > 600 else 'short'}"
    (line,) = (line for line in result.summary if "ATO to East" in line)
    assert error in line and f"jerk {jerk(rows):.2f}" in line
    assert float(line.split(" s late")[0].rpartition(" ")[2]) == pytest.approx(stopped.t_s - 62, abs=0.4)


@needs_micropython
def test_a_process_that_dies_is_reported():
    with Session(scenario(line={"track": "junction"}, start=ATO), "micropython") as session:
        session.step()
        session.rigs[0].driver.board.micropython.process.kill()
        with pytest.raises(InputError, match="ATO's board is gone: its MicroPython process ended"):
            for _ in range(50):
                session.step()


@pytest.mark.slow
@pytest.mark.req("ATO-1", "ATO-5")
@pytest.mark.skipif(not YIZHUANG.exists(), reason="the Yizhuang track is not in ../shared/tracks")
def test_yizhuang():
    result, rows = run_rows(scenario(line={"track": str(YIZHUANG)}, train=HEAVY, start=ATO))
    assert stops_m(rows) == pytest.approx(json.loads(YIZHUANG.read_text())["stops"]["values"][1:], abs=0.2)
    assert jerk(rows) < 1
    assert_left_alone(result, rows)
