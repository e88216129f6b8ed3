"""The search itself: a seeded share, replay, shrinking, and the command."""

from dataclasses import replace
from functools import cache

import pytest
import typer

from firmware import records as r
from hil.bench.run import run
from hil.bench.session import Session
from hil.campaign import runs as campaign
from hil.campaign.faults import Fault
from hil.campaign.plan import plan
from hil.cli.hunt import hunt_command
from hil.hunt import runs, summary
from hil.hunt.runs import FINDINGS, NEEDLESS, STRANDED, UNSAFE, Outcome, explore, replay
from hil.hunt.shrink import first_of_each_kind, shrink, to_files
from hil.scenario.reading import load_scenario
from tests.hunt.sabotage import allows_everything, case, sabotaged, shows
from tests.support import atp

SHARE = range(32)


@cache
def explored(seed):
    return explore(seed)


@pytest.mark.req("WAY-1", "WAY-2", "SUP-7")
def test_a_share_of_the_hunt_finds_nothing():
    assert [outcome for outcome, _ in map(explored, SHARE) if outcome.verdict in FINDINGS] == []


@pytest.mark.parametrize("seed", range(3))
def test_the_adversarys_events_replay_to_the_same_end(seed):
    outcome, recorded = explored(seed)
    assert recorded.events and "+" not in outcome.fault
    assert replay(seed, recorded) == outcome


def holds_the_brake(response):
    response.relays = 0


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        (allows_everything, UNSAFE, ""),
        (holds_the_brake, STRANDED, "stranded"),
        (shows(r.STATUS, 3 << r.CONDEMNED_SHIFT), NEEDLESS, "tachometers"),
    ],
)
def test_a_saved_finding_fails_in_the_same_way(change, verdict, words, tmp_path):
    found = case({"at_s": 0, "obstacle_m": 30, "driver": "power"}, clears_s=8)
    outcome = replay(0, found, sabotaged(change))
    for name, text in to_files(outcome, found).files.items():
        (tmp_path / name).write_text(text)
    result = run(Session(load_scenario(tmp_path / "seed-0.toml"), sabotaged(change)))
    assert outcome.verdict == verdict and not result.passed
    if verdict == UNSAFE:
        assert (result.violations[0].check, result.violations[0].t_s) == (outcome.check, outcome.end_s)
    else:
        assert [words in each.detail for each in result.verdicts] == [True]


def test_shrinking_keeps_only_what_matters():
    cause = {"at_s": 0.2, "driver": "power"}
    noise = [{"at_s": 0.4, "manual_release": "none"}, {"at_s": 0.6, "adhesion": 0.2}, {"at_s": 0.8, "gap_m": 0.01}]
    line = {"gradient": [{"from_m": 0, "permil": 5}]}
    found = case(cause, *noise, start={"obstacle_m": 30}, line=line, trains=2)

    def rerun(seed, case):
        return replay(seed, case, sabotaged(allows_everything))

    outcome, short = shrink(rerun(0, found), found, rerun)
    assert (outcome.verdict, short.events, short.tables["line"]["trains"]) == (UNSAFE, [cause], 1)
    assert "gradient" not in short.line


def test_only_the_first_findings_of_each_kind_are_shrunk():
    verdicts = [NEEDLESS, NEEDLESS, NEEDLESS, runs.FINISHED, UNSAFE]
    outcomes = [Outcome(seed, verdict, "check", "", "", 1) for seed, verdict in enumerate(verdicts)]
    assert [each.seed for each in first_of_each_kind(outcomes)] == [4, 0, 1]


def test_a_finding_gives_status_1_and_is_saved(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(runs, "draw_case", lambda random, focus: case(start={"driver": "power"}, clears_s=1))
    monkeypatch.setattr("hil.bench.checks.SafetyChecks.danger", lambda self, t_s: ("doors", "wide open"))
    with pytest.raises(typer.Exit) as exit:
        hunt_command(runs=1, output=tmp_path / "found", jobs=1)
    assert exit.value.exit_code == 1 and "wide open" in capsys.readouterr().out
    assert load_scenario(tmp_path / "found/seed-0.toml").line.track == "seed-0.line.toml"


def test_workers_give_the_same_outcomes(tmp_path):
    result = atp(
        "hunt", "--system", "SOP", "--runs", 2, "--tx", "popen", "--save", 0, "--csv", "runs.csv", cwd=tmp_path
    )
    outcomes = [explored(seed)[0] for seed in range(2)]
    assert result.returncode == any(each.verdict in FINDINGS for each in outcomes)
    assert (tmp_path / "runs.csv").read_text() == summary.to_csv(outcomes)


@pytest.mark.parametrize(("arguments", "cause"), [(("--system", "spo"), "sop"), (("-o", "no/such"), "cannot write")])
def test_bad_input_gets_one_message(arguments, cause, tmp_path):
    result = atp("hunt", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr


def test_the_campaign_never_calls_an_unread_0n_harmless(monkeypatch):
    events = [{"at_s": 1, "loop": "silent", "step": "0n", "p20": True, "driver": 15}]
    found = plan(0)
    journey = replace(found.journey, tables={"event": events})
    unread = replace(
        found, journey=journey, demand=replace(found.demand, to_s=5), fault=Fault({"can": "cut"}), at_s=0.5
    )
    monkeypatch.setattr(campaign, "plan", lambda seed: unread)
    assert campaign.replay(0).verdict == campaign.LEFT
