"""Trains as data."""

import pytest

from firmware.systems.sop.ato import stock as atos
from hil.bench.train import DESIGN_ADHESION, TRACTION_LAG_S, Train
from hil.core.receiver import CYCLE_S
from hil.core.stock import FOLDER, GRAVITY, load_stock, stock_names
from hil.errors import InputError
from hil.scenario.model import TrainBuild
from hil.scenario.reading import load_scenario
from tests.support import run_rows, scenario

pytestmark = pytest.mark.req("SYS-4")
HEAVY_AND_WEAK = TrainBuild(load=1, brake_force=0.9, brake_lag_s=0.2)


def seconds_until(train, done, effort, emergency=False):
    for cycle in range(1, 100_000):
        train.run(effort, emergency, False, 0)
        if done():
            return cycle * CYCLE_S
    raise AssertionError("it never happened")


def test_the_bundled_trains():
    assert stock_names() == ["freight", "high-speed", "intercity", "metro", "regional"]


@pytest.mark.parametrize(
    ("name", "kmh", "reached_within_s", "stops_within_m"),
    [
        ("metro", 90, (35, 55), (240, 300)),
        ("regional", 160, (70, 120), (800, 950)),
        ("intercity", 200, (150, 260), (1400, 1650)),
        ("freight", 120, (150, 330), (850, 1100)),
        ("high-speed", 350, (230, 400), (4300, 5000)),
    ],
)
def test_each_reaches_its_design_speed_and_stops_from_it(name, kmh, reached_within_s, stops_within_m):
    train = Train(load_stock(name), TrainBuild(), 0)
    assert train.stock.vehicle.design_speed_kmh == kmh

    assert reached_within_s[0] < seconds_until(train, lambda: train.speed_m_s * 3.6 >= kmh, 1) < reached_within_s[1]
    from_m = train.position_m
    seconds_until(train, lambda: not train.speed_m_s, 0, emergency=True)
    assert stops_within_m[0] < train.position_m - from_m < stops_within_m[1]


@pytest.mark.parametrize("name", stock_names())
def test_the_settings_suit_the_train_at_its_worst(name):
    train = Train(load_stock(name), HEAVY_AND_WEAK, 0)
    suited = train.stock.vehicle

    assert seconds_until(train, lambda: train.speed_m_s > 0, 1) < suited.brake_s
    seconds_until(train, lambda: train.speed_m_s > 8, 1)
    assert seconds_until(train, lambda: train.confirms_brake, -1) < suited.brake_s
    assert train.braking > suited.braking_cm_s2 / 100
    assert max(train.stock.service_brake * 1.1, train.stock.emergency_brake) < DESIGN_ADHESION * GRAVITY


def test_ato_is_told_of_the_same_metro():
    metro = load_stock("metro")

    assert (atos.LENGTH_MM, atos.ANTENNA_MM) == (metro.length_m * 1000, metro.antenna_m * 1000)
    assert (atos.BRAKE, atos.BRAKE_RISE_S, atos.BRAKE_FALL_S) == (
        metro.service_brake,
        metro.service_rise_s,
        metro.service_fall_s,
    )
    assert (atos.TRACTION_RISE_S, atos.TRACTION_FALL_S) == (metro.traction_rise_s, metro.traction_fall_s)
    assert (atos.TRACTION_LAG_S, atos.CHANGEOVER_S, atos.MOTORED_SHARE) == (
        TRACTION_LAG_S,
        metro.changeover_s,
        metro.motored_share,
    )
    for speed_m_s in (0, 5, 20):
        assert atos.full_traction(speed_m_s) == metro.full_traction(speed_m_s)
        assert atos.resistance(speed_m_s) == metro.running_resistance(speed_m_s)


def test_the_vehicle_settings_follow_the_stock_unless_they_are_given():
    settings = scenario(train={"stock": "Freight"}, vehicle={"design_speed_kmh": 100}).settings()

    assert settings[1:] == ([920] * 3, 80, 100, "parallel", 30, 15)


@pytest.mark.long
@pytest.mark.req("SUP-2")
def test_a_slow_brake_is_given_its_time():
    start = {"step": 20, "driver": "power"}
    result, rows = run_rows(
        scenario(duration_s=70, train={"stock": "freight"}, start=start, event=[{"at_s": 45, "step": "0p"}])
    )

    assert result.passed
    assert max(row.speed_kmh for row in rows) > 15
    assert (rows[-1].speed_kmh, any(row.emergency_brake or row.condemned for row in rows)) == (0, False)


