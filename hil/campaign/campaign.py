"""What a system gives to the fault campaign and to healthy running."""

from collections.abc import Callable
from random import Random
from typing import ClassVar

from hil.campaign.episodes import Episodes
from hil.campaign.faults import OF_THE_BOARDS, OF_THE_LINKS, OF_THE_OUTPUTS, Families
from hil.campaign.journeys import Journey
from hil.campaign.script import Tables
from hil.core.row import Row
from hil.core.system import System
from hil.errors import InputError

Counts = dict[str, Callable[[Row, Row], object]]
"""By name, whether something has happened between one row and the next."""


class Campaign:
    """A system's part `campaign` has a subclass of this name."""

    FAMILIES: ClassVar[Families] = OF_THE_BOARDS | OF_THE_LINKS | OF_THE_OUTPUTS
    EMERGENCIES: ClassVar[tuple[str, ...]] = ()
    """Those of the system's own reasons that apply the emergency brake."""
    SHIFTS: ClassVar[str] = ""
    """Tells the report's reader what a shift is like."""
    FAILURES: ClassVar[Counts] = {}
    """What must not happen in a shift, beyond what the platform counts."""
    WORK: ClassVar[Counts] = {}
    """What shows that a shift has put the system to work."""

    def __init__(self, system: System) -> None:
        self.system = system

    def journey(self, number: int, random: Random) -> Journey:
        """This one makes only the platform's demands."""
        author = Episodes(self.system, random)
        random.choice((author.doors_open, author.rollaway))()
        author.design_speed()
        return author.journey()

    def shift(self, random: Random, duration_s: float) -> Tables:
        """Healthy service of one train, in which nothing calls for the emergency brake but the test button.

        The events may go on beyond the duration.
        """
        raise NotImplementedError


def campaign_of(system: System) -> Campaign:
    if not system.has("campaign"):
        raise InputError(f"system {system.name} has no campaign")
    campaign: Campaign = system.part("campaign").Campaign(system)
    return campaign
