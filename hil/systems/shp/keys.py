"""SHP's keys in a scenario."""

from typing import Annotated, Literal

from firmware import records as r
from hil.files.tables import choice
from hil.scenario import keys, model
from hil.scenario.keys import stuck_contacts
from hil.systems.shp import SYSTEM

_CONTACTS = {"acknowledge": r.BUTTON, "off": r.ISOLATION, **keys.Keys.CONTACTS}


class Keys(keys.Keys):
    """What can be set at the start or by an event."""

    CONTACTS = _CONTACTS
    SOUND = keys.Keys.SOUND | {"sensor": "ok"}

    mode: Annotated[str | None, choice(*SYSTEM.modes)] = None
    acknowledge: bool | None = None
    """True while the button is held."""
    magnet: Literal[500, 1000, 2000] | None = None
    """A magnet of this frequency in Hz is passed now. SHP senses only 1000."""
    sensor: Annotated[str | None, choice("ok", "dead", "deaf")] = None
    """A dead one holds its line low, and a deaf one high."""
    stuck_contact: Annotated[str | None, stuck_contacts(_CONTACTS)] = None
    """What the receiver is told of one contact, whatever the truth."""


class Event(Keys, keys.Event):
    """An `[[event]]` table."""


class Scenario(model.Scenario):
    """A run of the bench under SHP: its set-up, what happens, and what is expected."""

    SYSTEM = SYSTEM

    start: Keys = Keys()
    event: list[Event] = []  # type: ignore[assignment]
