"""Where the magnets lie, and what the boards make of one."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.systems.shp.words import IN_DIPS
from hil.bench.train import Train
from hil.core.stock import load_stock
from hil.lineside.signals import Signal
from hil.scenario.model import TrainBuild
from hil.systems.shp.bench import magnets_m
from hil.systems.shp.coil import Coil
from hil.systems.shp.sensor import Sensor
from tests.support import run_rows, scenario


@pytest.mark.req("SHP-1")
def test_a_magnet_lies_at_an_exit_signal_and_200_m_before_any_other():
    signals = [Signal("A", "exit", 20), Signal("B", "block", 1500, 700), Signal("C", "entry", 2500)]
    assert magnets_m(signals) == [20, 500, 1300, 2300]


@pytest.mark.req("SHP-1")
def test_one_magnet_serves_where_two_would_lie_within_10_m():
    assert magnets_m([Signal("A", "exit", 20), Signal("B", "block", 229), Signal("C", "block", 230)]) == [20, 30]


@pytest.mark.req("SHP-8")
@given(st.floats(1, 350), st.sampled_from([1, -1]), st.floats(1, 3), st.floats(0, 1))
def test_each_magnet_makes_one_dip_at_any_speed_whenever_a_board_samples(speed_kmh, way, ahead_m, share):
    train = Train(load_stock("high-speed"), TrainBuild(), 0)
    coil, sensor, record, met = Coil(train), Sensor(0), [0] * 10, 0
    coil.magnets_m = [way * ahead_m - train.stock.antenna_m]
    while abs(train.position_m) < 8:
        train.position_m += way * speed_kmh / 3.6 * 0.02
        sensor.sample(coil.pick_up(), share, record)
        met += coil.has_met_magnet
    assert record[IN_DIPS] == met == 1


@pytest.mark.req("SHP-8", "SYS-3")
@pytest.mark.parametrize("phase_ms", [0, 7.9, 10, 12.9, 19.9])
@pytest.mark.parametrize("lag_ms", [-2.5, 2.5])
def test_boards_that_see_a_magnet_a_cycle_apart_light_the_lamp_without_a_trip(phase_ms, lag_ms):
    boards = {"phase_ms": phase_ms, "lag_ms": lag_ms}
    result, rows = run_rows(
        scenario(system="shp", duration_s=0.5, boards=boards, event=[{"at_s": 0.1, "magnet": 1000}])
    )
    assert result.passed and rows[-1].aspect == "shp"
    assert not any(row.trip or row.emergency_brake for row in rows)


@pytest.mark.long
@pytest.mark.req("SHP-1", "SHP-2")
def test_a_careful_driver_is_prompted_once_at_each_magnet():
    line = {"track": "open-line"}
    result, rows = run_rows(scenario(system="shp", line=line, train={"stock": "regional"}, start={"driver": "careful"}))
    lit_m = [row.position_m - 3 for before, row in pairwise(rows) if "shp" in row.aspect and "shp" not in before.aspect]
    assert result.passed and not any(row.horn for row in rows)
    assert lit_m == pytest.approx([20, 539, 1030], abs=2)  # the exit, distant and entry signals'
