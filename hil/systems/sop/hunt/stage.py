"""Random lines and trains. Lines are short, so that a run is soon at a joint, a platform or the siding."""

from itertools import pairwise
from random import Random

from hil.campaign.script import Tables, on_a_cycle, random_setup
from hil.errors import InputError
from hil.hunt.case import Case
from hil.hunt.focus import Focus
from hil.line.line import AT_MARK_M, LOWEST_LIMIT_KMH, STEEPEST_PERMIL
from hil.systems.sop import SYSTEM
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.metro import LENGTH_M

_SHAPES = {
    "short": 80.0,
    "approach": 12,
    "long": 3,
    "pair": 1,
    "queue": 1,
    "three": 0.4,
    "turnback": 1.5,
    "pair-turnback": 1,
}
_TRAINS = {"pair": 2, "queue": 2, "three": 3, "pair-turnback": 2}
_ADVERSITY_S = {
    "short": (25, 40),
    "approach": (18, 26),
    "long": (50, 70),
    "turnback": (60, 80),
    "pair-turnback": (70, 90),
}
_BLOCKS_M = ((30, 30), (30, 60), (30, 120), (100, 300), (30, 300))


def draw_case(random: Random, focus: Focus) -> Case:
    """A line that `atp line` would pass, and its trains. Nothing happens on it yet."""
    shape = focus.pick(random, _SHAPES)
    while True:
        case = _draw(random, shape, focus)
        try:
            with case.staged(SYSTEM) as (_, world):
                assert isinstance(world, LineWorld)
                if is_workable(world):
                    return case
        except InputError:
            continue


def is_workable(world: LineWorld) -> bool:
    """Whether the lowest step keeps every limit, and a train can reach its last stop in either direction."""
    for track in filter(None, (world.track, world.return_track)):
        cascade, line = track.cascade, track.line
        for block in line.blocks:
            limits = cascade.line_limits(block)
            if min(kmh for *_, kmh in limits) < 60 and not cascade.keeps(block, LOWEST_LIMIT_KMH, limits):
                return False
    if world.track.cascade.overlap_lacking_m() > 0:
        return False
    back = world.return_track
    return not back or back.step(back.line.block_at(back.line.stations[0].stop_m + AT_MARK_M)) != "0n"


def _draw(random: Random, shape: str, focus: Focus) -> Case:
    turns_back, trains = "turn" in shape, _TRAINS.get(shape, 1)
    if shape == "long":
        stops_m = [0, random.randint(350, 600)]
    elif shape == "queue":  # with room for a whole train beyond the middle platform
        stops_m = [0, 130, 130 + random.randint(200, 260)]
    elif turns_back or shape == "approach" or random.random() < 0.85:
        stops_m = [0, random.randint(125, 220)]
    else:
        middle_m = random.randint(121, 150)
        stops_m = [0, middle_m, middle_m + random.randint(121, 140)]
    sides = ("left", "right")
    stations = [
        {"name": name, "stop_m": x, "side": random.choice(sides), "dwell_s": random.choice((5, 5, 5, 8))}
        for name, x in zip("ABC", stops_m, strict=False)
    ]
    line: Tables = {"name": "Hunt", "station": stations}
    table: Tables = {"trains": trains, "headway_s": random.choice((1, 1, 1, 25)), "turnback": turns_back}
    first_m, last_m = 0, stops_m[-1]
    if turns_back:
        points_m = last_m + random.randint(30, 40)
        first_m, last_m = (
            last_m - random.choice((0, 0, 15) if trains == 1 else (0, 15, 15, 30)),
            points_m + random.randint(124, 132),
        )
        line["turnback"] = {"points_m": points_m, "stop_m": last_m}
        table["start_m"] = first_m
    elif shape in ("approach", "queue"):
        table["start_m"] = first_m = stops_m[1] - random.randint(*((6, 20) if trains == 1 else (15, 40)))
    elif random.random() < 0.05:
        table["direction"] = "down"
    elif trains == 1 and (len(stops_m) == 3 or random.random() < 0.7):
        table["start_m"] = first_m = random.randint(10, stops_m[1] - 15 if shape != "long" else 100)
    if trains == 1 and len(stops_m) == 3 and first_m:
        table["start_m"] = first_m = max(first_m, stops_m[1] - 60)
    line |= _blocks(random, line, last_m, shape, focus) | _features(random, first_m, last_m, focus)
    line |= _formats(random, line, first_m, last_m)
    setup = random_setup(random)
    if "automatic" in focus.favours:
        setup["vehicle"]["wiring"] = random.choice(("can", "both"))
    setup["train"]["load"] = random.choice((0, 1, setup["train"]["load"]))
    setup["train"]["brake_force"] = random.choice((0.9, 1, 1.1, setup["train"]["brake_force"]))
    corners: dict[str, Tables] = {"light": {"load": 0, "brake_force": 1.1}, "heavy": {"load": 1, "brake_force": 0.9}}
    setup["train"] |= corners.get(focus.pick(random, {"light": 1, "heavy": 1, "any": 2}), {})
    setup["train"]["wheel_error_percent"] = random.choice((-1.5, 1.5, setup["train"]["wheel_error_percent"]))
    setup["boards"] |= {"activated": random.random() > 0.04, "far_cab": not turns_back and random.random() < 0.02}
    clears_s = on_a_cycle(random.uniform(*_ADVERSITY_S.get(shape, (45, 70))))
    return Case(line, setup | {"line": table, "start": {"driver": "careful"}}, clears_s)


