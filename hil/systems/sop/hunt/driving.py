"""The adversary's drivers. None of what they do is a fault."""

import math
from collections.abc import Callable

from firmware import records as r
from firmware.systems.sop import words as w
from hil.campaign.script import Tables
from hil.core.stock import GRAVITY
from hil.hunt.cues import Cue, Play
from hil.systems.sop.hunt.cues import View
from hil.systems.sop.metro import LENGTH_M, METRO


def _presses_on(view: View, driver: str | float) -> Play:
    """Acknowledges every emergency brake, and answers every limit of 0 with P20."""
    rig = view.rig
    uses_p20 = view.random.random() < 0.8
    yield view.keys(driver=driver)
    while True:
        yield lambda: view.is_held() or (rig.emergency and not view.speed_m_s)
        yield view.after(0.1, 2)
        if uses_p20 and view.is_held() and not rig.decision[r.STATUS] & w.P20_GRANTED:
            if rig.desk.p20:
                yield view.keys(p20=False)
                yield view.after(0.1, 0.3)
            yield view.keys(p20=True)
            yield view.after(0.3)
        if rig.emergency and not view.speed_m_s and not view.is_held():
            yield view.keys(driver="brake")
            yield view.after(0.2)
            yield view.keys(driver=driver)


def impatient(view: View) -> Play:
    """Full power, or as fast as pleases."""
    yield from _presses_on(view, view.random.choice(("power", "power", "power", "power", 18, 45)))


def careful(view: View) -> Play:
    """Drives well, until perhaps losing patience."""
    yield view.keys(driver=view.random.choice(("careful", "procedure")))
    if view.random.random() < 0.5:
        yield view.any_cue()
        yield view.after(0, 3)
        yield from view.random.choice((impatient, creeping, fidgety))(view)


def automatic(view: View) -> Play:
    """ATO, from the start or taking over, and perhaps handed back and forth."""
    random = view.random
    if random.random() < 0.6:
        yield view.any_cue()
    while True:
        yield view.keys(driver="ato")
        if random.random() < 0.6:
            return
        yield view.any_cue()
        yield view.keys(driver=random.choice(("careful", "careful", "power", "coast", "brake")))
        yield view.after(0.2, 6)


def creeping(view: View) -> Play:
    """Inches along, lets the train roll, or holds it on a slope with too little power or brake."""
    random = view.random
    while True:
        slowly = {"driver": random.choice((0.1, 0.2, 0.5, 1, 2.5, 5, "coast"))}
        yield view.keys(**random.choice((slowly, {"effort_percent": random.choice((-45, -20, -3, 2, 10, 30, 50))})))
        yield view.after(3, 12)
        if random.random() < 0.5:
            yield view.keys(driver=random.choice(("power", "brake", "careful")))
            yield view.after(0.1, 5)


def fidgety(view: View) -> Play:
    """Taps the controller."""
    random = view.random
    longest_s = random.choice((0.5, 1.5, 4))
    while True:
        yield view.keys(driver="power")
        yield view.after(0.04, 2 * longest_s)
        yield view.keys(driver=random.choice(("brake", "coast")))
        yield view.after(0.04, longest_s)


def tapping(view: View) -> Play:
    """Gives power in taps so short that the train may never get going."""
    random = view.random
    tap_s, rest_s = random.uniform(0.1, 0.6), random.uniform(0.3, 1.2)
    view.busy_until_s = view.world.t_s + random.uniform(10, 25)
    while view.world.t_s < view.busy_until_s:
        yield view.keys(driver="power")
        yield view.after(tap_s / 2, tap_s)
        yield view.keys(driver="brake")
        yield view.after(rest_s)
    yield view.keys(driver="careful")


def stalling(view: View) -> Play:
    """Starts, or goes on, with clearly less power than a climb takes; anywhere else with none."""
    random = view.random
    yield view.keys(driver=random.choice(("brake", "brake", "power")))
    yield view.after(0.2, 3)
    balance = max(view.rig.gradient_permil, 0) / 1000 * GRAVITY / METRO.traction
    yield view.keys(effort_percent=int(100 * balance * random.uniform(0, 0.7)))
    yield view.after(5, 10)
    yield view.keys(driver="careful")


def sprinting(view: View) -> Play:
    """Full power, and then the full brake down to rest, perhaps with the manual release in hand."""
    random, rig = view.random, view.rig
    yield view.keys(manual_release=random.choice(("none", "left")))
    while True:
        least_m_s, most_m_s = (10, 18) if view.focus.pick(random, {"slow": 1, "fast": 1}) == "fast" else (1, 10)
        yield view.keys(driver="power")
        yield view.within(30, _reaches(view, random.uniform(least_m_s, most_m_s)))
        yield view.keys(driver="brake")
        yield lambda: not rig.train.speed_m_s
        yield view.after(1, 6)


