"""Gathers the sections into one report. Each finished section is kept, so a long run can be done in parts."""

import os
import platform
from collections.abc import Callable, Sequence
from pathlib import Path

from pydantic import BaseModel, ValidationError

from hil.errors import InputError
from hil.evidence import records
from hil.evidence.markdown import table
from hil.evidence.repository import require_checkout
from hil.evidence.section import Section
from hil.evidence.sections import Job, all_jobs
from hil.files.output import replacing

_VERSION = 2


class _Kept(BaseModel):
    """A finished section, as it is stored."""

    version: int
    section: Section
    commit: str
    cpu_s: float

    @property
    def verdict(self) -> str:
        return "held" if self.section.passed else "FAILED"


def rebuild(jobs: Sequence[Job], quick: bool, out: Path, tell: Callable[[str], None], record: bool = False) -> bool:
    """Rebuilds these sections and the report, and says whether they all held. A quick one never replaces a full one.

    With `record`, their figures also go to docs/figures.md.
    """
    if record:
        require_checkout()
        if quick:
            raise InputError("--record takes whole sections; leave out --quick")
    out = out / "quick" if quick else out
    _make(out / "sections")
    passed = True
    for job in jobs:
        kept = _build(job, quick)
        for file, text in kept.section.files.items():
            _write(out / _place(job, file), text)
        _write(out / "sections" / f"{job.stem}.json", kept.model_dump_json(indent=1))
        _write(out / "report.md", _report(out, quick))
        if record:
            records.save(job.stem, _record(job, kept))
        tell(f"{kept.verdict:6}  {job.name} of {job.owner} ({kept.cpu_s:.0f} s of CPU)")
        passed &= kept.section.passed
    tell(f"report: {out / 'report.md'}")
    return passed


def _build(job: Job, quick: bool) -> _Kept:
    commit, start_s = records.commit(), sum(os.times()[:4])
    section = job.build(quick)
    return _Kept(version=_VERSION, section=section, commit=commit, cpu_s=sum(os.times()[:4]) - start_s)


def _record(job: Job, kept: _Kept) -> records.Record:
    section, earlier = kept.section, records.load(job.stem)
    return records.Record(
        title=section.title,
        system=job.owner,
        command=f"python -m hil.evidence --only {job.name} --system {job.owner}",
        commit=kept.commit,
        machine=records.machine(),
        missed=not section.passed,
        method=earlier.method if earlier else "",
        markdown=records.without_links(section.summary or section.markdown, section.files),
    )


def _place(job: Job, file: str) -> str:
    """Each system's files have a folder, since their names are the same."""
    return f"{job.owner}/{file}" if job.system else file


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write: {error.strerror}") from None


def _write(path: Path, text: str) -> None:
    _make(path.parent)
    with replacing(path) as file:
        file.write(text)


def _read(path: Path) -> _Kept | None:
    """A section that is missing, damaged or of another version counts as not run."""
    try:
        kept = _Kept.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return None
    return kept if kept.version == _VERSION else None


def _text(job: Job, section: Section) -> str:
    markdown = section.markdown.strip()
    for file in section.files:
        markdown = markdown.replace(f"]({file})", f"]({_place(job, file)})")
    return f"## {section.title} ({job.owner})\n\n{markdown}"


def _report(out: Path, quick: bool) -> str:
    found = [(job, _read(out / "sections" / f"{job.stem}.json")) for job in all_jobs()]
    rows = [
        (job.owner, job.name, *((kept.verdict, kept.commit, f"{kept.cpu_s:.0f} s") if kept else ("not run", "", "")))
        for job, kept in found
    ]
    parts = [
        "# A quick share of the evidence" if quick else "# Evidence",
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}.",
        table(("of", "section", "verdict", "commit", "CPU"), rows),
        *(_text(job, kept.section) for job, kept in found if kept),
    ]
    return "\n\n".join(parts) + "\n"
