"""`atp systems`, and `--system`."""

import json

import pytest

from hil.core.system import systems
from hil.errors import InputError
from tests.support import atp, scenario


def test_every_system_is_listed_by_its_name():
    lines = atp("systems").stdout.splitlines()

    assert [line.split()[0] for line in lines] == list(systems())
    assert lines[0].startswith("sop ")


@pytest.mark.long
@pytest.mark.parametrize("option", [["--system", "SOP"], ["--system=sop"], []])
def test_a_systems_own_command_takes_the_option(option):
    done = atp("encode", "--step", 60, *option, "--address", 17)

    assert (done.returncode, len(done.stdout)) == (0, 48)


@pytest.mark.parametrize("command", [["encode"], ["build"], ["schema"]])
def test_an_unknown_system_is_refused(command):
    done = atp(*command, "--system", "sopp")

    assert (done.returncode, done.stderr) == (2, 'atp: system "sopp" is not known; did you mean "sop"?\n')


@pytest.mark.parametrize("name", ["sopp", 3])
def test_an_unknown_system_in_a_scenario_is_refused(name):
    with pytest.raises(InputError, match=f'test, system: system "{name}" is not known'):
        scenario(System=name)


@pytest.mark.long
def test_the_schema_of_a_train_names_its_keys():
    assert "service_rise_s" in json.loads(atp("schema", "train").stdout)["properties"]


@pytest.mark.long
@pytest.mark.parametrize("command", [[], ["run"], ["decode"]])
def test_help_shows_no_type_beside_a_flag(command):
    text = atp(*command, "--help").stdout

    assert "--help" in text
    assert "bool" not in text
