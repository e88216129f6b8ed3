"""Each run leans on one part of the rules, so that the things which bear on that part meet in it."""

from dataclasses import dataclass
from random import Random

_FAVOUR = 8


@dataclass(frozen=True)
class Focus:
    """Nothing is ruled out: what is named in `favours` is only likelier. The others are shares of the runs."""

    share: float
    favours: str = ""
    """Whatever is drawn with `pick`, such as troubles, faults and cues, by name. Each mention counts."""
    fault: float = 0.4
    obstacle: float = 0.3
    weather: float = 0.1
    slope: float = 0.4
    troubles: tuple[int, ...] = (0, 1, 1, 2, 2, 3, 4)
    """How many ordinary ones a lone train may meet."""

    def pick(self, random: Random, weights: dict[str, float]) -> str:
        favoured = self.favours.split()
        return random.choices(list(weights), [w * _FAVOUR ** favoured.count(name) for name, w in weights.items()])[0]
