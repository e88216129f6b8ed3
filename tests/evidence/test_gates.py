"""What every change must keep: the quick share of the evidence. Each gate is also seen to fail."""

import re

import pytest

from hil.evidence import branches, endurance, likeness, traceability
from hil.evidence.repository import sources
from hil.systems.sop.keys import Event


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.mark.req("CMP-7")
def test_healthy_running_gives_no_trip():
    section = endurance.section(quick=True)
    assert section.passed, section.markdown


def test_the_tally_counts_a_trip_and_a_needless_brake():
    cut = [Event(at_s=2, crosslink="cut"), Event(at_s=2.02, crosslink="ok")]
    shift = endurance.shift(0, 4)
    counts = endurance.tally(shift.model_copy(update={"event": [*shift.event, *cut]}))
    assert counts["trips"] and counts["needless emergency brakes"] and counts["losses of the limit"]


def test_the_unit_tests_take_every_branch_of_the_vital_code():
    section = branches.section(quick=True)
    assert section.passed, section.markdown


def test_a_branch_that_is_not_taken_is_named_even_if_a_comment_excuses_it(tmp_path):
    rule = "def brake(over):\n    if over:  # pragma: no cover\n        over = 1\n    return over\n"
    write(tmp_path, {"rules/__init__.py": rule, "test_it.py": "import rules\ndef test(): assert rules.brake(2)\n"})
    passed, files = branches.measure(tmp_path, ("rules",), ["test_it.py"])
    assert (passed, branches.gaps(files)) == (True, ["rules/__init__.py: from line 2 to 4"])


@pytest.mark.req("CMP-1")
def test_the_channels_are_not_alike():
    section = likeness.section(quick=True)
    assert section.passed, section.markdown


def test_copying_one_large_file_under_other_names_breaks_the_limit():
    a, b = ([path.read_text() for path in sources(package)] for package in ("channel_a", "channel_b"))
    disguised = re.sub(r"\b(self|telegram|address)\b", r"other_\1", next(text for text in a if "class Track" in text))
    assert likeness.shared(likeness.shapes([*b, disguised]), likeness.shapes(a)) > likeness.MOST_SHARED


def test_every_requirement_has_a_test():
    assert traceability.trace().faults() == []


def test_the_traceability_page_is_current():
    assert traceability.is_current(traceability.trace()), f"run: {traceability.COMMAND}"


def test_untested_and_unknown_requirements_and_a_stale_page_are_found(tmp_path):
    mark = "@pytest.mark." + "req"
    files = {
        "docs/specification/requirements.md": "| SUP-1 | S | a |\n| SUP-2 | S | b |\n| SUP-11 | S | c |\n",
        "docs/traceability.md": "old",
        "channel_a/rule.py": '"""Brakes (SUP-11)."""\nNAME = "SUP-2"  # SUP-3\n',
        "tests/test_rule.py": f'{mark}("SUP-11")\ndef test(): "SUP-1"\n',
        "hil/bundled/scenarios/stop.toml": 'requirements = ["SUP-2"]',
    }
    write(tmp_path, files)
    found = traceability.trace(tmp_path)
    assert found.faults() == ["SUP-1 has no test", "channel_a/rule.py names SUP-3, which is no requirement"]
    assert "| SUP-2 |  |  |  |  | [`stop`](../hil/bundled/scenarios/stop.toml) |" in found.page()
    assert not traceability.is_current(found, tmp_path)
