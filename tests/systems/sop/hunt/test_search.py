"""The search itself: a seeded share, replay, shrinking, and the command."""

from functools import cache, partial

import pytest
import typer

from firmware import records as r
from hil.cli.hunt import hunt_command
from hil.hunt import summary
from hil.hunt.judge import FINDINGS, NEEDLESS, STRANDED, UNSAFE
from hil.hunt.runs import explore, replay
from hil.hunt.shrink import shrink
from hil.scenario.reading import load_scenario
from tests.hunt.sabotage import allows_everything, holds_the_brake, sabotaged, shows
from tests.hunt.saving import save_and_run
from tests.support import atp
from tests.systems.sop.hunt.cases import HUNT, case

SHARE = range(32)


@cache
def explored(seed):
    return explore(HUNT, seed)


@pytest.mark.req("WAY-1", "WAY-2", "SUP-7")
@pytest.mark.long
def test_a_share_of_the_hunt_finds_nothing():
    assert [outcome for outcome, _ in map(explored, SHARE) if outcome.verdict in FINDINGS] == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_the_adversarys_events_replay_to_the_same_end(seed):
    outcome, recorded = explored(seed)
    assert recorded.events and "+" not in outcome.fault
    assert replay(HUNT, seed, recorded) == outcome


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        (allows_everything, UNSAFE, ""),
        (holds_the_brake, STRANDED, "stranded"),
        (shows(r.STATUS, 3 << r.CONDEMNED_SHIFT), NEEDLESS, "tachometers"),
    ],
)
@pytest.mark.long
def test_a_saved_finding_fails_in_the_same_way(change, verdict, words, tmp_path):
    found = case({"at_s": 0, "obstacle_m": 30, "driver": "power"}, clears_s=8)
    outcome = replay(HUNT, 0, found, sabotaged(change))
    result = save_and_run(HUNT, outcome, found, tmp_path, sabotaged(change))
    assert outcome.verdict == verdict and not result.passed
    if verdict == UNSAFE:
        assert (result.violations[0].check, result.violations[0].t_s) == (outcome.check, outcome.end_s)
    else:
        assert [words in each.detail for each in result.verdicts] == [True]


@pytest.mark.long
def test_shrinking_keeps_only_what_matters():
    cause = {"at_s": 0.2, "driver": "power"}
    noise = [{"at_s": 0.4, "manual_release": "none"}, {"at_s": 0.6, "adhesion": 0.2}, {"at_s": 0.8, "gap_m": 0.01}]
    line = {"gradient": [{"from_m": 0, "permil": 5}]}
    found = case(cause, *noise, start={"obstacle_m": 30}, line=line, trains=2)
    backend = partial(sabotaged, allows_everything)
    outcome, short = shrink(HUNT, replay(HUNT, 0, found, backend()), found, backend)
    assert (outcome.verdict, short.events, short.tables["line"]["trains"]) == (UNSAFE, [cause], 1)
    assert "gradient" not in short.line


def test_a_finding_gives_status_1_and_is_saved(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(
        "hil.systems.sop.hunt.stage.draw_case", lambda random, focus: case(start={"driver": "power"}, clears_s=1)
    )
    monkeypatch.setattr("hil.bench.checks.SafetyChecks.danger", lambda self, t_s: ("doors", "wide open"))
    with pytest.raises(typer.Exit) as exit:
        hunt_command(runs=1, output=tmp_path / "found", jobs=1)
    assert exit.value.exit_code == 1 and "wide open" in capsys.readouterr().out
    assert load_scenario(tmp_path / "found/seed-0.toml").line.track == "seed-0.line.toml"
    assert 'system = "sop"' in (tmp_path / "found/seed-0.toml").read_text()


@pytest.mark.long
def test_workers_give_the_same_outcomes(tmp_path):
    result = atp(
        "hunt", "--system", "SOP", "--runs", 2, "--tx", "popen", "--save", 0, "--csv", "runs.csv", cwd=tmp_path
    )
    outcomes = [explored(seed)[0] for seed in range(2)]
    assert result.returncode == any(each.verdict in FINDINGS for each in outcomes)
    assert (tmp_path / "runs.csv").read_text() == summary.to_csv(outcomes)
