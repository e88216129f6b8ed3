"""Trains on a line: when they start and finish, and that each of the track's safety checks can fail."""

import json
from dataclasses import replace

import pytest

from benchmarks.headway import lags_m
from hil.line.reading import find_line
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.headway import Service, headway
from hil.systems.sop.wayside.reading import load_line
from tests.systems.sop.wayside.helpers import broken, plain_line, run_on, scenario

ISOLATED = {"driver": "power", "mode": "TN"}
FALSE_85 = ["wrong-step", "wrong-step", "ok"]


@pytest.mark.parametrize(
    ("line", "keys", "check"),
    [
        ({"obstacle_m": 30}, {"start": ISOLATED}, "obstacle"),
        ({"start_m": 3420}, {"start": ISOLATED}, "end-of-track"),
        ({}, {"start": ISOLATED, "event": [{"at_s": 0.5, "obstacle_m": 70}]}, "obstacle"),
    ],
)
def test_a_train_without_protection_fails_the_checks(line, keys, check):
    assert broken(run_on(scenario(line, duration_s=14, **keys))[0]) == [check]


@pytest.mark.req("WAY-3")
def test_two_computers_with_the_same_error_outvote_the_third_and_the_checks_see_it():
    events = [{"at_s": 1, "computers": {"West": FALSE_85}}]
    keys = scenario({"start_m": -100}, duration_s=14, start={"driver": "power"}, event=events)
    line = load_line(find_line("junction"))
    assert "line-limit" in broken(run_on(keys, replace(line, limits_kmh=plain_line(limit_kmh=25).limits_kmh))[0])


@pytest.mark.long
def test_running_into_the_train_ahead_fails_the_check():
    events = [{"at_s": 12, "train": 1, "driver": "brake"}, {"at_s": 20, "train": 2, **ISOLATED}]
    keys = scenario({"trains": 2, "headway_s": 1}, duration_s=35, start={"driver": "careful"}, event=events)
    result, _ = run_on(keys)
    assert [(each.train, each.check) for each in result.violations] == [(2, "train-ahead")]
    assert any("train 2 starts" in entry.text and "late" in entry.text for entry in result.timeline.entries)


@pytest.mark.long
def test_an_obstacle_that_appears_too_close_is_told_and_not_held_against_the_train():
    keys = scenario(duration_s=20, start={"driver": "power"}, event=[{"at_s": 12, "obstacle_m": 85}])
    result, rows = run_on(keys)
    assert result.passed and rows[-1].position_m > 85
    assert any("within the worst braking distance" in entry.text for entry in result.timeline.entries)


@pytest.mark.parametrize("driver", ["power", "careful"])
@pytest.mark.parametrize("obstacle_m", [0, 160])
@pytest.mark.long
def test_the_run_ends_once_the_train_stands_before_an_obstacle(driver, obstacle_m):
    result, rows = run_on(scenario({"obstacle_m": obstacle_m}, start={"driver": driver}))
    assert result.passed and result.end_s < 30 and rows[-1].position_m <= obstacle_m


def test_the_run_waits_for_an_event_that_is_to_come():
    keys = scenario(
        {"obstacle_m": 0}, duration_s=12, start={"driver": "power"}, event=[{"at_s": 8, "obstacle_m": "none"}]
    )
    assert run_on(keys)[1][-1].speed_kmh > 5


@pytest.mark.long
def test_a_train_that_waits_for_the_terminus_gets_in_once_that_is_free():
    line = {"track": "junction", "start_m": 560, "trains": 2, "headway_s": 1, "dwell_s": 8}
    result, rows = run_on(scenario(line, start={"driver": "careful"}))
    assert result.passed and [row.train for row in rows if row.calls][-1] == 2


@pytest.mark.long
@pytest.mark.req("SUP-8")
def test_a_turnback_siding_takes_one_train_at_a_time():
    line = {"track": "junction", "start_m": 600, "trains": 2, "headway_s": 1, "dwell_s": 5}
    events = [{"at_s": 35, "train": 1, "mode": "TBN"}]
    result, rows = run_on(scenario(line, duration_s=80, start={"driver": "careful"}, event=events))
    first_is_out_s = next(row.t_s for row in rows if row.mode == "TBN" and row.position_m < 650)
    second = [row for row in rows if row.train == 2]
    assert result.passed and second[-1].position_m > 650
    assert all(row.position_m < 650 for row in second if row.t_s < first_is_out_s)


@pytest.mark.long
def test_a_steep_and_curved_track_in_other_units_is_driven(tmp_path):
    track = {
        "stops": {"unit": "km", "values": [0, 0.45]},
        "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 40], [0.3, 12]]},
        "gradients": {"units": {"position": "m", "slope": "percent"}, "values": [[0, 3.8], [90, -3.8]]},
        "curvatures": {
            "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
            "values": [[0, "infinity", -200], [200, -200, -200]],
        },
    }
    (tmp_path / "hill.json").write_text(json.dumps(track))
    keys = scenario(
        {"track": str(tmp_path / "hill.json"), "dwell_s": 5}, start={"driver": "careful"}, train={"load": 1}
    )
    result, rows = run_on(keys)
    assert result.passed and not any(row.service_brake or row.emergency_brake for row in rows)
    assert rows[-1].calls == 1 and rows[-1].position_m == pytest.approx(450, abs=1)


@pytest.mark.slow
@pytest.mark.req("WAY-7")
def test_the_calculated_headway_is_where_a_follower_begins_to_be_slowed():
    least_s = headway(Cascade(load_line(find_line("riverside"))), Service()).least_s
    (above,), (below,) = (lags_m({"track": "riverside", "trains": 2, "headway_s": round(least_s) + s}) for s in (1, -6))
    assert above < 5 and below > 15
