"""`python -m tests.contract.record NAME` records the digests that a system's bundled scenarios lack.

It never changes one. If a trace is meant to change, delete its line first. A scenario that fails gets none.
"""

import sys

from hil.bundled import scenario_paths
from hil.core.system import find_system
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from tests.contract import digests


def record(scenarios, path):
    """Adds a line for each new scenario that passes, and returns the names of those that fail."""
    known, failed = digests.recorded(path), []
    for name in (name for name in scenarios if name not in known):
        result, _, digest = digests.traced(load_scenario(scenarios[name]), "cpython")
        if result.passed:
            known[name] = digest
            path.write_text("".join(f"{each} {known[each]}\n" for each in sorted(known)))
        else:
            failed.append(name)
        print(name, digest if result.passed else "FAILS", flush=True)
    return failed


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    try:
        system = find_system(sys.argv[1])
        sys.exit(bool(record(scenario_paths(system), digests.path_of(system))))
    except InputError as error:
        sys.exit(str(error))
