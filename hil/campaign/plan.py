"""What a seed means: a journey, a fault, and the moment of the fault."""

from dataclasses import dataclass
from functools import lru_cache
from random import Random

from hil.campaign.campaign import campaign_of
from hil.campaign.faults import Fault, draw_fault
from hil.campaign.journeys import Demand, Journey
from hil.campaign.script import on_a_cycle
from hil.core.system import System
from hil.scenario.model import Scenario
from hil.scenario.reading import scenario_model

SEEDS_PER_JOURNEY = 50
_LONGEST_LEAD_S = 7  # about as long as a demand, so faults fall into the demand before as well


@dataclass(frozen=True)
class Plan:
    """One run. It lasts to the end of `demand`, which begins after the fault, and then while the train is stopping."""

    seed: int
    journey: Journey
    demand: Demand
    family: str
    fault: Fault
    at_s: float

    def scenario(self, duration_s: float | None = None) -> Scenario:
        """The run as a scenario. Without a duration, it has room for the longest outcome."""
        duration_s = duration_s or self.demand.to_s + self.journey.longest_stop_s
        events = sorted([*self.journey.tables["event"], *self.fault.events(self.at_s)], key=lambda keys: keys["at_s"])
        return scenario_model(self.journey.system).model_validate(
            self.journey.tables
            | {
                "title": f"Campaign seed {self.seed}: {self.fault} at {self.at_s:g} s",
                "duration_s": duration_s,
                "event": [event for event in events if event["at_s"] < duration_s],
            }
        )


@lru_cache(maxsize=4)
def _journey(system: System, number: int) -> Journey:
    return campaign_of(system).journey(number, Random(f"journey {number}"))


def plan(system: System, seed: int) -> Plan:
    """Neighbouring seeds share a journey."""
    journey = _journey(system, seed // SEEDS_PER_JOURNEY)
    random = Random(f"fault {seed}")
    demand = random.choice(journey.demands)
    at_s = on_a_cycle(random.uniform(max(demand.from_s - _LONGEST_LEAD_S, 0), demand.from_s))
    return Plan(seed, journey, demand, *draw_fault(campaign_of(system).FAMILIES, random, journey), at_s)


def by_journey(seeds: range) -> list[range]:
    """Rising seeds, split where the journey changes."""
    batches = []
    while seeds:
        next_journey = (seeds[0] // SEEDS_PER_JOURNEY + 1) * SEEDS_PER_JOURNEY
        batches.append(range(seeds[0], min(next_journey, seeds.stop), seeds.step))
        seeds = seeds[len(batches[-1]) :]
    return batches
