"""A real metro line. The checks here read the track's file themselves."""

import json
from bisect import bisect_right

import pytest

from benchmarks.headway import lags_m
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.headway import Service, headway
from hil.systems.sop.wayside.reading import load_line
from tests.support import needs_micropython
from tests.systems.sop.wayside.helpers import YIZHUANG, needs_yizhuang, run_on, scenario

pytestmark = needs_yizhuang
UNDISTURBED_M = 1  # a twentieth of a second at full speed


def field(name):
    return json.loads(YIZHUANG.read_text())[name]["values"]


def most_over_the_limit_kmh(rows):
    starts_m, limits_kmh = zip(*field("speed limits"), strict=True)

    def lowest(front_m):
        tail, front = (max(bisect_right(starts_m, x) - 1, 0) for x in (front_m - 120, front_m))
        return min(limits_kmh[tail : front + 1])

    assert all(row.permitted_kmh <= lowest(row.position_m) for row in rows)
    return max(row.speed_kmh - lowest(row.position_m) for row in rows)


def run_yizhuang(start, backend="cpython", **line):
    return run_on(scenario({"track": str(YIZHUANG), **line}, start=start), backend=backend)


@pytest.mark.long
@pytest.mark.req("WAY-7")
def test_the_default_layout_is_calculated_to_give_both_headways():
    cascade = Cascade(load_line(YIZHUANG))
    assert 75 < headway(cascade, Service()).least_s < 85
    assert 45 < headway(cascade, Service(stops=False)).least_s < 60


@pytest.mark.long
@pytest.mark.req("WAY-1")
def test_a_train_with_a_failed_brake_is_stopped_on_the_descent():
    result, rows = run_yizhuang({"driver": "power", "service_brake": "failed"}, start_m=3906, obstacle_m=4800)
    assert result.passed and most_over_the_limit_kmh(rows) <= 5
    assert rows[-1].speed_kmh == 0 and 4400 < rows[-1].position_m < 4800


@pytest.mark.slow
@needs_micropython
def test_a_careful_driver_calls_at_every_station():
    result, rows = run_yizhuang({"driver": "careful"}, "micropython")
    assert result.passed and most_over_the_limit_kmh(rows) < 0
    assert not any(row.emergency_brake or row.service_brake for row in rows)
    stops_m = sorted({row.position_m for row in rows if row.doors_left})
    assert stops_m == pytest.approx(field("stops")[1:], abs=0.5)


@pytest.mark.slow
@needs_micropython
@pytest.mark.req("WAY-1", "SUP-10")
@pytest.mark.parametrize("brake", ["ok", "failed"])
def test_a_driver_at_full_power_keeps_every_limit(brake):
    result, rows = run_yizhuang({"driver": "power", "service_brake": brake}, "micropython")
    assert result.passed and most_over_the_limit_kmh(rows) <= 5
    assert rows[-1].speed_kmh == 0 and 22_600 < rows[-1].position_m < 22_728 + 250


@pytest.mark.slow
@pytest.mark.req("WAY-7")
@pytest.mark.parametrize(("headway_s", "stops"), [(85, True), (70, False)])
def test_ten_trains_follow_undisturbed(headway_s, stops):
    lags = lags_m({"track": str(YIZHUANG), "trains": 10, "headway_s": headway_s, "stops": stops})
    assert max(lags) < UNDISTURBED_M
