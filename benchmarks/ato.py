"""ATO over 300 stops on the whole bench, and its energy against the optimum (ATO-1, ATO-2).

Run `python benchmarks/ato.py [--track FILE.json]`; it takes 20 minutes of CPU. The exit status is 1 if a target is
missed, and 2 without the track. The method is in docs/systems/sop/ato.md.
"""

import argparse
import itertools
import random
import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from firmware.systems.sop.ato.pace import AIM_MS
from hil.bench.session import Session
from hil.errors import InputError
from hil.files.tables import check_table
from hil.scenario.model import TrainBuild
from hil.systems.sop import bench
from hil.systems.sop.ato import optimum
from hil.systems.sop.ato.boards import InProcess
from hil.systems.sop.ato.driver import AtoDriver
from hil.systems.sop.ato.logbook import Call
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.keys import Scenario
from hil.systems.sop.metro import METRO
from hil.systems.sop.wayside.cascade import Cascade

YIZHUANG = Path(__file__).parents[2] / "shared/tracks/CN_Songjiazhuang_Yizhuang.json"
BUNDLED_RUNS = {"old-town": 30, "riverside": 20, "junction": 8, "open-line": 4}
RANGES = {"load": (0.0, 1.0), "wheel_error_percent": (-1.5, 1.5), "brake_force": (0.9, 1.1), "brake_lag_s": (0.05, 0.5)}
OWN_TIMETABLE = ("junction", "old-town")  # the one has its own; on the other, SOP-2W keeps ATO under the steps
ENERGY_RUNS = 8
SLACK = 0.10
MOST_JERK = 1.0
PIECE_M = 10
SETTLING_CYCLES = 200
WINDOW_CYCLES = 25


@dataclass
class Figures:
    """Of one line."""

    calls: list[Call] = field(default_factory=list)
    missed: int = 0
    cruising_kmh: float = 0
    cruised_s: float = 0
    window_jerk: float = 0
    braked: int = 0
    cut: int = 0


