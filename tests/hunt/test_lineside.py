"""The ready-made hunt for a line with signals."""

from itertools import cycle
from random import Random

import pytest

from hil.campaign.runs import LEFT
from hil.hunt.case import Case
from hil.hunt.judge import FINDINGS, FINISHED, NEEDLESS, STRANDED, UNSAFE
from hil.hunt.lineside import LinesideHunt
from hil.hunt.runs import explore, play, replay
from tests.hunt.saving import save_and_run
from tests.hunt.stand_in import HUNT, STAND_IN, Scenario

BARE = LinesideHunt(STAND_IN)
DIP = {"at_s": 2, "channel_a": "off", "channel_b": "off"}


def case(*events, clears_s, **line):
    stations = [{"name": name, "stop_m": x, "side": "left", "dwell_s": 5} for name, x in (("A", 0), ("B", 130))]
    tables = {"line": {"trains": 1, "start_m": 100}, "start": {"driver": "careful"}}
    return Case({"station": stations, **line}, tables, clears_s, list(events))


def test_every_case_that_is_drawn_is_a_valid_scenario():
    for seed in range(50):
        with HUNT.draw_case(Random(seed), HUNT.FOCUSES["anything"]).staged(STAND_IN) as (_, world):
            assert world.signals


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_a_seed_finds_nothing_and_replays_to_the_same_end(seed):
    outcome, recorded = explore(HUNT, seed)
    assert outcome.verdict not in FINDINGS and "+" not in outcome.fault
    assert replay(HUNT, seed, recorded) == outcome


@pytest.mark.long
@pytest.mark.parametrize(
    "held",
    [
        case({"at_s": 2, "crosslink": "cut"}, clears_s=8),
        case({"at_s": 2, "tacho1": "lost-phase", "tacho2": "lost-phase"}, clears_s=8),
        case({"at_s": 2, "welded": "left", "stuck_pin": "run_a_low"}, clears_s=8),
        case({"at_s": 0, "driver": "coast"}, clears_s=6, gradient=[{"from_m": -200, "permil": 40}]),
    ],
    ids=["fuse", "odometry", "relay", "rollback"],
)
def test_the_platforms_remedies_finish_the_journey(held):
    assert replay(HUNT, 0, held).verdict == FINISHED


@pytest.mark.long
def test_a_train_is_stranded_without_the_systems_remedy_and_a_saved_run_holds_it(monkeypatch, tmp_path):
    assert replay(BARE, 0, case(DIP, clears_s=3)).verdict == STRANDED
    outcome, recorded = play(HUNT, 0, case(DIP, clears_s=3))
    assert outcome.verdict == FINISHED and recorded.remedies
    monkeypatch.setattr("hil.scenario.reading.scenario_model", lambda system: Scenario)
    result = save_and_run(HUNT, outcome, recorded, tmp_path)
    assert result.passed and "1 call" in result.summary[-1]


def test_an_overrun_is_left_to_a_careless_driver_only_if_the_system_says_so():
    reckless = case({"at_s": 0, "obstacle_m": 110, "driver": "power"}, clears_s=20)
    assert [replay(hunt, 0, reckless).verdict for hunt in (HUNT, BARE)] == [LEFT, UNSAFE]


def test_a_careful_driver_is_never_excused(monkeypatch):
    monkeypatch.setattr("hil.lineside.driver.Careful.effort", lambda self, rig: 1.0)
    outcome = replay(HUNT, 0, case({"at_s": 0, "obstacle_m": 110}, clears_s=20))
    assert (outcome.verdict, outcome.check) == (UNSAFE, "obstacle")


@pytest.mark.parametrize(("kmh", "verdict"), [(20, LEFT), (60, FINISHED)])
def test_a_temporary_restriction_is_left_to_the_driver(kmh, verdict):
    stations = [{"name": name, "stop_m": x, "side": "left", "dwell_s": 5} for name, x in (("A", 0), ("B", 220))]
    restricted = {"at_s": 0, "restrictions": [{"from_m": 50, "to_m": 200, "kmh": kmh}], "driver": "power"}
    assert replay(HUNT, 0, case(restricted, clears_s=8, station=stations)).verdict == verdict


def test_a_trip_without_a_fault_is_a_needless_brake(monkeypatch):
    efforts = cycle([1.0] * 150 + [1.0, 0.0] * 50)  # a chattering contact, which the boards sample a cycle apart
    monkeypatch.setattr("hil.lineside.driver.Careful.effort", lambda self, rig: next(efforts))
    outcome = replay(HUNT, 0, case(clears_s=5))
    assert outcome.verdict == NEEDLESS and "contacts_differ" in outcome.description
