"""The demands that every system's receiver must meet, on the bare test stand and with any train."""

from collections.abc import Sequence
from random import Random

from hil.bench.train import Train
from hil.campaign.journeys import ROLLING, Author
from hil.campaign.script import accelerating_s, driving_s, random_setup
from hil.core.stock import load_stock, stock_names
from hil.core.system import System
from hil.scenario.model import TrainBuild

_DESIGN_SPEEDS_KMH = (20, 30, 40, 60, 80)
_LONGEST_START_S = 25  # to the design speed, unless even the lowest takes longer
_OVER_THE_LIMIT_KMH = 6
_ROLLS_M = 1.5  # the checks allow 1 m
_ROLLS_KMH = 8  # more than any train gains before its brake holds
_SHARE_OF_THE_BRAKE = 0.8  # what is left with a weak brake and a full load
_SEEN_AT_REST_S = 1


class Episodes(Author):
    """Each episode finds the train braked at rest and free to go, and leaves it so.

    The train is one of `stocks`, or any bundled one. Its design speed is low enough to be reached soon.
    """

    def __init__(self, system: System, random: Random, stocks: Sequence[str] = ()) -> None:
        super().__init__(system, random, random_setup(random))
        name = self.setup["train"]["stock"] = random.choice(stocks or stock_names())
        self.stock = load_stock(name)
        near_kmh = [kmh for kmh in _DESIGN_SPEEDS_KMH if self.accelerating_s(kmh) <= _LONGEST_START_S]
        self.design_speed_kmh = random.choice(near_kmh or _DESIGN_SPEEDS_KMH[:1])
        self.setup["vehicle"]["design_speed_kmh"] = self.design_speed_kmh
        self.longest_stop_s = max(self.longest_stop_s, round(self.stopping_s(self.design_speed_kmh)))
        self.script.then(1)

    def accelerating_s(self, speed_kmh: float) -> float:
        """How long full power takes from rest to this speed."""
        return accelerating_s(self.stock, speed_kmh, self.setup["train"]["load"])

    def stopping_s(self, speed_kmh: float) -> float:
        """Long enough for either brake to stop the train on the level, and for the receiver to see that."""
        stock = self.stock
        builds_s = max(stock.changeover_s + stock.service_rise_s, stock.emergency_delay_s + stock.emergency_rise_s)
        braking = min(stock.service_brake, stock.emergency_brake) * _SHARE_OF_THE_BRAKE
        return builds_s + speed_kmh / 3.6 / braking + _SEEN_AT_REST_S

    def resume(self) -> None:
        """What the system's driver does at rest after an emergency brake."""

    def doors_open(self) -> None:
        self.demand("doors open", 1.5, doors_closed=False, driver="power")
        self.script.then(0.5, driver="brake")
        self.script.then(self.stock.service_rise_s, doors_closed=True)

    def rollaway(self) -> None:
        """Backwards, because no check minds a train that rolls forwards within its limit."""
        permil, train = self.random.randint(40, 50), Train(self.stock, TrainBuild(**self.setup["train"]), 0)
        rolls_s = driving_s(train, 0, permil, lambda: train.position_m < -_ROLLS_M)
        self.demand("rollaway", rolls_s, driver="coast", gradient_permil=permil)
        self.script.then(self.stopping_s(_ROLLS_KMH), driver="brake", gradient_permil=0)
        self.resume()
        self.script.then(0.2, driver="power")  # that acknowledges it
        self.script.then(1, driver="brake")
        self.expect_emergency(ROLLING)

    def design_speed(self) -> None:
        limit_kmh = self.design_speed_kmh
        reached_s, passed_s = (self.accelerating_s(limit_kmh + over) for over in (-2, _OVER_THE_LIMIT_KMH))
        self.script.then(reached_s, driver="power")
        self.demand("design speed", passed_s - reached_s + 1)
        self.script.then(self.stopping_s(limit_kmh + _OVER_THE_LIMIT_KMH), driver="brake")