@pytest.mark.long
@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(
    ("name", "permil"), [("metro", 60), ("regional", 50), ("intercity", 45), ("high-speed", 45), ("freight", 30)]
)
def test_a_sound_brake_is_not_taken_for_a_weak_one_on_the_trains_steepest_descent(name, permil):
    start = {"step": 20, "driver": "power", "gradient_permil": -permil}
    _, rows = run_rows(scenario(duration_s=80, train=HEAVY_AND_WEAK.model_dump() | {"stock": name}, start=start))

    assert any(row.service_brake for row in rows) and not any(row.emergency_brake for row in rows)


@pytest.mark.long
@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(
    ("name", "back_m"), [("metro", 1), ("regional", 1.5), ("high-speed", 1.9), ("intercity", 2.6), ("freight", 16.7)]
)
def test_the_way_that_each_runs_back_from_a_stall_on_30_per_mille(name, back_m):
    climb = {"at_s": 35, "gradient_permil": 30, "driver": "coast"}
    case = scenario(duration_s=90, train={"stock": name}, start={"step": 30, "driver": 15}, event=[climb])
    result, rows = run_rows(case)

    assert result.passed and rows[-1].speed_kmh == 0
    assert max(row.position_m for row in rows) - rows[-1].position_m == pytest.approx(back_m, abs=0.1)


@pytest.mark.long
@pytest.mark.req("SUP-2")
def test_a_slow_braked_train_whose_service_brake_has_failed_is_held_until_power_is_asked_for():
    events = [
        {"at_s": 20, "gradient_permil": -30, "driver": "coast", "service_brake": "failed"},
        {"at_s": 35, "driver": "brake"},
        {"at_s": 70, "driver": "power"},
    ]
    case = scenario(duration_s=71, train={"stock": "intercity"}, start={"step": 20, "driver": 15}, event=events)
    _, rows = run_rows(case)

    assert {(row.speed_kmh, row.reason) for row in rows if 60 < row.t_s < 70} == {(0, "brake_unconfirmed")}
    assert not rows[-1].emergency_brake


@pytest.mark.long
@pytest.mark.req("SUP-2")
@pytest.mark.parametrize(("service_brake", "is_held"), [("failed", True), ("ok", False)])
def test_the_emergency_brake_lets_a_slow_braked_train_go_only_to_its_service_brake(service_brake, is_held):
    start = {"step": 20, "service_brake": service_brake, "test_button": True}
    _, rows = run_rows(scenario(duration_s=5, train={"stock": "intercity"}, start=start))

    assert any(row.reason == "self_test" for row in rows)
    assert (rows[-1].emergency_brake, rows[-1].reason) == (is_held, "brake_unconfirmed" * is_held)


@pytest.mark.long
@pytest.mark.req("DOOR-2", "SUP-2")
def test_a_slow_braked_train_with_open_doors_stands_through_a_supply_dip():
    start = {"step": 20, "driver": "coast", "doors_closed": False, "gradient_permil": -30}
    events = [{"at_s": at_s, "channel_a": state, "channel_b": state} for at_s, state in [(25, "off"), (25.2, "ok")]]
    _, rows = run_rows(scenario(duration_s=32, train={"stock": "freight"}, start=start, event=events))

    assert {row.position_m for row in rows} == {0}


def own_train(tmp_path, old, new, tables=""):
    (tmp_path / "mine.toml").write_text((FOLDER / "metro.toml").read_text().replace(old, new))
    (tmp_path / "run.toml").write_text(
        f'duration_s = 4\n{tables}[train]\nstock = "mine.toml"\n[start]\ndriver = "power"\n'
    )
    return load_scenario(tmp_path / "run.toml")


def test_a_train_of_ones_own_is_read_from_beside_the_scenario(tmp_path):
    _, rows = run_rows(own_train(tmp_path, "traction = 1.215", "traction = 0.5", '[line]\ntrack = "riverside"\n'))

    assert rows[-1].acceleration_m_s2 == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("old", "new", "tables", "message"),
    [
        (
            "length_m = 120",
            "length_m = 1501",
            "",
            r"run.toml, line 3, train, stock: .*mine.toml, line 4, length_m: .*1500",
        ),
        ("drag", "dragg", "", 'dragg: unknown key; did you mean "drag"'),
        ("version = 1", "version = 2", "", "version: should be 1"),
        (
            "length_m = 120",
            "length_m = 200",
            '[line]\ntrack = "riverside"\n',
            "stock: SOP's lines are laid out for a train of 120 m",
        ),
    ],
)
def test_a_bad_train_is_refused(tmp_path, old, new, tables, message):
    with pytest.raises(InputError, match=message):
        run_rows(own_train(tmp_path, old, new, tables))


def test_an_unknown_train_is_refused():
    with pytest.raises(InputError, match='train, stock: "fright" is neither .* did you mean "freight"'):
        run_rows(scenario(train={"stock": "fright"}))
