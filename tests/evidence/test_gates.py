"""What every change must keep: the quick share of the evidence. Each gate is also seen to fail."""

import re

import pytest

from hil.core.system import systems
from hil.evidence import branches, endurance, likeness, repository
from hil.evidence.repository import ROOT, VITAL, parts, sources
from hil.scenario.reading import check_scenario
from tests.evidence.trees import each_owner, write

RUNNING = [system for system in systems().values() if system.has("campaign")]


@pytest.mark.long
@pytest.mark.req("CMP-7")
@pytest.mark.parametrize("system", RUNNING, ids=lambda system: system.name)
def test_healthy_running_gives_no_trip(system):
    section = endurance.section(system, quick=True)
    assert section.passed, section.markdown


def test_the_tally_counts_a_trip_and_a_needless_brake():
    tables = endurance.shift(RUNNING[0], 0, 4).model_dump(exclude_none=True)
    tables["event"] += [{"at_s": 2, "crosslink": "cut"}, {"at_s": 2.02, "crosslink": "ok"}]
    counts = endurance.tally(check_scenario(tables, "test"))
    assert counts["trips"] and counts["needless emergency brakes"] and counts["losses of the limit"]


def test_every_vital_file_is_in_one_part():
    files = [file for owner in (None, *systems().values()) for each in parts(owner).values() for file in each]
    assert sorted(ROOT / file for file in files) == sorted(path for package in VITAL for path in sources(package))
    assert {"channel_a/core", "channel_b/core", "comparator"} <= parts(None).keys()
    for system in systems().values():
        assert list(parts(system)) == [f"channel_a/{system.package}", f"channel_b/{system.package}"]


@pytest.mark.long
@each_owner
def test_the_unit_tests_take_every_branch_of_the_vital_code(system):
    section = branches.section(system, quick=True)
    assert section.passed, section.markdown


def test_a_gap_fails_the_part_that_has_it_and_no_other(monkeypatch):
    system = next(iter(systems().values()))
    summary = dict.fromkeys(("num_statements", "covered_lines", "num_branches", "covered_branches"), 1)
    files = {
        file: {"summary": summary, "missing_lines": [7] if owner else [], "missing_branches": []}
        for owner in (None, system)
        for each in parts(owner).values()
        for file in each
    }
    monkeypatch.setattr(branches, "_measured", lambda: (True, files))
    assert [branches.section(owner, quick=True).passed for owner in (None, system)] == [True, False]


@pytest.mark.long
def test_a_branch_that_is_not_taken_is_named_even_if_a_comment_excuses_it(tmp_path):
    rule = "def brake(over):\n    if over:  # pragma: no cover\n        over = 1\n    return over\n"
    write(tmp_path, {"rules/__init__.py": rule, "test_it.py": "import rules\ndef test(): assert rules.brake(2)\n"})
    passed, files = branches.measure(tmp_path, ("rules",), ["test_it.py"])
    assert (passed, branches.gaps(files)) == (True, ["rules/__init__.py: from line 2 to 4"])


@pytest.mark.req("CMP-1")
@each_owner
def test_the_channels_are_not_alike(system):
    section = likeness.section(system, quick=True)
    assert section.passed, section.markdown


def test_a_file_that_is_copied_under_other_names_breaks_the_limit_however_much_else_there_is(tmp_path, monkeypatch):
    system = next(iter(systems().values()))
    original = (ROOT / "channel_a/core/odometry.py").read_text()
    files = {
        "channel_a/core/odometry.py": original,
        "channel_b/core/much.py": "def unlike():\n" + "    assert a\n" * 5000,
        f"channel_b/{system.package}/copy.py": re.sub(r"\bself\b", "other", original),
    }
    write(tmp_path, files)
    monkeypatch.setattr(repository, "ROOT", tmp_path)
    monkeypatch.setattr(likeness, "ROOT", tmp_path)
    for module in (repository, likeness):
        monkeypatch.setattr(module, "sources", lambda package: sources(package, tmp_path))
    a, b = ([text for name, text in files.items() if name.startswith(each)] for each in ("channel_a", "channel_b"))
    assert likeness.shared(likeness.shapes(b), likeness.shapes(a)) < likeness.MOST_SHARED
    assert not likeness.section(system, quick=True).passed
