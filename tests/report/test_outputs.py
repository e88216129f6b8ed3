"""`atp run`'s reports and the checks of its output paths, through the command."""

import json
import os
import shutil
from xml.etree import ElementTree

import pytest
import typer
from typer.testing import CliRunner

from hil.bench.session import Session
from hil.cli import run as command
from hil.errors import InputError
from hil.systems.sop.checks import SafetyChecks
from tests.support import atp

AWKWARD = '<script>alert(1)</script> & "]]>" \x1b[2J żółć'
FAILS = f"""
title = {json.dumps(AWKWARD)}
duration_s = 1
[start]
step = 35
[[event]]
at_s = 0.5
channel_a = "frozen"
[[expect]]
says = {json.dumps(AWKWARD)}
never = {{ emergency_brake = true }}
[[expect]]
always = {{ speed_kmh = 0 }}
"""
SPELT_OUT = AWKWARD.replace("\x1b", "\\x1b")
REPORTS = ["--report", "r.html", "--junit", "r.xml", "--json", "r.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fails.toml").write_text(FAILS)
    (tmp_path / "passes.toml").write_text("duration_s = 0.2\n[start]\nstep = 35")
    return tmp_path


def run(*arguments, backend="cpython"):
    app = typer.Typer()
    app.command()(command.run_command)
    return CliRunner().invoke(app, [*arguments, "--backend", backend], catch_exceptions=False)


@pytest.mark.long
def test_json_on_standard_output_is_all_that_is_there():
    done = atp("run", "passes.toml", "fails.toml", "--backend", "cpython", "--json", "-")

    results = json.loads(done.stdout)
    assert (done.returncode, results["version"], results["passed"]) == (1, 1, False)
    assert [(run["name"], run["passed"]) for run in results["runs"]] == [("passes", True), ("fails", False)]
    failed = results["runs"][1]
    assert [(each["expectation"], each["held"]) for each in failed["expectations"]][0] == (AWKWARD, False)
    brake = failed["interventions"][0]
    assert (brake["action"], brake["reason"], brake["to_s"]) == ("emergency_brake", "link_silent", None)
    assert 0.5 < brake["from_s"] <= 0.6
    assert "1 passed, 1 failed" in done.stderr
    assert SPELT_OUT in done.stderr


def test_version_1_of_the_json_keeps_its_keys(folder):
    run("fails.toml", "--json", "r.json")

    results = json.loads((folder / "r.json").read_text())
    only = results["runs"][0]
    for found, promised in (
        (results, "format version release passed runs"),
        (only, "name file title requirements backend seed simulated_s passed expectations violations summary"),
        (only, "interventions interventions_left_out timeline timeline_left_out"),
        (only["expectations"][0], "expectation held detail"),
        (only["interventions"][0], "train action reason from_s to_s position_m speed_kmh permitted_kmh times"),
        (only["timeline"][0], "t_s train kind text"),
    ):
        assert found.keys() >= set(promised.split())


def test_junit_has_a_case_for_each_expectation_and_for_the_safety_checks():
    assert run("passes.toml", "fails.toml", "fails.toml", "--junit", "r.xml").exit_code == 1

    root = ElementTree.parse("r.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("7", "2")
    assert [suite.get("name") for suite in root] == ["passes", "fails.2", "fails.3"]
    assert [(case.get("name"), case.find("failure") is None) for case in root[1].iter("testcase")] == [
        (f"1. {SPELT_OUT}", False),
        ("2. always: speed_kmh = 0", True),
        ("safety checks", True),
    ]


def test_a_failed_safety_check_fails_every_report(folder, monkeypatch):
    monkeypatch.setattr(SafetyChecks, "danger", lambda self, t_s: ("doors", "wide open") if t_s > 0.05 else None)

    assert run("passes.toml", *REPORTS).exit_code == 1

    violation = {"t_s": 0.06, "train": 1, "check": "doors", "description": "wide open"}
    assert json.loads((folder / "r.json").read_text())["runs"][0]["violations"] == [violation]
    assert "wide open" in ElementTree.parse("r.xml").find(".//failure[@type='safety']").text
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "<title>passes: failed</title>" in page
    assert "Safety check doors fails at 0.06 s" in page


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("chromium"), reason="no Chromium on this machine")
def test_the_page_shows_users_text_as_text_and_fetches_nothing(folder):
    playwright = pytest.importorskip("playwright.sync_api")
    run("passes.toml", "fails.toml", "--report", "r.html")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        asked, complaints = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto((folder / "r.html").as_uri())

        assert (asked, complaints, page.locator("script").count()) == ([page.url], [], 0)
        assert page.get_by_role("cell", name=SPELT_OUT).is_visible()
        assert page.locator("details.run > summary b").all_inner_texts() == ["fails", "passes"]
        assert page.locator(".bar.emergency_brake").bounding_box()["width"] > 300
        assert page.get_by_text("VOUT drops at 0.5").is_visible()


def test_all_runs_every_bundled_scenario(folder, monkeypatch):
    monkeypatch.setattr(
        command, "scenario_paths", lambda: {name: folder / f"{name}.toml" for name in ("fails", "passes")}
    )

    done = run("--all", "--json", "r.json")

    assert done.exit_code == 1
    assert [each["name"] for each in json.loads((folder / "r.json").read_text())["runs"]] == ["fails", "passes"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--report no/r.html", "no/r.html: cannot write: No such file"),
        ("--junit .", "it is a folder"),
        ("--json passes.toml/r.json", "cannot write: Not a directory"),
        ("--json passes.toml", "--json would overwrite the input passes.toml"),
        ("--trace link.csv", "--trace would overwrite the input passes.toml"),
        ("--trace fails.toml", "this looks like a scenario"),
        ("--junit r.xml --recorder-log ./r.xml", "--recorder-log would overwrite the output of --junit"),
        ("fails.toml --trace t.csv --json t.fails.csv", "--trace would overwrite the output of --json"),
        ("fails.toml --trace -", "only --json can write to standard output"),
        ("--report " + "x" * 250, "cannot write: File name too long"),
        ("--vcd pins.vcd", "--vcd needs --backend rp2040"),
        ("--port loop://", "--port needs --backend serial"),
        ("lost.toml", "no-such.json"),
    ],
)
def test_a_bad_path_is_refused_before_any_run(folder, monkeypatch, arguments, message):
    os.link("passes.toml", "link.csv")
    (folder / "lost.toml").write_text('[line]\ntrack = "no-such.json"')
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(Session, "__enter__", lambda self: pytest.fail("a run has started"))

    with pytest.raises(InputError, match=message):
        run("passes.toml", *arguments.split())

    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_report_may_not_overwrite_the_line_file(folder):
    track = {
        "stops": {"unit": "m", "values": [0, 900]},
        "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 80]]},
    }
    (folder / "track.json").write_text(json.dumps(track))
    (folder / "line.toml").write_text('[line]\ntrack = "track.json"')

    with pytest.raises(InputError, match="--json would overwrite the input track.json"):
        run("line.toml", "--json", "track.json")


def test_a_run_that_ends_in_an_error_leaves_earlier_reports(folder, monkeypatch):
    def lose_a_board(session, keys):
        raise InputError("board A is gone")

    monkeypatch.setattr(Session, "apply", lose_a_board)
    for name in REPORTS[1::2]:
        (folder / name).write_text("earlier")

    with pytest.raises(InputError, match="is gone"):
        run("passes.toml", "fails.toml", *REPORTS)

    assert [(folder / name).read_text() for name in REPORTS[1::2]] == ["earlier"] * 3
    assert not list(folder.glob(".*"))
