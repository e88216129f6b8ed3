"""The verdicts on `outcome` expectations, which concern a whole run on a line."""

from hil.bench.rows import row_of
from hil.bench.session import Session
from hil.scenario.expectations import Expectation, Verdict


class Outcomes:
    """An observer of a session on a line."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._hindrances = session.world.hindrances()

    def __call__(self, session: Session) -> None:
        self._hindrances.see(session.t_s, session.rigs)

    def verdict(self, expectation: Expectation) -> Verdict:
        if expectation.outcome == "finishes":
            detail = stranded(self._session, expectation.train)
        else:
            found = self._hindrances.found
            detail = f"train {found.train} at {found.t_s:.2f} s: {found.description}" if found else ""
        return Verdict(str(expectation), not detail, detail)


def stranded(session: Session, train: int | None = None) -> str:
    """Where the first train is that has not finished its journey, and what its cab shows."""
    for number in [train] if train else range(1, session.scenario.trains + 1):
        if number not in session.finished:
            row = next((row_of(rig, session.t_s) for rig in session.rigs if rig.number == number), None)
            if row is None:
                return f"train {number} did not start"
            return (
                f"train {number} is stranded at {row.position_m:.0f} m in {row.mode}: {row.reason or 'no reason shown'}"
            )
    return ""
