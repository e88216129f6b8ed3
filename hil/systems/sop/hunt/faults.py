"""The equipment faults of SOP's hunt. The order of every choice is part of what a seed means."""

from hil.campaign.script import Tables
from hil.core.stock import GRAVITY
from hil.hunt.hunt import Faults
from hil.hunt.troubles import tachometer
from hil.systems.sop import MODES
from hil.systems.sop.hunt.cues import View
from hil.systems.sop.wayside.braking import WORST

_CONTACTS = ("p20", "doors_closed", "brake_confirmed", "drive", *map(str.lower, MODES))
_CONTACTS += ("manual_left", "manual_right", "test_button")


def _wayside(view: View) -> Tables:
    random = view.random
    at_m = view.place(random.choice((-2, -2, view.to_joint_m + 5, view.to_joint_m + 5, random.uniform(0, 250))))
    station = random.choice(view.world.line.stations).name
    states = random.choice(
        (["dead", "dead", "ok"], ["dead"] * 3, ["ok", "wrong-step", "ok"], ["channel-wrong", "ok", "ok"])
    )
    transmitter: Tables = {"transmitter": {"at_m": at_m, "state": "differs"}}
    computers: Tables = {"computers": {station: states}}
    return random.choice((transmitter, transmitter, computers, computers, {"occupied_m": [at_m]}))


def _marginal_brake(view: View) -> float:
    """The share of its force with which the service brake slows this train, here, about as much as a receiver asks."""
    slope = GRAVITY * view.rig.gradient_permil / 1000
    needed = WORST.weakest_brake[view.journey.block.slope] * view.random.uniform(0.97, 1.2) - slope
    return round(max(0.05, min(needed / view.rig.train.full_service, 0.95)), 2)


def _brake(view: View) -> Tables:
    any_share, marginal = round(view.random.uniform(0.3, 0.8), 2), _marginal_brake(view)
    return view.keys(service_brake=view.random.choice(("failed", "ineffective", any_share, any_share, *[marginal] * 4)))


def _contact(view: View) -> Tables:
    choice = view.random.choice
    return view.keys(stuck_contact=f"{choice(_CONTACTS)}_{choice(('open', 'closed', 'closed'))}")


def _loop(view: View) -> Tables:
    choice = view.random.choice
    noise: Tables = {"bit_error_rate": choice((0.01, 0.03, 0.03, 0.06, 0.5))}
    return view.keys(**choice(({"loop": "crosstalk"}, {"loop": "crosstalk"}, {"loop": "silent"}, noise)))


def _board(view: View) -> Tables:
    """A train whose fuse has blown cannot turn back, so no board fails where trains do."""
    if view.world.turnback:
        return _link(view)
    choice = view.random.choice
    state = choice(("frozen", "wrong-step", "deaf", "late", "crashed", "off"))
    return view.keys(**choice(({choice(("channel_a", "channel_b")): state}, {"crosslink": choice(("cut", "corrupt"))})))


def _link(view: View) -> Tables:
    choice = view.random.choice
    pin = f"{choice(('clock', 'run', 'left', 'right'))}_{choice('ab')}_{choice(('low', 'high'))}"
    faults = [{"can": "cut"}, {"far_cab": "cut"}, {"welded": choice(("run", "left", "right"))}, {"stuck_pin": pin}]
    faults += [{"ato": choice(("frozen", "crashed", "runaway"))}] * 3 * (view.rig.desk.mode == "TA")
    return view.keys(**choice(faults))


FAULTS: Faults = {
    "tachometer": (5, tachometer),
    "brake": (5, _brake),
    "contact": (5, _contact),
    "loop": (8, _loop),
    "wayside": (5, _wayside),
    "board": (2, _board),
    "link": (1, _link),
}