def _blocks(random: Random, line: Tables, last_m: int, shape: str, focus: Focus) -> Tables:
    beyond_m = random.choice((130, 160)) if "turnback" in line else 450  # a siding ends soon
    from_m, to_m = -int(LENGTH_M) - 450, last_m + beyond_m
    if shape == "queue" and random.random() < 0.7:  # the platform's block is long enough for two trains
        joint_m = line["station"][1]["stop_m"] - random.randint(4, 14)
        ahead_m = range(joint_m + random.randint(200, 300), to_m + 60, 60)
        return {"boundaries_m": [*reversed(range(joint_m, from_m, -60)), *ahead_m]}
    layout = focus.pick(random, {"dense": 1, "regular": 3, "irregular": 6})
    if layout != "irregular":
        return {
            "from_m": from_m,
            "to_m": to_m,
            "block_m": 30 if layout == "dense" else random.choice((45, 45, 70, 130)),
        }
    lengths_m, boundaries_m = random.choice(_BLOCKS_M[:3] if "turnback" in line else _BLOCKS_M), [from_m]
    while boundaries_m[-1] < to_m:
        boundaries_m.append(boundaries_m[-1] + random.randint(*lengths_m))
    # A joint just where an antenna or a tail comes to rest, and one at the points.
    wanted_m = [random.choice(line["station"])["stop_m"] + random.choice((-121, -119, -4, -2, -1, 0, 2))]
    wanted_m = wanted_m * (random.random() < 0.3) + ([line["turnback"]["points_m"]] if "turnback" in line else [])
    for at_m in wanted_m:
        boundaries_m = sorted([at_m, *(x for x in boundaries_m if abs(x - at_m) >= 30)])
    return {"boundaries_m": boundaries_m}


def _features(random: Random, first_m: int, last_m: int, focus: Focus) -> Tables:
    features: Tables = {}
    if random.random() < focus.slope:
        changes_m = sorted(random.sample(range(first_m - 100, last_m + 100, 10), random.choice((0, 1, 1, 2))))
        steepest = random.choice((20, 40, STEEPEST_PERMIL, STEEPEST_PERMIL))
        features["gradient"] = [
            {"from_m": x, "permil": random.choice((steepest, -steepest, random.randint(-steepest, steepest), 0))}
            for x in (-400, *changes_m)
        ]
        if sign := {"climb": 1, "descent": -1}.get(focus.pick(random, {"climb": 1, "descent": 1, "hilly": 2})):
            features["gradient"] = [{"from_m": -400, "permil": sign * random.choice((steepest, STEEPEST_PERMIL))}]
    if random.random() < 0.25:
        from_m = random.randint(first_m, last_m)
        kmh = random.choice((20, 25, 30, 35, 40, 50, 60))
        features["restriction"] = [{"from_m": from_m, "to_m": from_m + random.randint(5, 120), "kmh": kmh}]
    for kind, name in (("signal", "S"), ("points", "W"), ("flood_gate", "G")):
        if random.random() < 0.5:
            features[kind] = [{"name": name, "at_m": random.randint(first_m + 10, last_m + 60)}]
    for signal in features.get("signal", ()):
        signal["overlap_m"] = random.choice((0, 30, 100, 150))
    return features


def _formats(random: Random, line: Tables, first_m: int, last_m: int) -> Tables:
    """A signal, like a change of format, belongs at a joint."""
    joints_m = line.get("boundaries_m") or range(first_m + 20, last_m, 35)
    near_m = [to_m for from_m, to_m in pairwise(joints_m) if to_m > first_m and from_m < last_m]
    if near_m and "boundaries_m" in line:
        for signal in line.get("signal", ()):
            signal["at_m"] = random.choice(near_m)
    first, other = random.choice((("sop3", "sop2w"), ("sop3", "sop2w"), ("sop2w", "sop3")))
    changes = near_m and random.random() < 0.25
    return {"format": first} | ({"section": [{"from_m": random.choice(near_m), "format": other}]} if changes else {})
