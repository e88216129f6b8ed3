import pytest

from hil.bundled import scenario_paths
from hil.scenario.reading import load_scenario
from tests.support import needs_micropython, run_rows


@needs_micropython
@pytest.mark.parametrize("name", scenario_paths())
def test_it_passes_on_micropython_and_gives_the_same_trace_on_cpython(name):
    scenario = load_scenario(scenario_paths()[name])
    assert scenario.title and scenario.expect

    result, rows = run_rows(scenario, "micropython")

    assert [verdict for verdict in result.verdicts if not verdict.held] == []
    assert result.violations == []
    assert run_rows(scenario, "cpython")[1] == rows
