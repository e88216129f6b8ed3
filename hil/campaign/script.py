"""Writes scenarios by program, in the keys of a scenario file."""

from random import Random
from typing import Any

import tomli_w

from hil.bench import train
from hil.core.receiver import CYCLE_S
from hil.scenario.model import Scenario
from hil.telegram.codec import STEPS, Format

Tables = dict[str, Any]
"""A scenario, or a part of one, as TOML would give it."""

_BRAKE_BUILDS_S = 3
_WEAKEST_BRAKING = 1.1  # m/s² on the level, with a weak brake and a full load


def on_a_cycle(t_s: float) -> float:
    """The nearest moment at which a cycle begins."""
    return round(round(t_s / CYCLE_S) * CYCLE_S, 2)


def to_toml(scenario: Scenario) -> str:
    """The scenario as a file for `atp run`."""
    return tomli_w.dumps({"version": scenario.version} | scenario.model_dump(exclude_unset=True, exclude_none=True))


def speeds_kmh(format: Format) -> list[int]:
    """The steps that let a train move."""
    return [int(step) for step in STEPS[format] if not step.startswith("0")]


def stopping_s(speed_kmh: float, gradient_permil: float = 0) -> float:
    """Long enough for any train to stop."""
    return _BRAKE_BUILDS_S + speed_kmh / 3.6 / (_WEAKEST_BRAKING + train.GRAVITY * min(gradient_permil, 0) / 1000)


def accelerating_s(speed_kmh: float, load: float) -> float:
    """How long full power takes from rest to this speed."""
    model = train.Train(train.TrainBuild(load=load), 0)
    cycles = 0
    while model.speed_m_s * 3.6 < speed_kmh:
        model.run(1, False, False, 0)
        cycles += 1
    return cycles * CYCLE_S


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
