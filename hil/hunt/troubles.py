"""What the adversary does to a train: obstacles, weather, dips and gaps, which are ordinary, and equipment faults."""

from hil.bench.train import DESIGN_ADHESION, LOAD_ON_BRAKE, SERVICE_BRAKE
from hil.campaign.script import Tables
from hil.core.stock import GRAVITY
from hil.hunt.cues import Play, View
from hil.line.line import LOWEST_LIMIT_KMH
from hil.scenario.faults import SOUND
from hil.scenario.keys import CONTACTS
from hil.systems.sop.keys import ORDINARY_GAP_M
from hil.systems.sop.metro import LENGTH_M
from hil.systems.sop.wayside.braking import WORST

_HOLDS_ON_SLOPE = 0.0017  # adhesion for each per mille, with which a train can still start and stop
_FAULTS = {"tachometer": 5.0, "brake": 5, "contact": 5, "loop": 8, "wayside": 5, "board": 2, "link": 1}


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


def dip(view: View) -> Play:
    """Both boards lose their supply."""
    yield view.keys(channel_a="off", channel_b="off")
    yield view.after(0.02, view.random.choice((0.1, 2)))
    yield view.keys(channel_a="ok", channel_b="ok")


def gap(view: View) -> Play:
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


def fault(view: View) -> Play:
    """One piece of equipment fails, for a while or until all is cleared."""
    random = view.random
    family = view.focus.pick(random, _FAULTS)
    if family == "wayside":
        fails, mends = _wayside_fault(view)
    else:
        key, value = _onboard_fault(view, family)
        fails, mends = view.keys(**{key: value}), view.keys(**{key: (SOUND | {"loop": "on"}).get(key, 0)})
    yield fails
    if random.random() < 0.35:
        yield view.after(0.1, random.choice((2, 8, 15)))
        yield mends


def _wayside_fault(view: View) -> tuple[Tables, Tables]:
    random = view.random
    at_m = view.place(random.choice((-2, -2, view.to_joint_m + 5, view.to_joint_m + 5, random.uniform(0, 250))))
    station = random.choice(view.world.line.stations).name
    states = random.choice(
        (["dead", "dead", "ok"], ["dead"] * 3, ["ok", "wrong-step", "ok"], ["channel-wrong", "ok", "ok"])
    )
    transmitter = {"transmitter": {"at_m": at_m, "state": "differs"}}, {"transmitter": {"at_m": at_m, "state": "reset"}}
    computers = {"computers": {station: states}}, {"computers": {station: ["ok"] * 3}}
    choices: list[tuple[Tables, Tables]] = [transmitter, transmitter, computers, computers]
    return random.choice([*choices, ({"occupied_m": [at_m]}, {"occupied_m": []})])


def _marginal_brake(view: View) -> float:
    """The share of its force with which the service brake slows this train, here, about as much as a receiver asks."""
    build, slope = view.rig.train.build, GRAVITY * view.rig.gradient_permil / 1000
    needed = WORST.weakest_brake[view.journey.block.slope] * view.random.uniform(0.97, 1.2) - slope
    full = SERVICE_BRAKE * build.brake_force * (1 - LOAD_ON_BRAKE * build.load)
    return round(max(0.05, min(needed / full, 0.95)), 2)


def _onboard_fault(view: View, family: str) -> tuple[str, object]:
    """A train whose fuse has blown cannot turn back, so no board fails where trains do."""
    random, choice = view.random, view.random.choice
    if family == "board" and not view.world.turnback:
        state = choice(("frozen", "wrong-step", "deaf", "late", "crashed", "off"))
        return choice(((choice(("channel_a", "channel_b")), state), ("crosslink", choice(("cut", "corrupt")))))
    if family in ("board", "link"):
        pin = f"{choice(('clock', 'run', 'left', 'right'))}_{choice('ab')}_{choice(('low', 'high'))}"
        faults = [("can", "cut"), ("far_cab", "cut"), ("welded", choice(("run", "left", "right"))), ("stuck_pin", pin)]
        return choice(faults + [("ato", choice(("frozen", "crashed", "runaway")))] * 3 * (view.rig.desk.mode == "TA"))
    if family == "tachometer":
        factor = choice((-0.5, 0.5, 0.9, 0.95, 1.05, 1.2, 3, round(random.uniform(0, 2), 2) + 0.001))
        return f"tacho{choice((1, 1, 2, 3))}", choice((factor, factor, factor, -1, -1, "dead", "lost-phase"))
    if family == "brake":
        any_share, marginal = round(random.uniform(0.3, 0.8), 2), _marginal_brake(view)
        return "service_brake", choice(("failed", "ineffective", any_share, any_share, *[marginal] * 4))
    if family == "contact":
        return "stuck_contact", f"{choice(list(CONTACTS))}_{choice(('open', 'closed', 'closed'))}"
    noise = ("bit_error_rate", choice((0.01, 0.03, 0.03, 0.06, 0.5)))
    return choice((("loop", "crosstalk"), ("loop", "crosstalk"), ("loop", "silent"), noise))
