"""What users stored under release ec312d1 works unchanged. The archive is `git archive` of that commit's own files."""

import runpy
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from firmware import settings
from hil.bundled import scenario_paths
from hil.core.vehicle import load_settings
from hil.evidence.section import Section
from hil.scenario.reading import load_scenario
from tests.support import SOP, atp, run_rows

ARCHIVE = zipfile.ZipFile(Path(__file__).with_name("ec312d1.zip"))
SCENARIOS = [name for name in ARCHIVE.namelist() if "/scenarios/" in name and name.endswith(".toml")]
LINES = [name for name in ARCHIVE.namelist() if "/lines/" in name and name.endswith(".toml")]
CORRECTED = {
    "ato-runaway": ["The train stands before the obstacle"],
    "sup-10-overlap-locked": ["With it, it draws up at step 20"],
}
"""These expect a train at a moment that only the release's steps gave, which were too high for a weak brake (WAY-1)."""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ec312d1")
    ARCHIVE.extractall(folder)
    return folder


def test_every_scenario_is_bundled_as_it_was_and_so_is_run_by_the_contract(released):
    bundled = scenario_paths()
    changed = [Path(name).stem for name in SCENARIOS if bundled[Path(name).stem].read_bytes() != ARCHIVE.read(name)]

    assert len(SCENARIOS) > 100
    assert changed == list(CORRECTED)


@pytest.mark.long
@pytest.mark.parametrize("name", CORRECTED)
def test_the_others_run_safely_and_miss_only_what_a_correction_has_moved(released, name):
    result, _ = run_rows(load_scenario(released / f"hil/bundled/scenarios/{name}.toml"))

    assert result.violations == []
    assert [verdict.expectation for verdict in result.verdicts if not verdict.held] == CORRECTED[name]


@pytest.mark.long
@pytest.mark.parametrize("name", LINES)
def test_every_line_passes_its_checks(released, name):
    done = atp("line", released / name)

    assert done.returncode == 0, done.stdout + done.stderr


def test_the_vehicle_settings_give_the_same_line_on_a_board(released):
    assert (
        settings.to_text(load_settings(released / "examples/vehicle.toml").values())
        == "sop-atp-settings 1 860 856 858 80 90 1 9ade\n"
    )


def test_the_log_gives_the_same_events(released):
    done = atp("log", released / "tests/recorder/version-1.log", "--csv")

    assert done.stdout == (released / "tests/recorder/version-1.csv").read_text()


@pytest.mark.long
def test_the_examples_pass(released):
    command = [sys.executable, "-m", "pytest", "-q", "--atp-backend", "cpython", "--rootdir", released, "examples"]

    done = subprocess.run(command, cwd=released, capture_output=True, text=True, timeout=300)

    assert "2 passed" in done.stdout, done.stdout


def test_the_decoders_evidence_keeps_its_command(monkeypatch, tmp_path, capsys):
    section = Section("Decoders", False, "tables", {"plot.svg": "<svg/>"})
    monkeypatch.setitem(SOP.part("evidence").SECTIONS, "decoder", lambda quick: section)
    monkeypatch.setattr(sys, "argv", ["decoder", str(tmp_path)])

    with pytest.raises(SystemExit, match="1"):
        runpy.run_path(find_spec("hil.evidence.decoder").origin, run_name="__main__")

    assert "tables" in capsys.readouterr().out and (tmp_path / "plot.svg").read_text() == "<svg/>"
