"""A search over whole-line runs finds nothing unsafe, nobody stranded and no needless hindrance."""

from collections import Counter
from itertools import islice

from hil.campaign.spread import core_count
from hil.core.system import System
from hil.evidence.markdown import table
from hil.evidence.section import Section
from hil.hunt import summary
from hil.hunt.runs import run_hunt
from hil.hunt.shrink import first_of_each_kind, save_findings

_SEEDS, _QUICK_SEEDS = range(3000), range(30)
_MOST_SAVED, _QUICKLY_SAVED = 10, 1


def section(system: System, quick: bool) -> Section:
    seeds = _QUICK_SEEDS if quick else _SEEDS
    outcomes = run_hunt(system, seeds, core_count())
    findings = summary.findings(outcomes)
    chosen = islice(first_of_each_kind(outcomes), _QUICKLY_SAVED if quick else _MOST_SAVED)
    saved = save_findings(system, [outcome.seed for outcome in chosen], core_count())
    faults = Counter(outcome.fault or "none" for outcome in outcomes)
    parts = [
        f"Seeds 0 to {seeds[-1]:,} on the `cpython` back end, {sum(each.end_s for each in outcomes) / 3600:.1f} "
        "simulated hours; every run is in [hunt.csv](hunt.csv).",
        table(summary.VERDICT_HEADER, summary.verdicts(system, outcomes)),
        "Equipment faults: " + ", ".join(f"{name} {count:,}" for name, count in faults.most_common()) + ".",
        *([table(summary.FINDING_HEADER, findings)] if findings else []),
        *(f"Found: [{name}]({name})" for each in saved for name in islice(each.files, 1)),
    ]
    files = {name: text for each in saved for name, text in each.files.items()}
    return Section("Wrong rules", not findings, "\n\n".join(parts), files | {"hunt.csv": summary.to_csv(outcomes)})
