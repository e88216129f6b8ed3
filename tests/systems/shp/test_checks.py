"""Each of SHP's safety checks fails when the receiver does wrong."""

import pytest

from hil.errors import InputError
from tests.hunt.sabotage import allows_everything, sabotaged
from tests.support import run_rows, scenario

REGIONAL = {"system": "shp", "train": {"stock": "regional"}}
MAGNET = {"at_s": 1, "magnet": 1000}


def failed_checks(case, from_s=0):
    result, _ = run_rows(case, sabotaged(allows_everything, from_s=from_s))
    return [each.check for each in result.violations]


@pytest.mark.parametrize(("duration_s", "checks"), [(5.9, []), (6.2, ["magnet"])])
def test_a_magnet_must_bring_the_brake_within_5_s(duration_s, checks):
    assert failed_checks(scenario(**REGIONAL, duration_s=duration_s, event=[MAGNET])) == checks


@pytest.mark.parametrize(("pressed_s", "checks"), [(2, []), (0.5, ["magnet"])])
def test_only_a_press_after_the_magnet_answers_it(pressed_s, checks):
    events = [MAGNET, {"at_s": pressed_s, "acknowledge": True}, {"at_s": 2.5, "acknowledge": False}]
    assert failed_checks(scenario(**REGIONAL, duration_s=7, event=events)) == checks


@pytest.mark.long
@pytest.mark.parametrize(("speed_kmh", "checks"), [(14, []), (25, ["vigilance"])])
def test_an_untouched_button_must_bring_the_brake_at_speed(speed_kmh, checks):
    assert failed_checks(scenario(**REGIONAL, duration_s=78, start={"driver": speed_kmh})) == checks


@pytest.mark.parametrize(("let_go_s", "checks"), [(6, []), (8, ["held"])])
def test_the_brake_for_a_held_button_must_outlast_the_press(let_go_s, checks):
    events = [{"at_s": 0, "acknowledge": True}, {"at_s": let_go_s, "acknowledge": False}]
    assert failed_checks(scenario(**REGIONAL, duration_s=9, event=events), from_s=8.5) == checks


def test_the_brake_must_hold_until_the_train_stands():
    case = scenario(**REGIONAL, duration_s=7, start={"driver": "power"}, event=[MAGNET])
    assert failed_checks(case, from_s=6) == ["released"]


def test_a_magnet_that_a_deaf_sensor_misses_is_reported_as_left_to_the_driver():
    result, rows = run_rows(scenario(**REGIONAL, duration_s=7, start={"sensor": "deaf"}, event=[MAGNET]))
    assert [each.check for each in result.left_to_driver] == ["unsensed-magnet"]
    assert not result.violations and not any(row.warning for row in rows)


def test_a_magnet_that_a_stuck_button_answers_is_left_to_the_driver_and_the_brake_follows():
    stuck = {"at_s": 3, "stuck_contact": "acknowledge_closed"}
    result, rows = run_rows(scenario(**REGIONAL, duration_s=9.7, event=[MAGNET, stuck]))
    assert [each.check for each in result.left_to_driver] == ["stuck-button"]
    assert not result.violations and rows[-1].reason == "button_held"


@pytest.mark.req("SHP-4")
@pytest.mark.parametrize("earlier", [[], [{"at_s": 0.1, "magnet": 1000}]])
@pytest.mark.parametrize("pressed_s", [0.9, 0.94, 0.96, 0.98])
def test_a_press_that_begins_before_a_magnet_does_not_answer_it(pressed_s, earlier):
    events = [*earlier, {"at_s": pressed_s, "acknowledge": True}, MAGNET, {"at_s": 1.3, "acknowledge": False}]
    _, rows = run_rows(scenario(**REGIONAL, duration_s=1.5, event=events))
    assert rows[-1].aspect == "shp"


@pytest.mark.parametrize(("system", "key", "other"), [("shp", "step", "sop"), ("sop", "magnet", "shp")])
def test_a_key_of_another_system_is_refused_with_that_systems_name(system, key, other):
    with pytest.raises(InputError, match=f"{key}.*{other}"):
        scenario(system=system, duration_s=1, start={key: 1000})
