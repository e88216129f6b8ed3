"""Random lines with signals, each with a train that can run there. They are short, so that a run is soon over."""

from random import Random

from hil.bench.train import DESIGN_ADHESION
from hil.campaign.script import Tables, on_a_cycle, random_setup
from hil.core.stock import GRAVITY, Stock, load_stock
from hil.hunt.case import Case
from hil.hunt.focus import Focus

_STEEPEST_PERMIL = 30
_SHARE_FOR_THE_SLOPE = 0.4  # of the force with which a train starts or stops
_SPARE_TRACK_M = 1500  # at either end
_DESIGN_SPEEDS_KMH = (30, 40, 60, 100)  # mostly within reach on so short a line


def draw_case(random: Random, focus: Focus, stocks: dict[str, float]) -> Case:
    """`stocks` are bundled trains, by weight."""
    name = focus.pick(random, stocks)
    stock, trains = load_stock(name), 2 if focus.pick(random, {"alone": 12, "pair": 1}) == "pair" else 1
    last_m = random.randint(200, 900)  # from about 500 m, the last station has an entry signal
    way_m = random.randint(150, 450) * min(max(_starting(stock), 0.3) / 0.6, 1)
    start_m = max(round(last_m - way_m), 0)
    stations = [
        {"name": letter, "stop_m": x, "side": random.choice(("left", "right")), "dwell_s": 5}
        for letter, x in (("A", 0), ("B", last_m))
    ]
    line: Tables = {"name": "Hunt", "from_m": -stock.length_m - _SPARE_TRACK_M, "to_m": last_m + _SPARE_TRACK_M}
    line |= {"limit_kmh": random.choice((60, 100, 160)), "station": stations}
    line |= _features(random, focus, stock, start_m, last_m)
    setup = random_setup(random)
    setup["train"]["stock"] = name
    setup["vehicle"]["design_speed_kmh"] = min(random.choice(_DESIGN_SPEEDS_KMH), stock.vehicle.design_speed_kmh)
    table = {"trains": trains, "headway_s": 1, "start_m": start_m}
    clears_s = on_a_cycle(stock.service_fall_s + random.uniform(25, 50) * trains)
    return Case(line, setup | {"line": table, "start": {"driver": "careful"}}, clears_s)


def _starting(stock: Stock) -> float:
    """The force that a full train starts with on wet rail."""
    return min(stock.traction / (1 + stock.load_on_traction), DESIGN_ADHESION * GRAVITY * stock.motored_share)


def _features(random: Random, focus: Focus, stock: Stock, first_m: int, last_m: int) -> Tables:
    features: Tables = {"signal": [{"name": "S", "at_m": random.randint(first_m + 15, last_m - 15)}]}
    if random.random() < focus.slope:
        force = min(_starting(stock), stock.parking_brake) * _SHARE_FOR_THE_SLOPE
        steepest = min(int(force / GRAVITY * 1000), _STEEPEST_PERMIL)
        features["gradient"] = [
            {"from_m": x, "permil": random.choice((steepest, -steepest, random.randint(-steepest, steepest)))}
            for x in (-stock.length_m, random.randint(first_m, last_m))
        ]
    if random.random() < 0.3:
        from_m, kmh = random.randint(first_m, last_m), random.choice((20, 30, 40))
        features["restriction"] = [{"from_m": from_m, "to_m": from_m + random.randint(5, 120), "kmh": kmh}]
    return features
