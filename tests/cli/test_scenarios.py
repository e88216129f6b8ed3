import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from hil.bundled import LINES, scenario_paths
from hil.cli.scenarios import list_command, new_command, schema_command
from hil.core.system import systems
from hil.errors import InputError
from hil.files.tables import parse_toml
from hil.systems.sop.keys import Scenario
from tests.support import SOP, atp

ROOT = Path(__file__).parents[2]
FILES = {
    **{("scenario", name): [*scenario_paths(s).values(), s.folder / "template.toml"] for name, s in systems().items()},
    ("line", None): list(LINES.glob("*.toml")),
    ("vehicle", None): [ROOT / "examples/vehicle.toml"],
    ("train", None): list(ROOT.glob("hil/stock/*.toml")),
}


def listed(capsys, *words):
    list_command(list(words))
    return [line.split()[0] for line in capsys.readouterr().out.splitlines()]


def validator(capsys, kind, system=None):
    schema_command(kind, system=system)
    schema = json.loads(capsys.readouterr().out)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.long
def test_list_shows_every_scenario_or_those_with_the_words(capsys):
    assert sorted(listed(capsys)) == sorted(scenario_paths())
    assert "sup-1-downhill" in listed(capsys, "SUP-1")
    assert "sup-11-restart" not in listed(capsys, "SUP-1")
    assert listed(capsys, "cmp-5", "replayed") == ["cmp-5-replayed"]
    with pytest.raises(InputError, match='mentions "zebra"'):
        list_command(["zebra"])


@pytest.mark.long
def test_a_new_scenario_runs_and_passes(tmp_path):
    assert "atp run 'my first.toml'" in atp("new", "my first", cwd=tmp_path).stdout

    done = atp("run", "my first.toml", "--backend", "cpython", cwd=tmp_path)

    assert (done.returncode, done.stdout.count("held  ")) == (0, 5)


def test_the_templates_suggestions_are_valid_keys():
    lines = (SOP.folder / "template.toml").read_text().split("\n")
    uncommented = [line[2:] if line.split()[2:3] == ["="] and line.startswith("# ") else line for line in lines]

    assert len(parse_toml("\n".join(uncommented), "template", Scenario).event[0].given()) == 10


def test_new_never_overwrites(tmp_path):
    new_command(tmp_path / "a.toml", "sup-1-downhill")

    for path, message in (("a.toml", "exists already"), ("a", "exists already"), (".", "folder"), ("no/a", "cannot")):
        with pytest.raises(InputError, match=message):
            new_command(tmp_path / path)

    assert (tmp_path / "a.toml").read_text() == scenario_paths()["sup-1-downhill"].read_text()


@pytest.mark.parametrize(("kind", "system"), FILES)
def test_every_bundled_file_fits_its_schema(capsys, kind, system):
    check, paths = validator(capsys, kind, system), FILES[kind, system]

    faults = [(path.name, e.message) for path in paths for e in check.iter_errors(tomllib.loads(path.read_text()))]

    assert paths and not faults
    assert "null" not in json.dumps(check.schema)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("scenario", "duration_s = 0"),
        ("scenario", "start.stepp = 60"),
        ("scenario", "start.step = 61"),
        ("scenario", 'start.driver = "fast"'),
        ("scenario", "start.bit_error_rate = 0.6"),
        ("scenario", "[[event]]\nstep = 60"),
        ("scenario", "[[expect]]\nnever = { emergency = true }"),
        ("line", 'name = "no stations"'),
        ("vehicle", "wheel_mm = [860, 860, 86]"),
    ],
)
@pytest.mark.long
def test_the_schema_finds_mistakes(capsys, kind, text):
    assert not validator(capsys, kind).is_valid(tomllib.loads(text))


def test_schema_writes_a_file_but_not_over_a_scenario(tmp_path):
    schema_command("LINE", tmp_path / "s.json")

    assert json.loads((tmp_path / "s.json").read_text())["title"] == "sop-atp line"
    with pytest.raises(InputError, match="looks like a scenario"):
        schema_command("scenario", tmp_path / "my.toml")
    with pytest.raises(InputError, match='did you mean "vehicle"'):
        schema_command("vehicles")
