"""Gathers the sections into one report. Each finished section is kept, so a long run can be done in parts."""

import os
import platform
import subprocess
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from pydantic import BaseModel, ValidationError

from hil.errors import InputError
from hil.evidence.markdown import table
from hil.evidence.repository import ROOT
from hil.evidence.section import Section
from hil.files.output import replacing
from hil.files.tables import suggestion

SECTIONS = (
    "decoder",
    "exploration",
    "campaign",
    "hunt",
    "endurance",
    "branches",
    "mutation",
    "likeness",
    "traceability",
)
"""Each is a module of this package."""

_VERSION = 1


class _Kept(BaseModel):
    """A finished section, as it is stored."""

    version: int
    section: Section
    commit: str
    cpu_s: float

    @property
    def verdict(self) -> str:
        return "held" if self.section.passed else "FAILED"


def rebuild(names: Sequence[str], quick: bool, out: Path, tell: Callable[[str], None]) -> bool:
    """Rebuilds these sections and the report, and says whether they all held. A quick one never replaces a full one."""
    out = out / "quick" if quick else out
    for name in names:
        if name.lower() not in SECTIONS:
            raise InputError(f'section "{name}" is not known; {suggestion(name, SECTIONS)}')
    try:
        (out / "sections").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot write: {error.strerror}") from None
    passed = True
    for name in map(str.lower, names):
        kept = _build(name, quick)
        for file, text in kept.section.files.items():
            _write(out / file, text)
        _write(out / "sections" / f"{name}.json", kept.model_dump_json(indent=1))
        _write(out / "report.md", _report(out, quick))
        tell(f"{kept.verdict:6}  {name} ({kept.cpu_s:.0f} s of CPU)")
        passed &= kept.section.passed
    tell(f"report: {out / 'report.md'}")
    return passed


def _build(name: str, quick: bool) -> _Kept:
    commit, start_s = _commit(), sum(os.times()[:4])
    section = import_module(f"hil.evidence.{name}").section(quick)
    return _Kept(version=_VERSION, section=section, commit=commit, cpu_s=sum(os.times()[:4]) - start_s)


def _commit() -> str:
    try:
        found = subprocess.run(["git", "describe", "--always", "--dirty"], cwd=ROOT, capture_output=True, text=True)
    except OSError:
        return "unknown"
    return found.stdout.strip() or "unknown"


def _write(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text)


def _read(path: Path) -> _Kept | None:
    """A section that is missing, damaged or of another version counts as not run."""
    try:
        kept = _Kept.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return None
    return kept if kept.version == _VERSION else None


def _report(out: Path, quick: bool) -> str:
    found = {name: _read(out / "sections" / f"{name}.json") for name in SECTIONS}
    rows = [
        (name, kept.verdict, kept.commit, f"{kept.cpu_s:.0f} s") if kept else (name, "not run", "", "")
        for name, kept in found.items()
    ]
    parts = [
        "# A quick share of the evidence" if quick else "# Evidence",
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}.",
        table(("section", "verdict", "commit", "CPU"), rows),
        *(f"## {kept.section.title}\n\n{kept.section.markdown.strip()}" for kept in found.values() if kept),
    ]
    return "\n\n".join(parts) + "\n"