def _reaches(view: View, speed_m_s: float) -> Cue:
    return lambda: view.speed_m_s > min(speed_m_s, max(view.rig.decision[r.LIMIT_KMH], 1) / 3.6)


def following(view: View) -> Play:
    """Draws up with care, on P20 where the train is held, and perhaps stays at the next mark."""
    rig, stays = view.rig, view.random.random() < 0.6
    view.busy_until_s = view.world.t_s + 5
    yield view.keys(driver="careful")
    while not (stays and rig.calls):
        needs_p20 = rig.decision[w.STEP_KMH] <= 0 if rig.desk.p20 else view.is_held()
        if needs_p20 != rig.desk.p20:
            yield view.keys(p20=not rig.desk.p20)
        yield view.after(0.5)
    yield view.keys(driver="brake")


def nudging(view: View) -> Play:
    """Moves off from each stop and brakes again at once, perhaps with the manual release in hand."""
    random = view.random
    yield view.keys(driver="careful", manual_release=random.choice(("none", "none", "none", "left")))
    yield view.within(20, lambda: view.rig.doors_released)
    while True:
        yield view.after(0, 1)
        yield view.keys(driver="power")
        yield view.after(1, random.choice((2, 2, 3)))
        yield view.keys(driver="brake")
        yield view.within(10, lambda: not view.speed_m_s)
        yield view.after(0.3, 2)


def lingering(view: View) -> Play:
    """Stops at a mark or anywhere, and stays there, in the way of the next train."""
    start_m, at_mark = view.journey.front_m, view.random.random() < 0.35
    yield view.keys(driver="careful" if at_mark else view.random.choice(("careful", 35, 35)))
    way_m = LENGTH_M + view.random.uniform(10, 120)
    yield lambda: view.journey.front_m > start_m + way_m or (at_mark and view.journey.platform and view.rig.calls)
    yield view.keys(driver="brake")


def turning(view: View) -> Play:
    """Changes ends in the siding, at its mark or as soon as the tail is in."""
    random = view.random
    view.busy_until_s = math.inf
    yield view.keys(driver="careful")
    yield view.is_in_siding
    if random.random() < 0.3:
        yield view.keys(driver="brake")
    yield lambda: not view.speed_m_s
    yield view.after(0, random.choice((1, 1, 1, 15)))
    yield view.keys(mode="TBN")
    yield view.after(0.2, 2)
    if random.random() < (0.7 if view.world.table.trains == 1 else 0.2):  # and has second thoughts
        yield view.keys(mode="TR")
        yield view.after(0.2, 2)
        yield view.keys(mode=random.choice(("TR", "TR", "TBN")))
    view.busy_until_s = view.world.t_s + 5
    yield from random.choice((impatient, impatient, careful))(view)


def meddling(view: View) -> Play:
    """Works one switch or button when it is not called for, and puts it back later."""
    random, desk = view.random, view.rig.desk
    modes = ("TB", "TB", "TA", "TR", "TBN", "TBN", "TN")
    choices: list[tuple[Tables, Tables]] = [
        ({"mode": random.choice(modes)}, {"mode": desk.mode}),
        ({"mode": random.choice(modes)}, {"mode": desk.mode}),
        ({"mode": "TB", "p20": True}, {"mode": desk.mode}),
        ({"p20": True}, {"p20": False}),
        ({"doors_closed": False}, {"doors_closed": True}),
        ({"manual_release": random.choice(("left", "right"))}, {"manual_release": "none"}),
        ({"test_button": True}, {"test_button": False}),
        ({"ato_button": random.choice(("coast", "brake"))}, {"ato_button": "none"}),
    ]
    does, undoes = random.choice(choices if desk.mode == "TA" else choices[:-1])
    yield view.keys(**does)
    yield view.after(0.04, random.choice((0.5, 3, 15)))
    yield view.keys(**undoes)


def draw_driver(view: View) -> Callable[[View], Play]:
    """A train that has another behind it tends to be in its way, and one that follows to press on."""
    table, number = view.world.table, view.rig.number
    weights: dict[Callable[[View], Play], float] = {
        impatient: 18 if number > 1 else 1 if number < table.trains else 8,
        careful: 4,
        automatic: 5 * (view.rig.vehicle.wiring != "parallel"),  # ATO needs the bus
        creeping: 1.5,
        fidgety: 1.5,
        tapping: 0.4,
        stalling: 0.4,
        sprinting: 0.6,
        following: 15 * (number > 1),
        nudging: 0.5,
        lingering: 40 * (number < table.trains and not view.world.turnback),
        turning: 60 * bool(view.world.turnback and number == 1),
    }
    name = view.focus.pick(view.random, {driver.__name__: weight for driver, weight in weights.items()})
    return next(driver for driver in weights if driver.__name__ == name)
