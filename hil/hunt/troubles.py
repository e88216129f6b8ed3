"""What can befall a train under any system: a supply dip, which is ordinary, and faults of the platform's equipment."""

from hil.campaign.script import Tables
from hil.core.names import RELAYS
from hil.core.pins import CONTACTS
from hil.hunt.cues import Play, View
from hil.scenario.keys import BOARD_STATES, STUCK_PINS


def dip(view: View) -> Play:
    """Both boards lose their supply."""
    yield view.keys(channel_a="off", channel_b="off")
    yield view.after(0.02, view.random.choice((0.1, 2)))
    yield view.keys(channel_a="ok", channel_b="ok")


def tachometer(view: View) -> Tables:
    random, choice = view.random, view.random.choice
    factor = choice((-0.5, 0.5, 0.9, 0.95, 1.05, 1.2, 3, round(random.uniform(0, 2), 2) + 0.001))
    key = f"tacho{choice((1, 1, 2, 3))}"
    return view.keys(**{key: choice((factor, factor, factor, -1, -1, "dead", "lost-phase"))})


def brake(view: View) -> Tables:
    random = view.random
    return view.keys(service_brake=random.choice(("failed", "ineffective", round(random.uniform(0.2, 0.8), 2))))


def contact(view: View) -> Tables:
    choice = view.random.choice
    return view.keys(stuck_contact=f"{choice(list(CONTACTS))}_{choice(('open', 'closed', 'closed'))}")


def board(view: View) -> Tables:
    choice = view.random.choice
    channel = {choice(("channel_a", "channel_b")): choice(BOARD_STATES[1:])}
    return view.keys(**choice((channel, {"crosslink": choice(("cut", "corrupt"))})))


def link(view: View) -> Tables:
    choice = view.random.choice
    return view.keys(**choice(({"can": "cut"}, {"welded": choice(RELAYS)}, {"stuck_pin": choice(STUCK_PINS)})))
