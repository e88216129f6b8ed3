"""The methods of the `bench` fixture."""

import contextlib

import pytest

from hil.errors import InputError
from hil.systems.sop.checks import SafetyChecks
from tests.support import run_rows, scenario

Failed = pytest.fail.Exception


def test_a_procedure_gives_the_same_row_as_its_scenario(bench):
    bench.set(step=60)
    bench.set(driver="power", bit_error_rate=0.001)
    bench.run_for(2)
    bench.set(step="0p")
    bench.run_for(1)

    start = {"step": 60, "driver": "power", "bit_error_rate": 0.001}
    assert bench.row == run_rows(scenario(duration_s=3, start=start, event=[{"at_s": 2, "step": "0p"}]))[1][-1]
    assert bench.recorded("b")[-3:].count("step 0p") == 1


def test_run_until_returns_the_time_taken(bench):
    bench.set(step=60)
    assert bench.run_until(ready=True) == 0
    bench.set(channel_a="frozen")

    assert 0 < bench.run_until(lambda row: row.emergency_brake) == bench.row.t_s <= 0.1
    bench.expect(trip="link_silent")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda b: b.run_until(speed_kmh={"min": 5}, within_s=0.11), "at least 5 within 0.11 s, but at 0.10 s speed"),
        (lambda b: b.run_until(lambda row: False, within_s=0), "expected the condition within 0 s"),
        (lambda b: b.run_for(1, always={"permitted_kmh": 20}), "always permitted_kmh = 20, but at 0.02 s .* is 60"),
        (lambda b: b.run_for(1, never=lambda row: row.t_s > 0.5), "never the condition, but at 0.52 s"),
        (lambda b: b.run_for(0, never={"ready": True}), "did not run in that time"),
        (lambda b: b.expect(mode="TB"), 'mode is "TR"'),
    ],
)
def test_what_does_not_hold_fails_the_test_and_says_what_was_seen(bench, step, message):
    bench.set(step=60)

    with pytest.raises(Failed, match=message):
        step(bench)


def test_a_safety_check_fails_the_test_even_inside_except_exception(bench, monkeypatch):
    monkeypatch.setattr(SafetyChecks, "danger", lambda self, t_s: ("doors", "wide open") if t_s > 0.05 else None)

    with pytest.raises(Failed, match="safety check doors, train 1 at 0.06 s: wide open"):
        with contextlib.suppress(Exception):
            bench.run_for(1)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda b: b.set(stepp=60), 'did you mean "step"'),
        (lambda b: b.set(step=58), "step"),
        (lambda b: b.set(step=None), "None is not a value"),
        (lambda b: b.set(format="sop2w"), "60"),
        (lambda b: b.set(obstacle_m=5), r"needs a \[line\]"),
        (lambda b: b.set(mode="TBN"), "far_cab"),
        (lambda b: b.run_until(emergency=True), 'did you mean "emergency_brake"'),
        (lambda b: b.run_until(), "give columns"),
        (lambda b: b.expect(b.row.speed_kmh > 5), "not False"),
        (lambda b: b.expect(train=2, ready=True), "no train 2"),
        (lambda b: b.run_for(float("nan")), "a number from 0"),
        (lambda b: b.recorded("C"), "no board"),
        (lambda b: b.configure(seed=1), "call it first"),
    ],
)
def test_a_mistake_in_the_test_is_named(bench, step, message):
    bench.set(step=60)
    bench.run_for(0.02)

    with pytest.raises(InputError, match=message):
        step(bench)


def test_a_step_is_checked_against_the_format_in_force(bench):
    bench.set(format="sop2w", step=35)
    bench.run_for(0.1)
    bench.set(step=20)
    bench.run_until(permitted_kmh=20, within_s=1)

    with pytest.raises(InputError, match="60"):
        bench.set(step=60)


def test_configure_gives_a_vehicle_and_a_line(bench):
    with pytest.raises(InputError, match='did you mean "vehicle"'):
        bench.configure(vehicel={})
    bench.configure(vehicle={"design_speed_kmh": 40}, line={"track": "riverside", "trains": 2})

    bench.expect(permitted_kmh=40)
    assert list(bench.rows) == [1]
    with pytest.raises(Failed, match="train 2 has not started"):
        bench.expect(train=2, ready=True)
    with pytest.raises(InputError, match='"M9" is not on the line'):
        bench.set(signals={"M9": "stop"})
    bench.set(obstacle_m=20)
    bench.run_until(reason="stop_0n", within_s=1)
