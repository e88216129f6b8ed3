"""ATO without a position fix: it stops at the mark or hands the train back short of it."""

from collections.abc import Callable
from typing import Any

import pytest

from hil.bench.session import Session
from hil.core.row import Row
from hil.line.line import AT_MARK_M
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.keys import Keys
from hil.systems.sop.metro import ANTENNA_M
from hil.systems.sop.rig import Rig
from tests.support import scenario

pytestmark = pytest.mark.req("ATO-1", "ATO-5")

MARKS_M = {"junction": 600, "old-town": 450}  # SOP-3 and SOP-2W
WEAK = {"load": 1.0, "wheel_error_percent": 1.5, "brake_force": 0.9, "brake_lag_s": 0.5}


def approach(track: str, short_m: float, **start: Any) -> Session:
    line = {"track": track, "start_m": float(MARKS_M[track] - short_m)}
    return Session(scenario(duration_s=120.0, line=line, train=WEAK, start=start), "cpython", with_can=True)


def run_until(bench: Session, is_done: Callable[[Row], object]) -> list[Row]:
    rows = [*bench.step()]
    while not is_done(rows[-1]):
        assert bench.t_s < bench.scenario.end_s
        rows += bench.step()
    return rows


def run_for(bench: Session, seconds: float) -> list[Row]:
    end_s = bench.t_s + seconds
    return run_until(bench, lambda row: row.t_s >= end_s)


def make_the_call(bench: Session, mark_m: float, each_cycle: Callable[[Rig], None] = lambda _: None) -> list[Row]:
    def is_done(row: Row) -> bool:
        each_cycle(bench.rigs[0])
        return not row.doors_closed or row.position_m > mark_m + AT_MARK_M

    rows = run_until(bench, is_done)
    assert (rows[-1].mode, rows[-1].doors_closed) == ("TA", 0)
    assert mark_m - AT_MARK_M <= rows[-1].position_m <= mark_m + 1
    assert bench.violations == []
    return rows


def is_by_hand(rows: list[Row]) -> bool:
    return any(row.mode == "TR" and row.speed_kmh for row in rows[10:])


@pytest.mark.long
@pytest.mark.parametrize("track", MARKS_M)
def test_at_rest_in_the_marks_block_it_declines_and_the_driver_draws_up(track: str) -> None:
    with approach(track, 10, driver="ato") as bench:
        assert not any(row.speed_kmh for row in run_for(bench, 9))
        assert is_by_hand(make_the_call(bench, MARKS_M[track]))


@pytest.mark.long
@pytest.mark.parametrize("track", MARKS_M)
def test_at_rest_before_that_block_it_makes_the_stop(track: str) -> None:
    with approach(track, 70, driver="ato") as bench:
        rows = make_the_call(bench, MARKS_M[track])
        assert not is_by_hand(rows)
        assert rows[-1].position_m == pytest.approx(MARKS_M[track], abs=0.7 if track == "old-town" else 0.2)


@pytest.mark.long
@pytest.mark.parametrize(("track", "short_m"), [("junction", 60), ("junction", 25), ("junction", 2), ("old-town", 30)])
def test_a_moving_train_is_not_run_past_the_mark(track: str, short_m: float) -> None:
    with approach(track, 130, driver="careful") as bench:
        run_until(bench, lambda row: row.position_m > MARKS_M[track] - short_m)
        bench.apply(Keys(driver="ato"))
        rows = run_until(bench, lambda row: not row.doors_closed or row.position_m > MARKS_M[track] + AT_MARK_M)
        assert rows[-1].position_m == pytest.approx(MARKS_M[track], abs=AT_MARK_M)


@pytest.mark.long
@pytest.mark.parametrize(
    ("fault", "cleared", "seconds"),
    [
        ({"ato": "crashed"}, {"ato": "ok"}, 0.1),
        ({"ato": "crashed"}, {"ato": "ok"}, 12),
        ({"mode": "TR"}, {"mode": "TA"}, 2),
    ],
)
def test_an_interruption_on_the_platform(fault: dict[str, Any], cleared: dict[str, Any], seconds: float) -> None:
    with approach("junction", 110, driver="ato") as bench:
        run_until(bench, lambda row: row.position_m > 545)
        bench.apply(Keys(**fault))
        run_for(bench, seconds)
        bench.apply(Keys(**cleared))
        assert not any(row.emergency_brake for row in make_the_call(bench, 600))


@pytest.mark.long
def test_a_supply_dip_of_atp_and_a_stretch_by_hand_leave_it_its_fix() -> None:
    with approach("junction", 220, driver="ato") as bench:
        rig = bench.rigs[0]
        ato = rig.driver
        run_until(bench, lambda row: row.position_m > 430)
        bench.apply(Keys(channel_a="off", channel_b="off"))
        run_for(bench, 0.1)
        bench.apply(Keys(channel_a="ok", channel_b="ok", mode="TR"))
        run_until(bench, lambda row: row.ready and not row.speed_kmh)
        bench.apply(Keys(p20=True))
        with pytest.MonkeyPatch.context() as patch:
            listen = ato.effort
            patch.setattr(ato, "effort", lambda rig: max(listen(rig), 0.6 * (rig.train.speed_m_s < 4)))
            run_until(bench, lambda row: row.position_m > 575)
        bench.apply(Keys(p20=False, mode="TA"))
        rows = make_the_call(bench, 600)
        assert not is_by_hand(rows)
        assert rows[-1].position_m == pytest.approx(600, abs=0.2)


@pytest.mark.long
@pytest.mark.parametrize(("track", "missed"), [("junction", 1), ("junction", 9), ("old-town", 9)])
def test_boundaries_that_gaps_hide_are_not_taken_for_others(track: str, missed: int) -> None:
    with approach(track, 150, driver="ato") as bench:
        assert isinstance(bench.world, LineWorld)
        antenna_m = bench.rigs[0].train.position_m - ANTENNA_M
        hidden_m = [x for x in bench.world.line.boundaries_m if x > antenna_m][:missed]

        def hide(rig: Rig) -> None:
            if hidden_m and rig.train.position_m - ANTENNA_M > hidden_m[0] - 0.4:
                bench.apply(Keys(gap_m=0.8))
                del hidden_m[0]

        make_the_call(bench, MARKS_M[track], hide)
