"""A station's three computers (WAY-3) and a loop's transmitter (WAY-4), with the faults that can be put into them.

Healthy channels all work out the same telegram, so the bench does that once. A faulty channel makes 85 km/h of it.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from hil.telegram.codec import Step, Telegram
from hil.telegram.shaping import to_send

GATE_SHUTS_AFTER_S = 2.0  # WAY-4 allows anything from 0.5 to 3 s
_LOG_ENTRIES = 10_000


def _falsified(telegram: Telegram) -> Telegram:
    return Step(telegram.address, "85", telegram.format)


def vote(outputs: Sequence[Telegram | None]) -> Telegram | None:
    """What two of the three computers say."""
    first, second, third = outputs
    return first if first in (second, third) else second if second == third else None


@dataclass(frozen=True, slots=True)
class LogEntry:
    t_s: float
    text: str


class StationComputers:
    """They work the loops of one station's area, and log its latest 10,000 events (WAY-5)."""

    def __init__(self) -> None:
        self.states: Sequence[str] = ("ok",) * 3
        self.log: deque[LogEntry] = deque(maxlen=_LOG_ENTRIES)

    @property
    def failed(self) -> bool:
        """No two computers are left that agree."""
        return max(self.states.count("ok"), self.states.count("wrong-step")) < 2

    def outputs(self, telegram: Telegram) -> list[Telegram | None]:
        """What each computer gives a transmitter, when this is the right telegram."""
        return [_output(state, telegram) for state in self.states]


def _output(state: str, right: Telegram) -> Telegram | None:
    """A computer speaks only while its two channels agree."""
    if state == "dead":
        return None
    channel_a = _falsified(right) if state == "wrong-step" else right
    channel_b = right if state == "ok" else _falsified(right)
    return channel_a if channel_a == channel_b else None


class Transmitter:
    """Each of its two channels votes. A spoilt telegram passes no receiver's code check, and is modelled as none."""

    def __init__(self) -> None:
        self.shut = False
        self.differs_since_s: float | None = None

    @property
    def is_open(self) -> bool:
        """Whether its channels agree, and its gate lets telegrams through."""
        return self.differs_since_s is None and not self.shut

    def send(self, outputs: Sequence[Telegram | None]) -> Telegram | None:
        voted = vote(outputs)
        return to_send(voted) if voted and self.is_open else None  # TEL-7

    def set_state(self, t_s: float, state: str) -> None:
        if state != "differs":
            self.differs_since_s = None
        elif self.differs_since_s is None:
            self.differs_since_s = t_s
        self.shut &= state != "reset"

    def shuts(self, t_s: float) -> bool:
        """Shuts the gate if the channels have differed for too long, and tells whether it just has."""
        if self.shut or self.differs_since_s is None or t_s - self.differs_since_s <= GATE_SHUTS_AFTER_S:
            return False
        self.shut = True
        return True
