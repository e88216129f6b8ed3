"""The unit tests take every branch of both channels and the comparator."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hil.core.system import System
from hil.evidence.markdown import table
from hil.evidence.repository import ROOT, VITAL, parts, require_checkout, unit_tests
from hil.evidence.section import Section


def measure(root: Path, packages: tuple[str, ...], tests: list[str]) -> tuple[bool, dict[str, Any]]:
    """Whether the tests passed, and coverage.py's findings by file. A `no cover` comment counts for nothing."""
    with TemporaryDirectory(prefix="atp-") as folder:
        settings, findings = Path(folder, "settings"), Path(folder, "findings")
        settings.write_text(
            f"[run]\nbranch = true\nsource = {','.join(packages)}\ndata_file = {Path(folder, 'data')}\n"
            "[report]\nexclude_lines = if TYPE_CHECKING:\npartial_branches = if TYPE_CHECKING:\n"
        )

        def coverage(command: str, *arguments: str) -> int:
            line = [sys.executable, "-m", "coverage", command, f"--rcfile={settings}", *arguments]
            return subprocess.run(line, cwd=root, capture_output=True).returncode

        passed = coverage("run", "-m", "pytest", "-q", "-m", "not slow", "-k", "not exploration", *tests) == 0
        coverage("json", "-o", str(findings))
        return passed, json.loads(findings.read_text())["files"] if findings.exists() else {}


def gaps(files: dict[str, Any]) -> list[str]:
    """Each line that never ran and each branch that was never taken."""
    return [
        f"{name}: {gap}"
        for name, found in files.items()
        for gap in (
            *(f"line {line}" for line in found["missing_lines"]),
            *(f"from line {start} to {end if end > 0 else 'the end'}" for start, end in found["missing_branches"]),
        )
    ]


@cache
def _measured() -> tuple[bool, dict[str, Any]]:
    """One run serves the platform and every system."""
    return measure(ROOT, VITAL, sorted({folder for package in VITAL for folder in unit_tests(package)}))


def section(system: System | None, quick: bool) -> Section:
    require_checkout()
    passed, measured = _measured()
    by_part = parts(system)
    names = [name for each in by_part.values() for name in each]
    files = {name: measured[name] for name in names if name in measured}
    figures = ("num_statements", "covered_lines", "num_branches", "covered_branches")
    rows = [
        (part, *(sum(files[name]["summary"][figure] for name in each if name in files) for figure in figures))
        for part, each in by_part.items()
    ]
    faults = gaps(files) + [f"{name}: not measured" for name in names if name not in files]
    texts = [
        table(("part", "statements", "run", "branches", "taken"), rows),
        *([] if passed else ["The tests themselves FAILED."]),
        *(f"- {fault}" for fault in faults),
    ]
    return Section("Branch coverage", passed and bool(files) and not faults, "\n\n".join(texts))
