"""ATO and the careful drivers on wet rail."""

from typing import Any

import pytest

from firmware.systems.sop.ato import inputs
from hil.bench.session import Session
from hil.systems.sop.ato import driver
from hil.systems.sop.ato.boards import InProcess
from hil.systems.sop.keys import Keys
from tests.support import scenario
from tests.systems.sop.ato.test_takeover import run_for, run_until

SHARP = {"load": 0.0, "wheel_error_percent": -1.5, "brake_force": 1.1, "brake_lag_s": 0.05}


def bench_on(line: dict[str, Any], **start: Any) -> Session:
    return Session(scenario(duration_s=200.0, line=line, train=SHARP, start=start), "cpython")


@pytest.mark.parametrize(("adhesion", "rail"), [(0.3, 0), (0.29, 1), (0.15, 1), (0.1, 2), (0.05, 3), (0.02, 3)])
def test_the_switch_promises_no_more_than_the_rail_gives(adhesion: float, rail: int) -> None:
    assert driver.rail_switch(adhesion) == rail


@pytest.mark.long
@pytest.mark.req("ATO-1")
@pytest.mark.parametrize(("name", "within_m"), [("ato", 0.2), ("careful", 0.5)])
def test_a_stop_after_a_descent_on_slippery_rail_needs_no_slip_and_no_atp(name: str, within_m: float) -> None:
    with bench_on({"track": "old-town", "start_m": 1950.0}, driver=name, adhesion=0.05) as bench:
        wheels = bench.rigs[0].tachometers.wheels
        rows = run_until(bench, lambda row: not row.doors_closed or (wheels.slipping and row.speed_kmh > 1))
        assert rows[-1].position_m == pytest.approx(2250, abs=within_m)
        assert not any(row.service_brake or row.emergency_brake for row in rows)


@pytest.mark.long
@pytest.mark.req("ATO-1")
@pytest.mark.parametrize("name", ["ato", "careful"])
def test_on_slippery_rail_it_keeps_under_the_steps_before_an_obstacle(name: str) -> None:
    with bench_on({"track": "riverside", "start_m": 900.0, "obstacle_m": 1700.0}, driver=name, adhesion=0.05) as bench:
        rows = run_until(bench, lambda row: row.t_s > 20 and not row.speed_kmh)
        assert 1500 < rows[-1].position_m < 1700
        assert not any(row.service_brake or row.emergency_brake for row in rows)


@pytest.mark.long
@pytest.mark.req("ATO-5")
def test_with_the_switch_left_at_dry_the_spin_tells_it(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(driver, "rail_switch", lambda _: inputs.DRY)
    with bench_on({"track": "junction"}, driver="ato", adhesion=0.06) as bench:
        rows = run_until(bench, lambda row: not row.doors_closed or row.position_m > 603)
        assert rows[-1].position_m == pytest.approx(600, abs=0.2)


@pytest.mark.long
@pytest.mark.req("ATO-5")
def test_the_true_position_stays_within_its_bounds_through_a_slide() -> None:
    with bench_on({"track": "junction"}, driver="ato", adhesion=0.05) as bench:
        run_for(bench, 35)
        ato = bench.rigs[0].driver
        assert isinstance(ato, driver.AtoDriver) and isinstance(ato.board, InProcess)
        position = ato.board.ato.position
        bench.apply(Keys(mode="TR"))  # the train computer applies the full brake
        lost = 0
        while (row := bench.step()[0]).speed_kmh:
            lost += not position.is_fixed
            assert position.least_mm - 1000 < row.position_m * 1000 < position.most_mm + 1000
        assert lost > 250
        assert position.most_mm - position.least_mm < 20_000


@pytest.mark.long
@pytest.mark.parametrize("name", ["ato", "careful"])
def test_on_the_stand_the_drivers_reach_the_limit_without_slip(name: str) -> None:
    with Session(scenario(start={"driver": name, "step": 35, "adhesion": 0.05}), "cpython") as bench:
        rows = run_until(bench, lambda row: row.t_s > 40 or bench.rigs[0].tachometers.wheels.slipping)
        assert 31 < rows[-1].speed_kmh < 35
        assert not any(row.service_brake for row in rows)
