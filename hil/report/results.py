"""The results as JSON, version 1. Keys may be added; one that is removed or changes its meaning makes a new version."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from hil.report.account import Account

VERSION = 1


def results_json(accounts: Sequence[Account]) -> str:
    document = {
        "format": "sop-atp-results",
        "version": VERSION,
        "release": version("sop-atp"),
        "passed": all(account.result.passed for account in accounts),
        "runs": [_run(account) for account in accounts],
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _run(account: Account) -> dict[str, Any]:
    result, scenario = account.result, account.result.scenario
    return {
        "name": account.name,
        "file": str(scenario.path),
        "title": scenario.title,
        "requirements": scenario.requirements,
        "system": scenario.SYSTEM.name,
        "backend": account.backend,
        "seed": scenario.seed,
        "simulated_s": result.end_s,
        "passed": result.passed,
        "expectations": _records(result.verdicts),
        "violations": _records(result.violations),
        "left_to_driver": _records(result.left_to_driver),
        "interventions": _records(account.interventions.entries),
        "interventions_left_out": account.interventions.left_out,
        "timeline": _records(result.timeline.entries),
        "timeline_left_out": result.timeline.left_out,
        "summary": list(result.summary),
    }


def _records(records: Sequence[Any]) -> list[dict[str, Any]]:
    """Numbers are rounded as in the trace."""
    return [
        {key: round(value, 3) if isinstance(value, float) else value for key, value in asdict(record).items()}
        for record in records
    ]
