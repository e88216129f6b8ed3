"""A scenario from its start to its verdicts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hil.bench.checks import Violation
from hil.bench.outcomes import Outcomes
from hil.bench.session import Session
from hil.bench.timeline import Timeline
from hil.recorder import read_log
from hil.scenario.expectations import Expectation, Verdict, Watch, judge_log
from hil.scenario.model import Scenario

Observer = Callable[[Session], None]
"""Called at t = 0 and after every cycle; the new rows are in `session.rows`."""


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    end_s: float
    verdicts: Sequence[Verdict]
    violations: Sequence[Violation]
    timeline: Timeline
    summary: Sequence[str]
    left_to_driver: Sequence[Violation] = ()
    """Hazards that no receiver can avert. They fail no run."""

    @property
    def passed(self) -> bool:
        return not self.violations and all(verdict.held for verdict in self.verdicts)


def run(session: Session, observers: Sequence[Observer] = ()) -> Result:
    """Opens a session, runs it to its end, and judges it."""
    scenario = session.scenario
    watches = {n: Watch(each, scenario.trains) for n, each in enumerate(scenario.expect) if each.reads_rows}
    outcomes = None
    if any(each.outcome for each in scenario.expect):
        outcomes = Outcomes(session)
        observers = [outcomes, *observers]
    with session:
        while True:
            for row in session.rows:
                for watch in watches.values():
                    watch.see(row)
            for observe in observers:
                observe(session)
            if session.is_over:
                break
            session.step()
        for rig in session.rigs:
            session.collect_logs(rig)
        verdicts = []
        for n, each in enumerate(scenario.expect):
            if outcomes and each.outcome:
                verdicts.append(outcomes.verdict(each))
            else:
                verdicts.append(watches[n].verdict() if n in watches else judge_log(each, _recorded(session, each)))
        timeline, summary = session.timeline, session.world.summary()
        return Result(scenario, session.t_s, verdicts, session.violations, timeline, summary, session.left_to_driver)


def _recorded(session: Session, expectation: Expectation) -> dict[str, Sequence[str]]:
    return {
        f"the log of train {train}'s board {board}": [f"{e.event} {e.value}" for e in read_log(data, board).entries]
        for train, logs in session.logs.items()
        for board, data in logs.items()
        if expectation.train in (None, train)
    }
