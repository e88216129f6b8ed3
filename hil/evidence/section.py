"""One part of the evidence report."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Section:
    """What an evidence module found. `markdown` has no heading of its own; `files` are texts that it links by name."""

    title: str
    passed: bool
    markdown: str
    files: dict[str, str] = field(default_factory=dict)
    summary: str = ""
    """Stands for a long `markdown` in docs/figures.md."""
