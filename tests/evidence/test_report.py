"""The report keeps what was finished, and says what failed."""

import subprocess
import sys
from dataclasses import replace

import pytest

from hil.core.system import System, find_system, systems
from hil.errors import InputError
from hil.evidence import records, report, sections
from hil.evidence.repository import ROOT
from hil.evidence.section import Section

FIRST = find_system().name


@pytest.fixture
def rebuild(tmp_path):
    def run(quick=False, owner="platform", record=False, **builds):
        jobs = [replace(job, build=builds[job.name]) for job in sections.choose(list(builds), owner)]
        return report.rebuild(jobs, quick, tmp_path, lambda line: None, record)

    return run


def test_a_report_is_made_in_parts(rebuild, tmp_path):
    assert rebuild(mutation=lambda quick: Section("Second", True, "two", {"more.txt": "more"}))
    assert not rebuild(exploration=lambda quick: Section("First", False, "one"))
    text = (tmp_path / "report.md").read_text()
    assert text.endswith("## First (platform)\n\none\n\n## Second (platform)\n\ntwo\n")
    assert all(row in text for row in ("| exploration | FAILED", "| mutation | held", "| campaign | not run"))
    assert (tmp_path / "more.txt").read_text() == "more"


def test_a_systems_section_and_files_are_kept_apart_from_the_platforms(rebuild, tmp_path):
    for owner in ("platform", FIRST):
        rebuild(owner=owner, mutation=lambda quick, text=owner: Section("M", True, "[a](a.txt)", {"a.txt": text}))
    assert [(tmp_path / name).read_text() for name in ("a.txt", f"{FIRST}/a.txt")] == ["platform", FIRST]
    text = (tmp_path / "report.md").read_text()
    assert text.endswith(f"## M (platform)\n\n[a](a.txt)\n\n## M ({FIRST})\n\n[a]({FIRST}/a.txt)\n")


def test_a_quick_run_keeps_the_full_report(rebuild, tmp_path):
    for quick in (False, True):
        rebuild(quick, exploration=lambda quick: Section("First", True, "some" if quick else "all"))
    assert [(tmp_path / name).read_text().split()[-1] for name in ("report.md", "quick/report.md")] == ["all", "some"]


def test_an_interrupted_run_keeps_the_finished_sections(rebuild, tmp_path):
    def interrupted(quick):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rebuild(exploration=lambda quick: Section("First", True, "one"), mutation=interrupted)
    assert "## First" in (tmp_path / "report.md").read_text()


def test_a_damaged_section_counts_as_not_run(rebuild, tmp_path):
    (tmp_path / "sections").mkdir()
    (tmp_path / "sections/mutation.json").write_bytes(b'{"version": 2, \xff')
    assert rebuild(exploration=lambda quick: Section("First", True, "one"))
    assert "| platform | mutation | not run" in (tmp_path / "report.md").read_text()


def test_figures_are_recorded_only_when_asked_and_never_from_a_quick_run(rebuild, figures_page):
    def build(quick):
        return Section("M", False, "42 in [a table](a.txt)", {"a.txt": ""})

    rebuild(owner=FIRST, mutation=build)
    with pytest.raises(InputError, match="leave out --quick"):
        rebuild(True, FIRST, True, mutation=build)
    assert not figures_page.exists()
    rebuild(False, FIRST, True, mutation=build)
    record = records.load(f"{FIRST}-mutation")
    assert (record.system, record.markdown, record.missed) == (FIRST, "42 in a table", True)
    assert records.is_current()


def test_no_section_is_left_out():
    modules = {path.stem for path in (ROOT / "hil/evidence").glob("*.py") if "\ndef section(" in path.read_text()}
    assert modules == {*sections.OF_THE_PLATFORM, *sections.OF_A_SYSTEM, *sections.OF_BOTH}


def test_the_released_names_are_sections():
    released = "decoder exploration campaign hunt endurance branches mutation likeness traceability".split()
    assert {job.name for job in sections.choose(released, None)} == set(released)


def test_a_system_narrows_a_run():
    assert [job.owner for job in sections.choose(["likeness"], None)] == ["platform", *systems()]
    assert {job.owner for job in sections.choose([], FIRST.upper())} == {FIRST}
    with pytest.raises(InputError, match=f'{FIRST} has no section "exploration"'):
        sections.choose(["exploration"], FIRST)
    with pytest.raises(InputError, match='system "none" is not known'):
        sections.choose([], "none")


def test_a_system_without_optional_parts_has_the_sections_about_its_code(monkeypatch):
    monkeypatch.setattr(System, "has", lambda system, part: False)
    assert tuple(job.name for job in sections.choose([], FIRST)) == sections.OF_BOTH


@pytest.mark.long
@pytest.mark.parametrize(("name", "status", "says"), [("Likeness", 0, "held"), ("likenes", 2, "likeness")])
def test_the_command(name, status, says, tmp_path):
    command = [sys.executable, "-m", "hil.evidence", "--only", name, "--system", "platform", "--out", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, (tmp_path / "report.md").exists()) == (status, status == 0)
    assert says in result.stdout + result.stderr
