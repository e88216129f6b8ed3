"""Makes a finding short, and writes it as a scenario with its line."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import tomli_w

from hil.campaign.script import Tables, on_a_cycle
from hil.campaign.spread import Work, spread
from hil.errors import InputError
from hil.hunt.case import Case
from hil.hunt.runs import FINDINGS, NEEDLESS, STRANDED, Outcome, explore, replay

MOST_TRIES = 40
_OF_EACH_KIND = 2
_AFTERMATH_S = 1
_FEATURES = ("gradient", "restriction", "section", "format", "signal", "points", "flood_gate")
_UNUSUAL_BOARDS = (("activated", False), ("far_cab", True))
_TO_FINISH_S = 600
_EXPECTED = {STRANDED: "finishes", NEEDLESS: "nothing-needless"}


@dataclass(frozen=True)
class Saved:
    """A run as the text of two files."""

    seed: int
    scenario: str
    line: str

    @property
    def files(self) -> dict[str, str]:
        """By name; the scenario is first."""
        return {f"seed-{self.seed}.toml": self.scenario, _line_file(self.seed): self.line}


def _line_file(seed: int) -> str:
    return f"seed-{seed}.line.toml"


def _without(tables: Tables, *keys: str) -> Tables:
    return {key: value for key, value in tables.items() if key not in keys}


class _Shrinker:
    """Keeps each simplification after which the run ends alike, with no more than one fault."""

    def __init__(self, outcome: Outcome, case: Case, run: Callable[[int, Case], Outcome]) -> None:
        self.outcome, self.case = outcome, case
        self._run = run
        self._tries = MOST_TRIES

    def accepts(self, case: Case) -> bool:
        if not self._tries or case == self.case:
            return False
        self._tries -= 1
        try:
            outcome = self._run(self.outcome.seed, case)
        except InputError:
            return False
        if (outcome.verdict, outcome.check) != (self.outcome.verdict, self.outcome.check) or "+" in outcome.fault:
            return False
        self.outcome = outcome
        self.case = replace(case, events=[event for event in case.events if event["at_s"] < outcome.end_s])
        return True

    def drop_trains(self) -> None:
        while (trains := self.case.tables["line"]["trains"]) > 1:
            tables = self.case.tables | {"line": self.case.tables["line"] | {"trains": trains - 1}}
            events = [event for event in self.case.events if event.get("train") != trains]
            if not self.accepts(replace(self.case, tables=tables, events=events)):
                return

    def drop_events(self) -> None:
        """First all that set the same keys, which undo one another; then ever shorter stretches."""
        for keys in dict.fromkeys(frozenset(event) for event in reversed(self.case.events)):
            self.accepts(replace(self.case, events=[each for each in self.case.events if each.keys() != keys]))
        spare = self._tries - len(_FEATURES) - 2
        size = max(len(self.case.events) // 2, 1)
        while size and spare > 0:
            for end in range(len(self.case.events), 0, -size):
                events, spare = self.case.events, spare - 1
                if spare >= 0:
                    self.accepts(replace(self.case, events=events[: max(end - size, 0)] + events[end:]))
            size //= 2

    def drop_features(self) -> None:
        tables, wiring = self.case.tables, self.case.tables["vehicle"]["wiring"]
        kept = {key: value for key, value in tables["boards"].items() if (key, value) in _UNUSUAL_BOARDS}
        self.accepts(
            replace(self.case, tables=_without(tables, "train") | {"vehicle": {"wiring": wiring}, "boards": kept})
        )
        for feature in _FEATURES:
            self.accepts(replace(self.case, line=_without(self.case.line, feature)))


def shrink(outcome: Outcome, case: Case, run: Callable[[int, Case], Outcome] = replay) -> tuple[Outcome, Case]:
    """A case with fewer trains, events and features that ends in the same way, after at most `MOST_TRIES` runs."""
    shrinker = _Shrinker(outcome, case, run)
    shrinker.drop_trains()
    shrinker.drop_events()
    shrinker.drop_features()
    return shrinker.outcome, shrinker.case


def to_files(outcome: Outcome, case: Case) -> Saved:
    """`atp run` fails on a finding in the same way."""
    title = f"Hunt seed {outcome.seed}, {outcome.verdict}" + f": {outcome.description}" * bool(outcome.description)
    tables = case.scenario_tables(_line_file(outcome.seed), on_a_cycle(outcome.end_s + _AFTERMATH_S))
    if outcome.verdict in _EXPECTED:
        tables["expect"] = [{"outcome": _EXPECTED[outcome.verdict]}]
    if outcome.verdict == STRANDED:  # with better rules the train goes on, and the run ends when it has finished
        tables["duration_s"] += _TO_FINISH_S
    return Saved(outcome.seed, tomli_w.dumps({"version": 1, "title": title} | tables), tomli_w.dumps(case.line))


def save_seeds(seeds: Iterable[int]) -> list[Saved]:
    """Each seed's run; a finding is shrunk."""
    runs = map(explore, seeds)
    return [to_files(*(shrink(*run) if run[0].verdict in FINDINGS else run)) for run in runs]


def first_of_each_kind(outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
    """The findings that are worth shrinking: the first of every kind, and then the second."""
    counts: Counter[str] = Counter()
    ranked = []
    for outcome in outcomes:
        if outcome.verdict in FINDINGS:
            counts[outcome.kind] += 1
            ranked.append((counts[outcome.kind], FINDINGS.index(outcome.verdict), outcome.seed, outcome))
    return (outcome for rank, _, _, outcome in sorted(ranked) if rank <= _OF_EACH_KIND)


def save_findings(
    seeds: Sequence[int],
    jobs: int = 1,
    machines: Sequence[str] = (),
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Saved]:
    """Shrinks these seeds' findings, on as many cores or machines."""
    saved = spread(Work(save_seeds, Saved), [range(seed, seed + 1) for seed in seeds], jobs, machines, advance)
    return sorted(saved, key=lambda each: each.seed)
