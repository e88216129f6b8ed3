"""The scenarios and lines that come with the package."""

from pathlib import Path

from hil.core.system import System, systems
from hil.errors import InputError
from hil.files.tables import suggestion

DEMONSTRATION = "demo"
LINES = Path(__file__).parent / "lines"


def scenario_paths(system: System | None = None) -> dict[str, Path]:
    """By name, the bundled scenarios of one system, or of all."""
    folders = [each.folder / "scenarios" for each in ([system] if system else systems().values())]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find_scenario(name: str) -> Path:
    """A scenario file, or else the bundled scenario of this name."""
    bundled = scenario_paths()
    path = Path(name)
    if name.lower() in bundled and not path.is_file():
        return bundled[name.lower()]
    if path.suffix or len(path.parts) > 1 or path.exists():
        return path
    hint = suggestion(name, bundled)
    raise InputError(f"{name}: no such file or bundled scenario; {hint if hint.endswith('?') else 'see `atp list`'}")
