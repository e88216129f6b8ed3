"""Where the sources, tests and documents are that the evidence is about."""

from pathlib import Path

from hil.core.system import System, systems
from hil.errors import InputError

ROOT = Path(__file__).resolve().parents[2]
CHANNELS = ("channel_a", "channel_b")
VITAL = (*CHANNELS, "comparator")


def require_checkout() -> None:
    """An installed package has no tests or documents."""
    if not (ROOT / "tests").is_dir() or not (ROOT / "docs/specification").is_dir():
        raise InputError(f"{ROOT}: this needs a checkout of the repository, with its tests and documents")


def sources(package: str, root: Path = ROOT) -> list[Path]:
    """A folder's Python files, at any depth."""
    return sorted((root / package).rglob("*.py"))


def part_of(file: str) -> str:
    """The part that a vital file is in: the comparator, or a folder of a channel. A channel's root is of its core."""
    package, *folders, _ = file.split("/")
    return f"{package}/{folders[0] if folders else 'core'}" if package in CHANNELS else package


def parts(system: System | None) -> dict[str, list[str]]:
    """The files of each vital part of a system. Without one, of the platform: every part that is no system's."""
    found: dict[str, list[str]] = {}
    owners = {f"{channel}/{each.package}": each for channel in CHANNELS for each in systems().values()}
    for file in (path.relative_to(ROOT).as_posix() for package in VITAL for path in sources(package)):
        if owners.get(part_of(file)) is system:
            found.setdefault(part_of(file), []).append(file)
    return found


def package_of(part: str) -> str:
    return part.partition("/")[0]


def unit_tests(package: str) -> list[str]:
    """The folders whose tests count for the coverage and mutants of a vital package's parts. None uses the bench."""
    return [f"tests/{package}", *(["tests/mutation"] if package in CHANNELS else [])]
