"""A hunt's outcomes as tables."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import astuple, fields

from hil.campaign.runs import LEFT
from hil.campaign.summary import Cells
from hil.core.system import System
from hil.hunt.hunt import hunt_of
from hil.hunt.judge import FINDINGS, VERDICTS
from hil.hunt.runs import Outcome

VERDICT_HEADER = ("verdict", "runs")
FINDING_HEADER = ("finding", "runs", "first seed")


def verdicts(system: System, outcomes: Sequence[Outcome]) -> list[Cells]:
    """A row for each verdict, and for each kind of what is left to the driver."""
    counts = Counter(f"{LEFT}: {each.check}" if each.verdict == LEFT else each.verdict for each in outcomes)
    kinds = dict.fromkeys((*hunt_of(system).KINDS, *(each.check for each in outcomes if each.verdict == LEFT)))
    names = [
        name
        for verdict in VERDICTS
        for name in ([f"{LEFT}: {kind}" for kind in kinds] if verdict == LEFT else [verdict])
    ]
    return [[name, counts[name]] for name in names]


def findings(outcomes: Sequence[Outcome]) -> list[Cells]:
    """A row for each kind, the gravest first."""
    seeds = defaultdict(list)
    for outcome in outcomes:
        if outcome.verdict in FINDINGS:
            seeds[FINDINGS.index(outcome.verdict), outcome.kind].append(outcome.seed)
    return [[kind, len(found), found[0]] for (_, kind), found in sorted(seeds.items())]


def to_csv(outcomes: Sequence[Outcome]) -> str:
    """A header, and a row for each run."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([[each.name for each in fields(Outcome)], *map(astuple, outcomes)])
    return text.getvalue()
