"""How the bench's cost grows with the number of trains and with the line's length, on `cpython`, in CPU time.

python benchmarks/scaling.py
"""

import tempfile
import time
from pathlib import Path

from hil.bench.session import Session
from hil.files.tables import check_table
from hil.systems.sop.keys import Scenario

_STATIONS_APART_M = 1250
_HEADWAY_S = 20  # as close as trains can start, so that all are soon on the line
_MEASURED_CYCLES = 1000


def write_line(folder: Path, length_km: int) -> Path:
    """Stations and gradients repeat, so that lines differ only in length."""
    text = ""
    for number in range(length_km * 1000 // _STATIONS_APART_M + 1):
        at_m = number * _STATIONS_APART_M
        text += f'[[station]]\nname = "S{number}"\nstop_m = {at_m}\nside = "left"\n'
        text += f"[[gradient]]\nfrom_m = {at_m}\npermil = {10 if number % 2 else -10}\n"
    path = folder / f"{length_km}-km.toml"
    path.write_text(text)
    return path


def _session(track: Path, trains: int) -> Session:
    line = {"track": str(track), "trains": trains, "headway_s": _HEADWAY_S, "stops": False}
    return Session(check_table({"line": line, "start": {"driver": "careful"}}, "benchmark", Scenario), "cpython")


def cycle_ms(track: Path, trains: int) -> float:
    """The cost of a cycle once all the trains are running."""
    with _session(track, trains) as session:
        while len(session.rigs) < trains:
            session.step()
        started_s = time.process_time()
        for _ in range(_MEASURED_CYCLES):
            session.step()
        assert len(session.rigs) == trains and not session.violations
        return (time.process_time() - started_s) / _MEASURED_CYCLES * 1000


def end_to_end(track: Path) -> tuple[float, float]:
    """CPU seconds and simulated seconds for one train, from reading the line to the last station."""
    started_s = time.process_time()
    with _session(track, 1) as session:
        while not session.is_over:
            session.step()
        assert not session.violations
        return time.process_time() - started_s, session.t_s


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print("trains on 20 km  ms a cycle  ms a cycle and train")
        for trains in (1, 5, 10, 20):
            cost_ms = cycle_ms(write_line(Path(folder), 20), trains)
            print(f"{trains:15} {cost_ms:11.2f} {cost_ms / trains:21.3f}")
        print("km, one train  CPU s  CPU s a km  ms a cycle")
        for length_km in (5, 20, 50):
            cpu_s, simulated_s = end_to_end(write_line(Path(folder), length_km))
            print(f"{length_km:13} {cpu_s:6.1f} {cpu_s / length_km:11.2f} {cpu_s / simulated_s * 20:11.3f}")


if __name__ == "__main__":
    main()
