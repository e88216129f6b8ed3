"""The committed records of measured figures in docs/figures, and the page that is made of them."""

import platform
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

import tomli_w
from pydantic import Field

from hil.core.system import systems
from hil.evidence.repository import ROOT
from hil.evidence.sections import PLATFORM
from hil.files.output import replacing
from hil.files.tables import Table, load_toml

COMMAND = "python -m hil.evidence.figures"
FOLDER = ROOT / "docs/figures"

_INTRODUCTION = f"""# Figures

Every measured figure, with its command, commit and machine. `{COMMAND}` makes this page from the
records in `docs/figures/`; do not edit it. A test fails while it is out of date. These measure anew and refresh it:

```sh
python -m hil.evidence --record --only SECTION --system NAME   # a section of the evidence
{COMMAND} --record NAME -- COMMAND...     # a benchmark; a new one needs --title
```"""

_Text = Annotated[str, Field(min_length=1)]


class Record(Table):
    """The figures of one run."""

    version: Literal[1] = 1
    title: _Text
    system: _Text = PLATFORM
    command: _Text
    commit: _Text
    machine: _Text
    missed: bool = False
    """Whether the run missed a target."""
    method: str = ""
    """Written by hand, and kept when the figures are refreshed."""
    markdown: _Text


def commit() -> str:
    """Of the checkout. Changed figures alone do not make it dirty."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True).stdout.strip()

    try:
        changes = git("status", "--porcelain", "--untracked-files=no", "--", ":!docs/figures", ":!docs/figures.md")
        return (git("describe", "--always") or "unknown") + ("-dirty" if changes else "")
    except OSError:
        return "unknown"


def machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.+)", cpu_info.read_text(), re.MULTILINE) if cpu_info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor} with {platform.python_implementation()} {platform.python_version()}"


def without_links(markdown: str, files: Iterable[str]) -> str:
    """For a text that is taken away from the files which it links."""
    for file in files:
        markdown = re.sub(rf"!?\[([^\]]*)\]\({re.escape(file)}\)", r"\1", markdown)
    return markdown


def load(name: str) -> Record | None:
    path = FOLDER / f"{name}.toml"
    return load_toml(path, Record) if path.exists() else None


def save(name: str, record: Record) -> None:
    """Replaces a record, and the page with it."""
    with replacing(FOLDER / f"{name}.toml") as file:
        file.write(tomli_w.dumps(record.model_dump(), multiline_strings=True))
    write_page()


def _text(name: str, record: Record) -> str:
    missed = " It missed a target." if record.missed else ""
    parts = (
        f"### {record.title}",
        record.method,
        re.sub(r"^#+ ", "#### ", record.markdown, flags=re.MULTILINE),
        f"From `{record.command}` at commit {record.commit}, on {record.machine}.{missed} Record: `{name}`.",
    )
    return "\n\n".join(part.strip() for part in parts if part)


def page() -> str:
    """The platform's records, then each system's."""
    found = {path.stem: load_toml(path, Record) for path in sorted(FOLDER.glob("*.toml"))}
    parts = [_INTRODUCTION]
    for owner in dict.fromkeys([PLATFORM, *systems(), *(record.system for record in found.values())]):
        if texts := [_text(name, record) for name, record in found.items() if record.system == owner]:
            parts += ["## The platform" if owner == PLATFORM else f"## System `{owner}`", *texts]
    return "\n\n".join(parts) + "\n"


def write_page() -> None:
    text = page()
    with replacing(FOLDER.with_suffix(".md")) as file:
        file.write(text)


def is_current() -> bool:
    path = FOLDER.with_suffix(".md")
    return path.is_file() and path.read_text(encoding="utf-8") == page()
