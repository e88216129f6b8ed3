"""Headway on a line: by blocking times, and with trains that run the real firmware.

python benchmarks/headway.py TRACK                      the least headways, calculated
python benchmarks/headway.py TRACK --at 85 --trains 10  how much each follower is slowed at 85 s
"""

import argparse
import time
from collections import defaultdict
from typing import Any

from hil.bench.run import run
from hil.bench.session import Session
from hil.files.tables import check_table
from hil.line.reading import find_line
from hil.systems.sop.keys import Scenario
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.headway import Service, headway
from hil.systems.sop.wayside.reading import load_line

_CYCLES_BETWEEN_SAMPLES = 25


def lags_m(line: dict[str, Any], top_kmh: int = 90, backend: str = "cpython") -> list[float]:
    """For each follower, the furthest that it is ever behind where train 1 was as long after its own start.

    A brake ordered by the ATP, or a late start, is an error.
    """
    data = {"line": line, "vehicle": {"design_speed_kmh": top_kmh}, "start": {"driver": "careful"}}
    positions_m: dict[int, list[float]] = defaultdict(list)

    def note(session: Session) -> None:
        for row in session.rows:
            assert not (row.service_brake or row.emergency_brake), row
            cycle = round((row.t_s - (row.train - 1) * line["headway_s"]) * 50)
            assert cycle == 0 or positions_m[row.train], f"train {row.train} started late"
            if cycle % _CYCLES_BETWEEN_SAMPLES == 0:
                positions_m[row.train].append(row.position_m)

    result = run(Session(check_table(data, "benchmark", Scenario), backend), [note])
    assert result.passed and len(positions_m) == line["trains"], result.violations
    first, *followers = positions_m.values()
    assert all(abs(own[-1] - first[-1]) < 1 for own in followers), "a follower did not arrive"
    return [max(ahead - behind for ahead, behind in zip(first, own, strict=False)) for own in followers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("track", nargs="?", default="riverside")
    parser.add_argument("--at", type=float, metavar="SECONDS", help="simulate at this headway")
    parser.add_argument("--trains", type=int, default=2)
    parser.add_argument("--no-stops", action="store_true")
    parser.add_argument("--block-m", type=float)
    parser.add_argument("--top-kmh", type=int, default=85)
    parser.add_argument("--backend", default="cpython")
    options = parser.parse_args()
    cascade = Cascade(load_line(find_line(options.track), options.block_m))
    print(f"{cascade.line.name}: {len(cascade.line.blocks)} blocks, trains of {options.top_kmh} km/h")
    for stops in (True, False):
        found = headway(cascade, Service(stops, options.top_kmh))
        print(f"calculated, {'with' if stops else 'without'} stops: {found.least_s:.1f} s, {found.mean_kmh:.1f} km/h")
    if options.at:
        line = {"track": options.track, "trains": options.trains, "headway_s": options.at}
        line |= {"stops": not options.no_stops, "block_m": options.block_m}
        started_s = time.process_time()
        lags = ", ".join(f"{lag_m:.1f}" for lag_m in lags_m(line, options.top_kmh, options.backend))
        print(f"simulated at {options.at:g} s on {options.backend}: followers fall behind by at most {lags} m")
        print(f"{time.process_time() - started_s:.0f} s of CPU")


if __name__ == "__main__":
    main()
