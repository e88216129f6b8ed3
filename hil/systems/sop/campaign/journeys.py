"""SOP's journeys for the fault campaign.

The driver is as bad as can be, with full power against every limit. The bench lets a limit that has fallen linger for
one transmission gap, so a demand lasts longer than that.
"""

from random import Random

from hil.campaign.journeys import ROLLING, Author, Demand, Journey
from hil.campaign.script import Tables, accelerating_s, on_a_cycle, random_setup
from hil.systems.sop import SYSTEM
from hil.systems.sop.campaign.timing import speeds_kmh, stopping_s
from hil.systems.sop.metro import METRO
from hil.telegram.codec import Format

_LINGERS_S = 6.6  # the checks' 5.7 s, and time to be over the limit for their 0.1 s
_OVER_THE_LIMIT_KMH = 6
_P20_KMH = 20
_TURNBACK_KMH = 35
_STATIONS_M = (0, 800, 2100)
_APPROACH_S = 18


class _Author(Author):
    """Each episode that begins at rest finds the train braked, under a step 0 that the checks no longer doubt."""

    def __init__(self, random: Random, setup: Tables, format: Format) -> None:
        super().__init__(SYSTEM, random, setup)
        self._load = setup["train"]["load"]
        self._speeds = speeds_kmh(format)
        self._limit_kmh = 0

    def _run_into_limit(self, name: str, limit_kmh: int, **keys: object) -> None:
        reached_s, passed_s = (
            accelerating_s(METRO, limit_kmh + over, self._load) for over in (-2, _OVER_THE_LIMIT_KMH)
        )
        self.script.then(reached_s, driver="power", **keys)
        self.demand(name, passed_s - reached_s + 1)
        self._limit_kmh = limit_kmh

    def _come_to_rest(self, name: str, **keys: object) -> None:
        self.demand(name, _LINGERS_S, **keys)
        self.script.then(max(stopping_s(self._limit_kmh + 2) - _LINGERS_S, 0.5), driver="brake")

    def platform(self) -> None:
        self.demand("platform side", 1, platform=self.random.choice(("left", "right")))
        self.demand("doors open", 1.5, doors_closed=False, driver="power", step=self._speeds[0])
        self.script.then(0.5, driver="brake", step="0p")
        self.script.then(_LINGERS_S, doors_closed=True, platform="none")

    def held_at_stop(self) -> None:
        step = self.random.choice(("0p", "0n"))
        self.script.then(0.5, step=step)
        self.demand("held at stop", 2.5, driver="power", p20=step == "0n")
        self.script.then(1, driver="brake", p20=False, step="0p")

    def rollaway(self) -> None:
        gradient_permil = self.random.choice((-1, 1)) * self.random.randint(40, 50)
        self.demand("rollaway", 4.5, driver="coast", gradient_permil=gradient_permil)
        self.expect_emergency(ROLLING, longer_s=3)
        self.script.then(2, driver="brake", gradient_permil=0, step=self._speeds[0])
        self.script.then(0.2, driver="power")  # under a step, that acknowledges it
        self.script.then(_LINGERS_S, driver="brake", step="0p")

    def on_sight(self) -> None:
        self.script.then(0.2, mode=self.random.choice(("TR", "TB")))
        self._run_into_limit("P20's limit", _P20_KMH, p20=True)
        self._come_to_rest("P20 released", p20=False)
        self.script.then(0.2, mode="TR")

    def turnback(self) -> None:
        self.script.then(2, mode="TBN", step=self._speeds[-1])
        self._run_into_limit("turnback", _TURNBACK_KMH)
        self._come_to_rest("stop", step="0n")

    def main_line(self) -> None:
        random = self.random
        step = random.choice(self._speeds)
        self.script.then(0.3, step=step, mode=random.choice(("TR", "TA")))
        self._run_into_limit("limit", step)
        lower = [speed for speed in self._speeds if speed <= step - 10]
        if lower:
            self._limit_kmh = random.choice(lower)
            self.demand("restriction", _LINGERS_S, step=self._limit_kmh, loop=random.choice(("on", "next")))
            self.script.then(max(stopping_s(step - self._limit_kmh) - _LINGERS_S, 0))
        name, keys = random.choice(
            (
                ("stop", {"step": "0p"}),
                ("stop", {"step": "0n"}),
                ("gap", {"loop": "silent"}),
                ("occupied block", {"loop": "next-occupied"}),
                ("crosstalk", {"loop": "crosstalk"}),
            )
        )
        self._come_to_rest(name, **keys)


def stand_journey(random: Random) -> Journey:
    """Some demands at rest, then a run that ends in a stop."""
    setup = random_setup(random)
    format: Format = random.choice(("sop3", "sop3", "sop2w"))
    author = _Author(random, setup, format)
    author.script.then(1)
    at_rest = (author.platform, author.held_at_stop, author.rollaway, author.on_sight)
    for episode in random.sample(at_rest, random.randint(1, 2)):
        episode()
    author.turnback() if random.random() < 0.06 else author.main_line()
    return author.journey(format=format, bit_error_rate=random.choice((0, 1e-4, 1e-3)))


def line_journey(random: Random) -> Journey:
    """Full power from a station of the bundled line, through falling steps, towards an obstacle."""
    start_m, way_m = random.choice(_STATIONS_M), random.randint(220, 350)
    from_s = on_a_cycle(way_m / 20)  # about half way, where the steps begin to bite
    to_s = on_a_cycle(from_s + _APPROACH_S)
    tables = {
        "duration_s": to_s,
        "line": {"track": "riverside", "start_m": start_m, "obstacle_m": start_m + way_m},
        "start": {"driver": "power"},
        "event": [],
    }
    return Journey(SYSTEM, random_setup(random) | tables, [Demand("obstacle", from_s, to_s)])
