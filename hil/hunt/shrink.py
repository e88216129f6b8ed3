"""Makes a finding short, and writes it as a scenario with its line."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import tomli_w

from hil.campaign.script import Tables, on_a_cycle
from hil.campaign.spread import Work, spread
from hil.core.receiver import Backend
from hil.core.system import System, find_system
from hil.errors import InputError
from hil.hunt.boards import unrecorded
from hil.hunt.case import Case
from hil.hunt.hunt import Hunt, hunt_of
from hil.hunt.judge import FINDINGS, NEEDLESS, STRANDED
from hil.hunt.runs import Outcome, explore, play
from hil.scenario.reading import scenario_model

MOST_TRIES = 40
_OF_EACH_KIND = 2
_AFTERMATH_S = 1
_KEPT = {"train": ("stock",), "vehicle": ("wiring", "design_speed_kmh")}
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


def _only(tables: Tables, keys: Sequence[str]) -> Tables:
    return {key: value for key, value in tables.items() if key in keys}


class _Shrinker:
    """Keeps each simplification after which the run ends alike, with no more than one fault."""

    def __init__(self, hunt: Hunt, outcome: Outcome, case: Case, backend: Callable[[], Backend]) -> None:
        self.outcome, self.case = outcome, case
        self._hunt, self._backend = hunt, backend
        self._tries = MOST_TRIES

    def accepts(self, case: Case) -> bool:
        if not self._tries or case == self.case:
            return False
        self._tries -= 1
        try:
            outcome, case = play(self._hunt, self.outcome.seed, case, self._backend())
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
        spare = self._tries - len(self._hunt.FEATURES) - 2
        size = max(len(self.case.events) // 2, 1)
        while size and spare > 0:
            for end in range(len(self.case.events), 0, -size):
                events, spare = self.case.events, spare - 1
                if spare >= 0:
                    self.accepts(replace(self.case, events=events[: max(end - size, 0)] + events[end:]))
            size //= 2

    def drop_features(self) -> None:
        tables = self.case.tables
        plain = {name: _only(tables[name], keys) for name, keys in _KEPT.items() if name in tables}
        plain["boards"] = dict(each for each in tables["boards"].items() if each in self._hunt.UNUSUAL_BOARDS)
        self.accepts(replace(self.case, tables=tables | plain))
        for feature in self._hunt.FEATURES:
            self.accepts(replace(self.case, line=_without(self.case.line, feature)))


def shrink(
    hunt: Hunt, outcome: Outcome, case: Case, backend: Callable[[], Backend] = lambda: unrecorded
) -> tuple[Outcome, Case]:
    """A case with fewer trains, events and features that ends in the same way, found in at most `MOST_TRIES` runs."""
    shrinker = _Shrinker(hunt, outcome, case, backend)
    shrinker.drop_trains()
    shrinker.drop_events()
    shrinker.drop_features()
    return shrinker.outcome, shrinker.case


def to_files(hunt: Hunt, outcome: Outcome, case: Case) -> Saved:
    """`atp run` fails on a finding in the same way."""
    title = f"Hunt seed {outcome.seed}, {outcome.verdict}" + f": {outcome.description}" * bool(outcome.description)
    until_s = on_a_cycle(outcome.end_s + _AFTERMATH_S)
    events = [event for event in (*case.events, hunt.clearing(case), *case.remedies) if event["at_s"] < until_s]
    tables: Tables = scenario_model(hunt.system)().heading() | {"title": title, "duration_s": until_s}
    tables |= case.tables_on(_line_file(outcome.seed)) | {"event": events}
    if outcome.verdict in _EXPECTED:
        tables["expect"] = [{"outcome": _EXPECTED[outcome.verdict]}]
    if outcome.verdict == STRANDED:  # with better rules the train goes on, and the run ends when it has finished
        tables["duration_s"] += _TO_FINISH_S
    return Saved(outcome.seed, tomli_w.dumps(tables), tomli_w.dumps(case.line))


def save_seeds(seeds: Iterable[int], system_name: str) -> list[Saved]:
    """Each seed's run; a finding is shrunk."""
    hunt = hunt_of(find_system(system_name))
    runs = (explore(hunt, seed) for seed in seeds)
    return [to_files(hunt, *(shrink(hunt, *run) if run[0].verdict in FINDINGS else run)) for run in runs]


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
    system: System,
    seeds: Sequence[int],
    jobs: int = 1,
    machines: Sequence[str] = (),
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Saved]:
    """Shrinks these seeds' findings, on as many cores or machines."""
    batches = [range(seed, seed + 1) for seed in seeds]
    saved = spread(Work(save_seeds, Saved, (system.name,)), batches, jobs, machines, advance)
    return sorted(saved, key=lambda each: each.seed)
