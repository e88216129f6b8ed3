"""The plugin as it is installed, in a user's own folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hil.bundled import LINES, scenario_paths

ROOT = Path(__file__).parents[2]
PASSES = "duration_s = 0.2\n[start]\nstep = 35\n[[expect]]\nalways = { permitted_kmh = 35 }\n"


def pytest_in(folder, *arguments):
    """Only this plugin is loaded, by the name of its entry point."""
    command = [sys.executable, "-m", "pytest", "-p", "atp", "-p", "no:cacheprovider", "-q", *arguments]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": "", "COLUMNS": "200"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


@pytest.mark.long
def test_the_example_passes_in_another_folder(tmp_path):
    shutil.copy(ROOT / "examples/test_restriction.py", tmp_path)

    done = pytest_in(tmp_path)

    assert done.returncode == 0
    assert "1 passed" in done.stdout


@pytest.mark.long
def test_a_failure_points_at_the_users_line_and_shows_the_timeline(tmp_path):
    (tmp_path / "test_a.py").write_text("def test_a(bench):\n    bench.set(step=35)\n    bench.expect(speed_kmh=9)\n")

    said = pytest_in(tmp_path, "--atp-backend", "CPython").stdout

    assert "expected speed_kmh = 9, but at 0.00 s speed_kmh is 0" in said
    assert "test_a.py:3" in said and "bench.py" not in said
    assert "limit 35 km/h" in said
    assert "back end: cpython" in said


@pytest.mark.long
def test_scenarios_are_tests_and_other_toml_files_are_not(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "mine"')
    (tmp_path / "deploy.toml").write_text('[start]\ndriver = "docker"\n[[event]]\nname = "push"')
    (tmp_path / "binary.toml").write_bytes(bytes(range(256)))
    shutil.copy(LINES / "riverside.toml", tmp_path)
    shutil.copy(ROOT / "examples/vehicle.toml", tmp_path)
    (tmp_path / "plain.toml").write_text(PASSES)
    (tmp_path / "windows.TOML").write_text(PASSES.upper(), encoding="utf-16", newline="\r\n")
    (tmp_path / "inline.toml").write_text("duration_s = 0.1\nstart = { step = 35 }")
    (tmp_path / "wrong.toml").write_text(PASSES.replace("= 35 }", "= 20 }"))
    (tmp_path / "mistyped.toml").write_text(PASSES.replace("step", "stepp"))
    (tmp_path / "broken.toml").write_text(PASSES + "[[")
    (tmp_path / "legacy.toml").write_text("# Kraków\n" + PASSES, encoding="cp1252")

    said = pytest_in(tmp_path, "--atp-backend", "cpython").stdout

    assert "4 failed, 3 passed" in said
    assert "always: permitted_kmh = 20 (at 0.00 s permitted_kmh is 35)" in said
    assert 'line 3, start, stepp: unknown key; did you mean "step"?' in said
    assert "broken.toml: not valid TOML" in said
    assert "save the file as UTF-8" in said
    assert "InputError(" not in said


@pytest.mark.long
def test_every_bundled_scenario_is_collected_unless_the_patterns_say_otherwise(tmp_path):
    for path in scenario_paths().values():
        shutil.copy(path, tmp_path)

    assert f"{len(scenario_paths())} tests collected" in pytest_in(tmp_path, "--co").stdout
    assert "\n1 test collected" in pytest_in(tmp_path, "--co", "-o", "atp_scenarios=demo.*").stdout


def test_an_unrelated_project_imports_nothing_of_the_bench(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "mine"')
    heavy = "{'pydantic', 'serial', 'firmware', 'hil.bench'}"
    (tmp_path / "test_a.py").write_text(f"import sys\ndef test_a():\n    assert not {heavy} & sys.modules.keys()")

    done = pytest_in(tmp_path, "-W", "error")

    assert done.returncode == 0
    assert "atp" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("--atp-backend=cpyton", 'did you mean "cpython"'), ("--atp-port=loop://", "needs --atp-backend serial")],
)
def test_a_wrong_option_is_a_usage_error(tmp_path, arguments, message):
    done = pytest_in(tmp_path, arguments)

    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert message in done.stderr


@pytest.mark.long
def test_the_ports_reach_the_serial_back_end(tmp_path):
    (tmp_path / "a.toml").write_text(PASSES)

    done = pytest_in(tmp_path, "--atp-backend=serial", *(f"--atp-port={tmp_path}/tty{name}" for name in "AB"))

    assert "ttyA: no such port" in done.stdout
