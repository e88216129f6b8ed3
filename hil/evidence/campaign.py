"""Single faults make no run dangerous, and without the guards they do (CMP-2, CMP-5, CMP-6)."""

from collections import Counter
from collections.abc import Sequence

from hil.campaign import summary
from hil.campaign.boards import CONTROLS
from hil.campaign.plan import plan
from hil.campaign.runs import DANGEROUS, HARMLESS, UNFINISHED, Outcome, run_campaign
from hil.campaign.script import to_toml
from hil.campaign.spread import core_count
from hil.campaign.variables import variables
from hil.core.system import System
from hil.evidence.markdown import table
from hil.evidence.section import Section

_SEEDS, _CONTROL_SEEDS = range(10_000), range(600)
_QUICK_SEEDS = range(50)
_MOST_SCENARIOS = 20


def _dangerous(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.verdict == DANGEROUS]


def _control_row(name: str, outcomes: Sequence[Outcome]) -> summary.Cells:
    checks = Counter(outcome.danger.partition(":")[0] for outcome in _dangerous(outcomes))
    return [name, *summary.verdicts(outcomes), ", ".join(f"{check} {count}" for check, count in checks.most_common())]


def _counts(title: str, names: Sequence[str]) -> str:
    return f"{title}: " + ", ".join(f"{name} {count:,}" for name, count in Counter(names).most_common()) + "."


def section(system: System, quick: bool) -> Section:
    seeds, control_seeds = (_QUICK_SEEDS, _QUICK_SEEDS) if quick else (_SEEDS, _CONTROL_SEEDS)
    outcomes = run_campaign(system, seeds, jobs=core_count())
    controls = {name: run_campaign(system, control_seeds, name, core_count()) for name in CONTROLS}
    scenarios = {
        f"seed-{each.seed}.toml": to_toml(plan(system, each.seed).scenario(each.end_s))
        for each in _dangerous(outcomes)[:_MOST_SCENARIOS]
    }
    upsets = [plan(system, seed).fault.begins.get("upset") for seed in seeds]
    struck = {(upset["board"], upset["variable"]) for upset in upsets if upset}
    kept = len(variables(system, 1)) + len(variables(system, 2))
    unnoticed = sum(each.verdict == HARMLESS and not each.noticed_as for each in outcomes)
    control_rows = [
        _control_row(name, runs) for name, runs in {"none": outcomes[: len(control_seeds)], **controls}.items()
    ]
    parts = [
        f"Seeds 0 to {seeds[-1]:,} on the `cpython` back end; every run is in [campaign.csv](campaign.csv). "
        f"{len(struck)} of the two boards' {kept} variables were struck. "
        f"{unnoticed:,} of the harmless faults went unnoticed to the end of their run.",
        table(("fault", *summary.VERDICT_HEADER), summary.by_family(system, outcomes, summary.verdicts)),
        table(("time to notice", *summary.DETECTION_HEADER), summary.by_family(system, outcomes, summary.detection)),
        _counts("First noticed as", [each.noticed_as for each in outcomes if each.noticed_as]),
        _counts("The demand that followed the fault", [each.demand for each in outcomes]),
        f"Seeds 0 to {control_seeds[-1]} with guards taken away:",
        table(("control", *summary.VERDICT_HEADER, "checks that failed"), control_rows),
        *(f"Dangerous: [{name}]({name})" for name in scenarios),
    ]
    caught = [
        [each for each in _dangerous(runs) if not each.danger.startswith(UNFINISHED)] for runs in controls.values()
    ]
    passed = not scenarios and all(caught)
    return Section("Single faults", passed, "\n\n".join(parts), scenarios | {"campaign.csv": summary.to_csv(outcomes)})
