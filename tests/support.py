"""What tests of the whole bench share."""

import subprocess
import sys

import pytest

from hil.backends.process import find_micropython
from hil.bench.run import run
from hil.bench.session import Session
from hil.core.system import find_system
from hil.core.vehicle import Vehicle
from hil.scenario.reading import check_scenario

ATP = [sys.executable, "-m", "hil.cli"]
needs_micropython = pytest.mark.skipif(not find_micropython(), reason="no MicroPython on this machine")
SOP = find_system("sop")


def settings(system=SOP, **keys):
    """The values that a board is given for a vehicle with these keys."""
    return Vehicle(**keys).settings(system).values()


def scenario(**tables):
    return check_scenario(tables, "test")


def run_rows(scenario, backend="cpython"):
    """Runs a scenario, and returns its result and its trace."""
    rows = []
    result = run(Session(scenario, backend), [lambda session: rows.extend(session.rows)])
    return result, rows


def atp(*arguments, **options):
    return subprocess.run([*ATP, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)
