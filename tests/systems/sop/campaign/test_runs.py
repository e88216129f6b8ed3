"""Outcomes, replay, the controls, and the command."""

import csv
from dataclasses import replace
from functools import cache

import pytest

from hil.bench.run import run
from hil.bench.session import Session
from hil.campaign import runs, summary
from hil.campaign.faults import Fault
from hil.campaign.plan import plan
from hil.campaign.runs import DANGEROUS, HARMLESS, STOPPED, replay, run_seeds
from hil.scenario.reading import load_scenario
from tests.support import SOP, atp

SEEDS = range(50)


@cache
def outcomes():
    return run_seeds(SOP, SEEDS)


@pytest.mark.req("CMP-2", "CMP-5", "CMP-6")
@pytest.mark.long
def test_no_single_fault_is_dangerous():
    assert [outcome.seed for outcome in outcomes()] == list(SEEDS)
    assert {outcome.verdict for outcome in outcomes()} == {HARMLESS, STOPPED}
    assert all(outcome.noticed_as for outcome in outcomes() if outcome.verdict == STOPPED)


@pytest.mark.long
def test_a_forked_run_ends_as_it_does_from_its_start():
    """The last stopped run comes after others that blew their fuses, so it shows that forks share nothing."""
    by_moment = sorted(outcomes(), key=lambda outcome: plan(SOP, outcome.seed).at_s)
    chosen = [[each for each in by_moment if each.verdict == verdict][-1] for verdict in (STOPPED, HARMLESS)]
    for outcome in [*by_moment[:4], *chosen]:
        assert replay(SOP, outcome.seed) == outcome


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(50, 150), range(950, 960)])
def test_every_forked_run_ends_as_it_does_from_its_start(seeds):
    assert run_seeds(SOP, seeds) == [replay(SOP, seed) for seed in seeds]


def plans():
    return (plan(SOP, seed) for seed in range(2000))


def with_fault(monkeypatch, **keys):
    """The fault comes just before full power against a stop. The loop is silent, so that it mends no variable."""
    found = next(each for each in plans() if each.demand.name == "held at stop" and each.at_s < 2)
    tables = found.journey.tables
    journey = replace(found.journey, tables=tables | {"event": [{"at_s": 0.2, "loop": "silent"}, *tables["event"]]})
    monkeypatch.setattr(runs, "plan", lambda system, seed: replace(found, journey=journey, fault=Fault(keys), at_s=0.5))


@pytest.mark.req("CMP-5")
def test_a_cut_link_is_dangerous_only_with_the_comparator_forced_to_agree(monkeypatch):
    with_fault(monkeypatch, crosslink="cut")
    guarded, forced = replay(SOP, 0), replay(SOP, 0, "forced-to-agree")
    assert (guarded.verdict, guarded.noticed_as, guarded.noticed_after_s) == (STOPPED, "link_silent", 0.02)
    assert (forced.verdict, forced.danger[:4], forced.noticed_as) == (DANGEROUS, "vout", "")


@pytest.mark.req("CMP-1", "CMP-2")
def test_a_channel_that_believes_in_a_high_step_is_dangerous_only_alone(monkeypatch):
    with_fault(monkeypatch, upset={"board": "b", "variable": "channel._track._step_kmh", "stuck_at": 85})
    assert replay(SOP, 0).noticed_as == "decision_differs"
    assert [replay(SOP, 0, control).verdict for control in (None, "one-channel")] == [STOPPED, DANGEROUS]
    assert replay(SOP, 0, "forced-to-agree").verdict != DANGEROUS  # the healthy board still brakes by itself


@pytest.mark.long
def test_a_seed_replays_as_a_scenario_file(tmp_path):
    outcome = min((each for each in outcomes() if each.noticed_as == "decision_differs"), key=lambda each: each.end_s)
    file = tmp_path / "run.toml"
    result = atp("campaign", "--system", "SOP", "--replay", outcome.seed, "-o", file)
    assert (result.returncode, result.stderr) == (0, "")
    assert outcome.fault in result.stdout and outcome.verdict in result.stdout
    assert file.read_text().startswith('version = 1\nsystem = "sop"\n')
    rows = []
    result = run(Session(load_scenario(file), "cpython"), [lambda session: rows.extend(session.rows)])
    first = next(row for row in rows if row.trip)
    assert (result.passed, result.end_s, first.trip) == (True, outcome.end_s, outcome.noticed_as)
    assert first.t_s == pytest.approx(plan(SOP, outcome.seed).at_s + outcome.noticed_after_s)


@pytest.mark.long
def test_workers_give_the_same_outcomes_from_any_folder(tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
    (tmp_path / "conftest.py").write_text("raise SystemExit\n")
    result = atp("campaign", "--first-seed", 48, "--runs", 3, "--jobs", 2, "-o", "runs.csv", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "0 dangerous of 3 runs" in result.stdout
    assert (tmp_path / "runs.csv").read_text().startswith(summary.to_csv(outcomes()[48:]))
    assert [row["seed"] for row in csv.DictReader((tmp_path / "runs.csv").open())] == ["48", "49", "50"]


@pytest.mark.long
def test_a_dangerous_run_gives_status_1_and_the_way_to_see_it():
    seed = next(each.seed for each in plans() if each.fault == Fault({"crosslink": "cut"}))
    result = atp("campaign", "--first-seed", seed, "--runs", 1, "--control", "Forced-To-Agree")
    assert result.returncode == 1
    assert f"atp campaign --replay {seed} --control forced-to-agree" in result.stdout


def test_the_campaign_never_calls_an_unread_0n_harmless(monkeypatch):
    events = [{"at_s": 1, "loop": "silent", "step": "0n", "p20": True, "driver": 15}]
    found = plan(SOP, 0)
    journey = replace(found.journey, tables={"event": events})
    unread = replace(
        found, journey=journey, demand=replace(found.demand, to_s=5), fault=Fault({"can": "cut"}), at_s=0.5
    )
    monkeypatch.setattr(runs, "plan", lambda system, seed: unread)
    assert replay(SOP, 0).verdict == runs.LEFT
