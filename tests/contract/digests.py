"""A trace's digest, and the file tests/systems/NAME/digests.txt with a line for each bundled scenario."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory

from hil.bench.run import run
from hil.bench.session import Session
from hil.bench.trace import trace_writer

COMMAND = "python -m tests.contract.record"
_VERSION_1_COLUMNS = 34


def digest(trace):
    """Of the CSV's text, cut to version 1's columns."""
    cut = "".join(",".join(line.split(",")[:_VERSION_1_COLUMNS]) + "\n" for line in trace.splitlines())
    return hashlib.sha256(cut.encode()).hexdigest()[:16]


def traced(scenario, backend):
    """A run's result, its rows, and the digest of what `--trace` writes."""
    rows = []
    with TemporaryDirectory(prefix="atp-") as folder:
        path = Path(folder, "trace.csv")
        with trace_writer(path, print) as write:
            result = run(Session(scenario, backend), [write, lambda session: rows.extend(session.rows)])
        return result, rows, digest(path.read_text(encoding="utf-8"))


def path_of(system):
    return Path(__file__).parents[1] / "systems" / system.package / "digests.txt"


def recorded(path):
    """By the scenario's name."""
    return dict(line.split() for line in path.read_text().splitlines() if line) if path.exists() else {}
