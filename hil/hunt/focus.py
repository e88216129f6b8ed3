"""Each run leans on one part of the rules, so that the things which bear on that part meet in it."""

from dataclasses import dataclass
from random import Random

_FAVOUR = 8


@dataclass(frozen=True)
class Focus:
    """Nothing is ruled out: what is named in `favours` is only likelier. The others are shares of the runs."""

    share: float
    favours: str = ""
    """Shapes of line, drivers, troubles, families of faults and cues, by their names."""
    fault: float = 0.4
    obstacle: float = 0.3
    weather: float = 0.1
    slope: float = 0.4

    def pick(self, random: Random, weights: dict[str, float]) -> str:
        favoured = self.favours.split()
        return random.choices(list(weights), [w * _FAVOUR ** favoured.count(name) for name, w in weights.items()])[0]


_FOCUSES = {
    "anything": Focus(3, fault=0.6, obstacle=0.5, weather=0.2, slope=0.6),
    "odometry": Focus(2.5, "creeping fidgety tachometer stopping", obstacle=0.2, weather=0.45, slope=0.75),
    "brakes": Focus(2, "long impatient brake brake dip speed", fault=0.7, obstacle=0.9, weather=0.15, slope=0.6),
    "information": Focus(3.5, "impatient gap dip loop wayside joint announced barred held", 0.55, 0.8, 0, 0.2),
    "doors": Focus(2, "careful nudging nudging gap contact mark mark", 0.2, 0.05, 0.3, 0.3),
    "ato": Focus(1, "automatic automatic dispatching", fault=0.15, obstacle=0.1, weather=0.2),
    "trains": Focus(1.2, "pair pair pair pair", fault=0.15, obstacle=0.05, slope=0.2),
    "siding": Focus(
        1.1, "turnback turnback turnback pair-turnback pair-turnback pair-turnback meddling dip siding", 0.15, 0.05
    ),
}


def draw_focus(random: Random) -> Focus:
    return random.choices(list(_FOCUSES.values()), [focus.share for focus in _FOCUSES.values()])[0]
