"""Every requirement has a test, and each page stays as it is when another system is added."""

import pytest

from hil.evidence import traceability
from hil.evidence.traceability import PLATFORM, trace
from tests.evidence.trees import each_owner, write

MARK = "@pytest.mark." + "req"
TREE = {
    "docs/specification/requirements.md": "| SUP-1 | S | a |\n| SUP-2 | S | b |\n| SUP-11 | S | c |\n",
    "docs/traceability.md": "old",
    "channel_a/core/rule.py": '"""Brakes (SUP-11)."""\nNAME = "SUP-2"  # SUP-3\n',
    "tests/test_rule.py": f'{MARK}("SUP-11")\ndef test(): "SUP-1"\n',
}


def system_files(name, requirement):
    return {
        f"hil/systems/{name}/__init__.py": "",
        f"docs/systems/{name}/requirements.md": f"| {requirement} | S | a |\n",
        f"channel_a/{name}/rule.py": f'"""Brakes (SUP-11, {requirement})."""\n',
        f"tests/channel_a/{name}/test_rule.py": f'{MARK}("{requirement}", "SUP-11")\ndef test(): ...\n',
        f"hil/systems/{name}/scenarios/stop.toml": 'requirements = ["SUP-2"]',
    }


@pytest.fixture(scope="module")
def found():
    return trace()


@pytest.mark.long
@each_owner
def test_every_requirement_has_a_test(found, system):
    assert found.faults(system.package if system else PLATFORM) == []


@each_owner
def test_the_page_is_current(found, system):
    assert traceability.is_current(found, system.package if system else PLATFORM), f"run: {traceability.COMMAND}"


def test_untested_and_unknown_requirements_and_a_stale_page_are_found(tmp_path):
    write(tmp_path, TREE | system_files("one", "ONE-1"))
    found = trace(tmp_path)
    assert found.faults(PLATFORM) == [
        "SUP-1 has no test",
        "channel_a/core/rule.py names SUP-3, which is no requirement",
    ]
    assert found.faults("one") == []
    assert "| SUP-2 |  |  |  |  | [`stop`](../../../hil/systems/one/scenarios/stop.toml) |" in found.page("one")
    assert not any(traceability.is_current(found, owner, tmp_path) for owner in (PLATFORM, "one"))


def test_adding_a_system_or_a_family_changes_no_other_page(tmp_path):
    pages = []
    family = {"channel_a/_family/rule.py": "# SUP-11, TWO-1"}
    for files in (TREE, system_files("one", "ONE-1"), system_files("two", "TWO-1") | family):
        write(tmp_path, files)
        found = trace(tmp_path)
        pages.append({owner: found.page(owner) for owner in found.requirements})
    assert pages[0][PLATFORM] == pages[1][PLATFORM] == pages[2][PLATFORM]
    assert pages[1]["one"] == pages[2]["one"]
    assert "_family/rule" in pages[2]["two"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"docs/systems/two/requirements.md": "| TWO-1 | a |\n| TWO-2 | b |\n"}, "TWO-2 has no test"),
        ({"docs/systems/two/requirements.md": "| TWO-1 | a |\n| ONE-1 | b |\n"}, "ONE-1 is defined 2 times"),
        ({"docs/systems/two/requirements.md": ""}, "docs/systems/two/requirements.md lists no requirement"),
        ({"channel_b/two/rule.py": "# ONE-1"}, "channel_b/two/rule.py names ONE-1, which is no requirement"),
    ],
)
def test_a_systems_faults_are_found(tmp_path, change, fault):
    write(tmp_path, TREE | system_files("one", "ONE-1") | system_files("two", "TWO-1") | change)
    assert fault in trace(tmp_path).faults("two")
