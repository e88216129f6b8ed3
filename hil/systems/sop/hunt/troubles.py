"""What the adversary does to a train under SOP that is no fault: obstacles, orders, weather and gaps."""

from hil.bench.train import DESIGN_ADHESION
from hil.campaign.script import Tables
from hil.hunt.cues import Play
from hil.line.line import LOWEST_LIMIT_KMH
from hil.systems.sop.hunt.cues import View
from hil.systems.sop.keys import ORDINARY_GAP_M
from hil.systems.sop.metro import LENGTH_M

_HOLDS_ON_SLOPE = 0.0017  # adhesion for each per mille, with which a train can still start and stop
_BETWEEN_GAPS_S = 1.0


def obstruction(view: View) -> Play:
    """Bars or restricts the way ahead, under the train or just behind it; and perhaps frees it again."""
    random, line = view.random, view.world.line
    aim = view.focus.pick(random, {"under": 1, "at-joint": 1, "anywhere": 3, "far": 0.7, "sudden": 0.7})
    if aim == "sudden":
        speed_m_s = random.uniform(4, 11)
        yield view.within(15, lambda: view.speed_m_s > speed_m_s)
    reach_m = abs(view.journey.end_m - view.journey.front_m) + 150
    spans_m = {
        "under": (-LENGTH_M, 0),
        "at-joint": (view.to_joint_m - 4, view.to_joint_m + 2),
        "anywhere": (0, reach_m),
        "far": (reach_m + 100, reach_m + 290),
        "sudden": (30, 120),
    }
    ahead_m = random.uniform(*spans_m[aim])
    from_m, to_m = sorted((view.place(ahead_m), view.place(ahead_m + random.uniform(5, 100))))
    choices: list[tuple[Tables, Tables]] = [({"obstacle_m": view.place(ahead_m)}, {"obstacle_m": "none"})] * 3
    kmh = random.choice((0, 20, 30, 40))
    if from_m < to_m and _can_be_kept(view, kmh):
        choices.append(({"restrictions": [{"from_m": from_m, "to_m": to_m, "kmh": kmh}]}, {"restrictions": []}))
    for key, places, barring, free in (
        ("signals", line.signals, "stop", "clear"),
        ("signals", line.signals, "stop-overlap-locked", "clear"),
        ("points", line.points, "undetected", "detected"),
        ("flood_gates", line.flood_gates, random.choice(("moving", "closed")), "open"),
        ("emergency_buttons", [random.choice(line.stations)], True, False),
    ):
        choices += [({key: {each.name: barring}}, {key: {each.name: free}}) for each in places]
    bars, frees = choices[0] if aim in ("far", "sudden") and random.random() < 0.8 else random.choice(choices)
    yield bars
    if random.random() < {"far": 0.1, "sudden": 0.8}.get(aim, 0.35):
        yield view.any_cue()
        yield view.after(0, random.choice((0.1, 1, 4)))
        yield frees


def _can_be_kept(view: View, kmh: int) -> bool:
    """No dispatcher sets a restriction that even the lowest step may exceed on a descent."""
    for track in filter(None, (view.world.track, view.world.return_track)) if kmh else ():
        limits = [(track.line.from_m, track.line.to_m, float(kmh))]
        if not all(track.cascade.keeps(block, LOWEST_LIMIT_KMH, limits) for block in track.line.blocks):
            return False
    return True


def dispatching(view: View) -> Play:
    """An order for ATO."""
    random, stations = view.random, [station.name for station in view.world.line.stations]
    orders: list[tuple[Tables, Tables]] = [({"hold": [random.choice(stations)]}, {"hold": []})]
    orders += [({"recall": True}, {"recall": False}), *(({"skip": [name]}, {"skip": []}) for name in stations[1:-1])]
    gives, withdraws = random.choice(orders)
    yield view.keys(**gives)
    yield view.after(2, 20)
    yield view.keys(**withdraws)


def weather(view: View) -> Play:
    """Wet or greasy rail, never so bad that no train could stand on the line's slopes."""
    random, line = view.random, view.world.line
    steepest = max(abs(permil) for *_, permil in line.gradients_permil.sections(line.from_m, line.to_m))
    rails = {"greasy": (0.04, 0.05, 0.06, 0.08), "wet": (0.1, 0.13, DESIGN_ADHESION, DESIGN_ADHESION, 0.17)}
    adhesion = random.choice(rails[view.focus.pick(random, {"greasy": 2, "wet": 3})])
    yield {"adhesion": max(adhesion, min(round(0.04 + steepest * _HOLDS_ON_SLOPE, 2), DESIGN_ADHESION))}
    if random.random() < 0.3:
        yield view.after(2, 15)
        yield {"adhesion": "dry"}


def gap(view: View) -> Play:
    """Two gaps that met would be one long one, which is a fault."""
    if not view.is_in_gap:
        view.is_in_gap = True
        yield from _silence(view)
        yield view.after(0.1, _BETWEEN_GAPS_S)
        view.is_in_gap = False


def _silence(view: View) -> Play:
    """A short stretch without a signal. One in which the train could stop ends in time too, or it never would."""
    random, train = view.random, view.rig.train
    if not view.rig.antennas.hear_loop or view.rig.trackside.crosstalk:
        return
    gap_m = random.choice((ORDINARY_GAP_M - 0.5, round(random.uniform(1, ORDINARY_GAP_M - 0.5), 1)))
    if view.speed_m_s**2 > 5 * gap_m:
        yield view.keys(gap_m=gap_m)
        yield lambda: view.rig.antennas.hear_loop
        return
    ends_m = train.travelled_m + gap_m
    yield view.keys(loop="silent")
    yield view.within(random.choice((1, 4, 30, 30)), lambda: train.travelled_m >= ends_m)
    if not view.rig.trackside.crosstalk:
        yield view.keys(loop="on")
