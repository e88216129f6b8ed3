"""SOP in the fault campaign and in healthy running."""

from random import Random

from hil.campaign import campaign
from hil.campaign.faults import OF_THE_BOARDS, OF_THE_OUTPUTS, Fault, lasting_or_passing, link_fault
from hil.campaign.journeys import Journey
from hil.campaign.script import Tables
from hil.systems.sop.campaign import shifts
from hil.systems.sop.campaign.journeys import line_journey, stand_journey

_JOURNEYS_PER_LINE = 20  # a run on the line costs three on the stand


def _reception(random: Random, journey: Journey) -> Fault:
    key = random.choice(("channel_a", "channel_b", "bit_error_rate"))
    if key == "bit_error_rate":
        return lasting_or_passing(random, key, random.choice((0.01, 0.03, 0.085, 0.5)), 0)
    return lasting_or_passing(random, key, random.choice(("wrong-step", "deaf")))


def _link(random: Random, journey: Journey) -> Fault:
    turns_back = any(demand.name == "turnback" for demand in journey.demands)
    return link_fault(random, journey, [("far_cab", "cut")] * 4 * turns_back)


class Campaign(campaign.Campaign):
    FAMILIES = {
        **OF_THE_BOARDS,
        "loop reception": (4, _reception),
        "cross-link, CAN or far cab": (5, _link),
        **OF_THE_OUTPUTS,
    }
    EMERGENCIES = ("far_cab_link",)
    SHIFTS = shifts.DESCRIPTION
    FAILURES = {"losses of the limit": lambda before, row: row.step_kmh < 0 <= before.step_kmh}
    WORK = {
        "blocks entered": lambda before, row: row.block != before.block,
        "P20 grants": lambda before, row: row.p20_granted > before.p20_granted,
    }

    def journey(self, number: int, random: Random) -> Journey:
        on_the_line = number % _JOURNEYS_PER_LINE == _JOURNEYS_PER_LINE - 1
        return line_journey(random) if on_the_line else stand_journey(random)

    def shift(self, random: Random, duration_s: float) -> Tables:
        return shifts.shift(random, duration_s)
