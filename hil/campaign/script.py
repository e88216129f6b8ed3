"""Writes scenarios by program, in the keys of a scenario file."""

from collections.abc import Callable
from functools import cache
from random import Random
from typing import Any, get_args

import tomli_w

from hil.bench.train import Train
from hil.core.receiver import CYCLE_S
from hil.core.stock import Stock
from hil.core.system import System
from hil.scenario.keys import Event
from hil.scenario.model import Scenario, TrainBuild
from hil.scenario.reading import scenario_model

Tables = dict[str, Any]
"""A scenario, or a part of one, as TOML would give it."""


def on_a_cycle(t_s: float) -> float:
    """The nearest moment at which a cycle begins."""
    return round(round(t_s / CYCLE_S) * CYCLE_S, 2)


@cache
def event_model(system: System) -> type[Event]:
    """What checks one of this system's events."""
    model: type[Event] = get_args(scenario_model(system).model_fields["event"].annotation)[0]
    return model


def to_toml(scenario: Scenario) -> str:
    """The scenario as a file for `atp run`."""
    return tomli_w.dumps(scenario.heading() | scenario.model_dump(exclude_unset=True, exclude_none=True))


def driving_s(train: Train, effort: float, gradient_permil: float, until: Callable[[], bool]) -> float:
    """How long it takes until this is so, for a train that nothing supervises."""
    cycles = 0
    while not until():
        train.run(effort, False, False, gradient_permil)
        cycles += 1
    return cycles * CYCLE_S


def accelerating_s(stock: Stock, speed_kmh: float, load: float) -> float:
    """How long full power takes from rest to this speed."""
    train = Train(stock, TrainBuild(load=load), 0)
    return driving_s(train, 1, 0, lambda: train.speed_m_s * 3.6 >= speed_kmh)


def random_setup(random: Random) -> Tables:
    """A train and two boards, anywhere within what CMP-7 and the vehicle settings allow."""
    wheel_mm = random.randrange(760, 900)
    return {
        "seed": random.getrandbits(24),
        "vehicle": {
            "wheel_mm": [wheel_mm + random.randrange(-10, 11) for _ in range(3)],
            "pulses_per_rev": random.choice((60, 80, 100)),
            "wiring": random.choice(("parallel", "parallel", "parallel", "can", "both")),
        },
        "train": {
            "load": round(random.random(), 2),
            "wheel_error_percent": round(random.uniform(-1, 1), 2),
            "brake_force": round(random.uniform(0.95, 1.05), 2),
        },
        "boards": {
            "crystal_ppm": random.choice((-100, 100)),
            "phase_ms": random.randrange(200) / 10,
            "lag_ms": random.randrange(-25, 26) / 10,
        },
    }


class Script:
    """A list of events that grows at its end."""

    def __init__(self) -> None:
        self.t_s = 0.0
        self.events: list[Tables] = []

    def then(self, for_s: float, **keys: object) -> None:
        """Makes an event now, and lets this much time pass."""
        if keys:
            self.events.append({"at_s": self.t_s, **keys})
        self.t_s = on_a_cycle(self.t_s + for_s)
