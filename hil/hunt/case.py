"""One run of the hunt as plain data: a line, a set-up, what happens, and the moment at which all of it clears."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w

from hil.bench.line_world import LineWorld
from hil.campaign.script import Tables
from hil.core.system import System
from hil.files.tables import check_table
from hil.scenario.model import Scenario
from hil.scenario.reading import scenario_model

AnyLine = LineWorld[Any, Any, Any]


@dataclass(frozen=True)
class Case:
    """`tables` are a scenario's, without its events and without the name of its line."""

    line: Tables
    tables: Tables
    clears_s: float
    events: list[Tables] = field(default_factory=list)
    remedies: list[Tables] = field(default_factory=list)
    """What the drivers did after the clearing, when it was last run."""

    def tables_on(self, line_file: str) -> Tables:
        return self.tables | {"line": {"track": line_file} | self.tables["line"]}

    @contextmanager
    def staged(self, system: System) -> Iterator[tuple[Scenario, AnyLine]]:
        """Its scenario and its world, through the line's file as `atp run` reads it. Raises InputError if it cannot."""
        with TemporaryDirectory(prefix="atp-") as folder:
            path = Path(folder, "line.toml")
            path.write_text(tomli_w.dumps(self.line), encoding="utf-8")
            # The events are applied by the hunt, which also decides when the run ends.
            scenario = check_table(self.tables_on(str(path)), "the hunt", scenario_model(system))
            yield scenario, system.part("bench").world(scenario)