def builds(count: int, seed: int) -> Iterator[dict[str, float]]:
    """Every other train has each quantity at one end of its range, and the rest anywhere in it."""
    chance = random.Random(seed)
    corners = list(itertools.product(*RANGES.values()))
    chance.shuffle(corners)
    for number in range(count):
        values = [chance.uniform(*ends) for ends in RANGES.values()] if number % 2 else corners[number // 2 % 16]
        yield dict(zip(RANGES, values, strict=True))


def ideal_way(cascade: Cascade, build: TrainBuild, from_m: float, to_m: float) -> optimum.Way:
    """For this very train: exactly on the steps, and with the whole of its brake."""
    brake = METRO.service_brake * build.brake_force * (1 - METRO.load_on_brake * build.load) + METRO.resistance
    marks_m = np.linspace(from_m, to_m, round((to_m - from_m) / PIECE_M) + 1).tolist()
    return optimum.lay_way(
        cascade.line,
        marks_m,
        lambda block: cascade.clear_road_kmh(block) / 3.6,
        lambda _, slope: brake + slope,
        1 / (1 + METRO.load_on_traction * build.load),
    )


def lost_to_jerk_s(way: optimum.Way, build: TrainBuild) -> float:
    """What building up traction and easing the brake at ATO-1's limit must cost any driver."""
    return (METRO.traction * way.lightness + METRO.service_brake * build.brake_force) / (2 * MOST_JERK)


def with_slack(scenario: Scenario) -> LineWorld:
    """A timetable in which each run takes 10% longer than this train's shortest."""
    usual = bench.world(scenario)
    assert isinstance(usual, LineWorld)
    line = usual.line
    cascade, stations = Cascade(line), [line.stations[0]]
    for before, station in itertools.pairwise(line.stations):
        way = ideal_way(cascade, scenario.train, before.stop_m, station.stop_m)
        shortest_s = optimum.flat_out(way)[0] + lost_to_jerk_s(way, scenario.train)
        stations.append(replace(station, run_s=round(shortest_s * (1 + SLACK) - AIM_MS / 1000)))
    return LineWorld(scenario, replace(line, stations=tuple(stations)))


def drive(session: Session, figures: Figures) -> list[Call]:
    speeds_m_s: deque[float] = deque([0.0] * (2 * WINDOW_CYCLES + 1), 2 * WINDOW_CYCLES + 1)
    held_m_s, held_cycles = 0.0, 0
    with session:
        driver = session.rigs[0].driver
        assert isinstance(driver, AtoDriver)
        while not session.is_over:
            for row in session.step():
                assert isinstance(driver.board, InProcess)
                before_m_s, held_m_s = held_m_s, driver.board.ato.pilot.held_m_s
                holds = held_m_s and abs(held_m_s - before_m_s) < 0.1 and row.effort_percent < 99
                held_cycles = held_cycles + 1 if holds else 0
                if held_cycles > SETTLING_CYCLES:
                    figures.cruising_kmh = max(figures.cruising_kmh, abs(row.speed_kmh - held_m_s * 3.6))
                    figures.cruised_s += 0.02
                speeds_m_s.append(row.speed_kmh / 3.6)
                bend = speeds_m_s[0] - 2 * speeds_m_s[WINDOW_CYCLES] + speeds_m_s[-1]
                figures.window_jerk = max(figures.window_jerk, abs(bend) / (WINDOW_CYCLES * 0.02) ** 2)
                figures.braked += row.service_brake or row.emergency_brake
                figures.cut += row.traction_cut and row.speed_kmh != 0
    assert isinstance(session.world, LineWorld)
    figures.braked += len(session.violations)
    figures.missed += len(session.world.line.stations) - 1 - len(driver.logbook.calls)
    figures.calls += driver.logbook.calls
    return driver.logbook.calls


def energies(world: LineWorld, build: TrainBuild, call: Call) -> list[float]:
    """ATO's; the optimum within the limit on jerk; the optimum without; flat out."""
    way = ideal_way(world.track.cascade, build, call.from_m, call.to_m)
    least = [optimum.least_energy(way, call.run_s - lost_s) for lost_s in (lost_to_jerk_s(way, build), 0)]
    return [call.energy_j_kg * way.lightness, *least, optimum.flat_out(way)[1]]


def scenario_of(track: str, build: dict[str, float], seed: int, direction: str = "up") -> Scenario:
    line = {"track": track, "dwell_s": 10.0, "direction": direction}
    return check_table({"seed": seed, "line": line, "train": build, "start": {"driver": "ato"}}, track, Scenario)


def show_stops(name: str, figures: Figures) -> bool:
    calls = figures.calls
    errors_cm = [abs(call.error_m) * 100 for call in calls]
    late_s = [call.late_s or 0 for call in calls]
    jerk = max(call.jerk_m_s3 for call in calls)
    cruising = f"{figures.cruising_kmh:.2f} km/h in {figures.cruised_s:.0f} s" if figures.cruised_s else "none"
    print(
        f"| {name} | {len(calls)} | {max(errors_cm):.1f} cm | {np.mean(np.array(errors_cm) <= 10):.1%} "
        f"| {min(late_s):.1f} to {max(late_s):.1f} s | {cruising} | {jerk:.2f} | {figures.window_jerk:.2f} "
        f"| {max(call.last_step_m_s2 for call in calls):.2f} | {figures.braked} | {figures.cut} |",
        flush=True,
    )
    on_time = min(late_s) >= 0 and max(late_s) <= 5
    smooth = jerk < MOST_JERK and figures.cruising_kmh <= 1
    return max(errors_cm) <= 20 and on_time and smooth and not (figures.braked or figures.missed)


def show_energy(name: str, rows: list[list[float]]) -> bool:
    table = np.array(rows)
    over = table[:, 0].sum() / table[:, 1:].sum(axis=0) - 1
    single = table[:, 0] / table[:, 1] - 1
    print(
        f"| {name} | {len(rows)} | {over[0]:+.1%} | {np.sum(single > 0.05)}, at most {single.max():+.1%} "
        f"| {over[1]:+.1%} | {over[2]:+.1%} |"
    )
    return bool(over[0] <= 0.05)


def measure(track: Path) -> bool:
    used: dict[str, list[list[float]]] = {}
    print("| line | stops | worst | within 10 cm | late | cruising | jerk | over 0.5 s | last step | braked | cut |")
    print("| --- " * 11 + "|")
    met = True
    for name, count in {str(track): 6, **BUNDLED_RUNS}.items():
        figures, label = Figures(), Path(name).stem
        for seed, build in enumerate(builds(count, count)):
            scenario = scenario_of(name, build, seed, "down" if seed % 3 == 2 else "up")
            is_tight = seed % 4 < 2 and label not in OWN_TIMETABLE
            session = Session(scenario, "cpython", world=with_slack(scenario) if is_tight else None)
            calls = drive(session, figures)
            if seed < ENERGY_RUNS and label != "junction":
                assert isinstance(session.world, LineWorld)
                rows = used.setdefault(f"{label} | {'tight' if is_tight else 'default'}", [])
                rows += [energies(session.world, scenario.train, call) for call in calls]
        met &= show_stops(label, figures)
    print("\n| line | timetable | runs | over the optimum | runs over 5% | over that with any jerk | over flat out |")
    print("| --- " * 7 + "|")
    return all([met, *(show_energy(label, rows) for label, rows in used.items())])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--track", type=Path, default=YIZHUANG, help="a TTOBench track; else the Yizhuang line")
    try:
        met = measure(parser.parse_args().track.resolve())
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(f"\nTargets of ATO-1 and ATO-2: {'met' if met else 'MISSED'}. {time.process_time():.0f} s of CPU.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
