"""SHP in the fault campaign and in healthy running."""

from random import Random

from hil.campaign import campaign, episodes
from hil.campaign.faults import Fault, lasting_or_passing
from hil.campaign.journeys import Journey
from hil.campaign.script import Script, Tables, random_setup
from hil.systems.shp.coil import TUNED_HZ

_STOCKS = ("regional", "metro", "intercity")
_UNANSWERED_S = 5.5  # longer than the checks allow
_VIGILANCE_S = 66
_JOURNEYS_PER_VIGILANCE = 10  # such a run costs three of the others


class Episodes(episodes.Episodes):
    def resume(self) -> None:
        self.script.then(0.3, acknowledge=True)
        self.script.then(0.3, acknowledge=False)

    def magnet(self) -> None:
        self.script.then(self.random.uniform(3, 6), driver="power")
        self.demand("magnet", _UNANSWERED_S, magnet=TUNED_HZ)
        self._stop_for("magnet")

    def vigilance(self) -> None:
        self.script.then(self.accelerating_s(self.design_speed_kmh / 2), driver=round(self.design_speed_kmh * 0.8))
        self.demand("vigilance", _VIGILANCE_S)
        self._stop_for("vigilance")

    def _stop_for(self, reason: str) -> None:
        self.script.then(self.stopping_s(self.design_speed_kmh), driver="brake")
        self.resume()
        self.expect_emergency([reason])


def _sensor(random: Random, journey: Journey) -> Fault:
    """A coil that goes deaf for both boards is left out: that is beyond any receiver, and is a listed hazard."""
    key = random.choice(("channel_a", "channel_b", "sensor"))
    return lasting_or_passing(random, key, "dead" if key == "sensor" else "deaf")


class Campaign(campaign.Campaign):
    FAMILIES = campaign.Campaign.FAMILIES | {"magnet sensor": (4, _sensor)}
    EMERGENCIES = ("magnet", "vigilance", "button_held", "switched_on", "sensor")
    SHIFTS = "A careful driver answers every prompt. Magnets come 3 to 90 s apart, and gradients reach 20 per mille."
    WORK = {
        "magnets": lambda before, row: "shp" in row.aspect and "shp" not in before.aspect,
        "vigilance prompts": lambda before, row: "ca" in row.aspect and "ca" not in before.aspect,
    }

    def journey(self, number: int, random: Random) -> Journey:
        author = Episodes(self.system, random, _STOCKS)
        if number % _JOURNEYS_PER_VIGILANCE == _JOURNEYS_PER_VIGILANCE - 1:
            author.vigilance()
        else:
            random.choice((author.doors_open, author.rollaway, author.design_speed))()
            author.magnet()
        return author.journey()

    def shift(self, random: Random, duration_s: float) -> Tables:
        setup, script = random_setup(random), Script()
        setup["train"]["stock"] = random.choice(("regional", "intercity", "high-speed"))
        while script.t_s < duration_s:
            script.then(random.uniform(3, 90), magnet=TUNED_HZ, gradient_permil=random.randint(-20, 20))
        return setup | {"start": {"driver": "careful"}, "event": script.events}
