"""A pytest plugin that turns batches of seeds into test items, for pytest-xdist to hand out."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from importlib import import_module
from typing import Any

import pytest


class _Batch(pytest.Item):
    """It passes if its runs were made. Their outcomes travel in the report, also from another machine."""

    work: Callable[[], list[Any]]

    def runtest(self) -> None:
        self.user_properties.extend(("outcome", asdict(outcome)) for outcome in self.work())


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--spread-work", help="JSON: module, function, arguments, and each batch's first, stop and step")


def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    module, function, arguments, batches = json.loads(session.config.getoption("spread_work"))
    run = getattr(import_module(module), function)
    for seeds in (range(*batch) for batch in batches):
        item = _Batch.from_parent(session, name=f"seeds-{seeds[0]}-{seeds[-1]}")
        item.work = partial(run, seeds, *arguments)
        items.append(item)
