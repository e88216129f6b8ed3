"""A campaign's outcomes as tables."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, fields
from math import ceil

from hil.campaign.campaign import campaign_of
from hil.campaign.runs import VERDICTS, Outcome
from hil.core.system import System

Cells = list[str | int]

VERDICT_HEADER = ("runs", *VERDICTS)
DETECTION_HEADER = ("noticed", "median", "90%", "99%", "longest")


def verdicts(outcomes: Sequence[Outcome]) -> Cells:
    """The cells under `VERDICT_HEADER`."""
    counts = Counter(outcome.verdict for outcome in outcomes)
    return [len(outcomes), *(counts[verdict] for verdict in VERDICTS)]


def detection(outcomes: Sequence[Outcome]) -> Cells:
    """The cells under `DETECTION_HEADER`. Percentiles are by nearest rank."""
    times_s = sorted(each.noticed_after_s for each in outcomes if each.noticed_after_s is not None)
    shares = (0.5, 0.9, 0.99, 1)
    return [len(times_s), *(f"{times_s[ceil(share * len(times_s)) - 1]:.2f} s" if times_s else "" for share in shares)]


def by_family(system: System, outcomes: Sequence[Outcome], cells: Callable[[Sequence[Outcome]], Cells]) -> list[Cells]:
    """A row for each family of faults that occurred, and one for all."""
    families = campaign_of(system).FAMILIES
    groups = {family: [each for each in outcomes if each.family == family] for family in families}
    return [[name, *cells(group)] for name, group in (groups | {"all": list(outcomes)}).items() if group]


def to_csv(outcomes: Sequence[Outcome]) -> str:
    """A header, and a row for each run."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [[field.name for field in fields(Outcome)], *map(astuple, outcomes)]
    )
    return text.getvalue()
