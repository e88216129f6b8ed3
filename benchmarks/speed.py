"""The speed and memory of a one-train run, on both virtual back ends. Run it on an idle machine."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from hil.backends.process import find_micropython

WANTED_SPEED = {"micropython": 20, "cpython": 40}
DURATIONS_S = (120, 1200)
MOST_GROWTH_MIB = 3
MOST_RATIO = 2
ROUNDS = 3
SCENARIO = """
duration_s = {}
[start]
step = 70
driver = "power"
bit_error_rate = 0.001
"""


def measure(backend: str, duration_s: int) -> tuple[float, float]:
    """The seconds taken, and the peak memory in MiB of the largest process, for all of `atp run --trace`."""
    with TemporaryDirectory() as folder:
        scenario = Path(folder, "run.toml")
        scenario.write_text(SCENARIO.format(duration_s))
        command = [sys.executable, "-m", "hil.cli", "run", scenario, "--backend", backend, "--trace", f"{folder}/t.csv"]
        start = time.perf_counter()
        run = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(run.pid, 0)
        taken_s = time.perf_counter() - start
    if status:
        sys.exit(f"the run on {backend} failed")
    return taken_s, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def measure_in_turn(backends: Sequence[str], duration_s: int) -> dict[str, tuple[float, float]]:
    """Times real time and peak memory of each. They take turns, so that a change in the machine's speed hits all."""
    rounds = [{backend: measure(backend, duration_s) for backend in backends} for _ in range(ROUNDS)]
    return {
        backend: (duration_s / fmean(each[backend][0] for each in rounds), max(each[backend][1] for each in rounds))
        for backend in backends
    }


def main() -> int:
    backends = list(WANTED_SPEED) if find_micropython() else ["cpython"]
    measured = [measure_in_turn(backends, duration_s) for duration_s in DURATIONS_S]
    print("| back end | simulated | times real time | peak memory |\n| --- | --- | --- | --- |")
    met, speeds = True, {}
    for backend in backends:
        figures = [each[backend] for each in measured]
        for duration_s, (speed, memory_mib) in zip(DURATIONS_S, figures, strict=True):
            print(f"| `{backend}` | {duration_s} s | {speed:.0f} | {memory_mib:.1f} MiB |")
        (_, short_mib), (speeds[backend], long_mib) = figures
        met &= speeds[backend] >= WANTED_SPEED[backend] and long_mib - short_mib <= MOST_GROWTH_MIB
    print(f"\nWanted: {', '.join(f'`{name}` {speed}' for name, speed in WANTED_SPEED.items())} times real time.")
    if "micropython" in speeds:
        ratio = speeds["cpython"] / speeds["micropython"]
        print(f"`micropython` takes {ratio:.2f} times as long as `cpython`; wanted: at most {MOST_RATIO}.")
        met &= ratio <= MOST_RATIO
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
