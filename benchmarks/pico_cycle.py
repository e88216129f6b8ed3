"""Each emulated Pico's worst cycle, and its heap, over the run in a system's part `benchmark`.

Run `python benchmarks/pico_cycle.py [--system NAME] [--image FILE.uf2]`. The exit status is 1 if a target is missed,
and 2 without an image. The method is in docs/emulation.md.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

from hil.backends.rp2040 import board_files
from hil.bench.drivers import Steady
from hil.bench.rows import row_of
from hil.bench.train import Train
from hil.core.names import BOARD_NAMES
from hil.core.receiver import Installation
from hil.core.stock import load_stock
from hil.core.system import System, find_system
from hil.core.vehicle import Vehicle
from hil.emulator.flash import find_image
from hil.emulator.rebuild import ensure_rebuilt
from hil.errors import InputError
from hil.scenario.model import TrainBuild

MOST_CYCLE_MS = 10
MOST_HEAP_KIB = 96


def measure(image: Path, system: System, wiring: str) -> bool:
    """Prints one row for each board, and says whether they meet the targets."""
    from hil.emulator.meters import CycleMeter, heap_table, heap_used_bytes
    from hil.emulator.receiver import EmulatedReceiver

    benchmark = system.part("benchmark")
    vehicle = Vehicle(wiring=wiring).settings(system)
    installation = Installation((vehicle.values(), vehicle.values()))
    receiver = EmulatedReceiver(image, installation, board_files(installation))
    rig = system.part("bench").Rig(1, Train(load_stock(system.stock), TrainBuild(), 0), vehicle, receiver, seed=1)
    benchmark.prepare(rig)

    heaps = [heap_table(card.pico) for card in receiver.cards]
    meters = [CycleMeter(card) for card in receiver.cards]
    rig.driver = Steady(0.1)
    healthy: list[bool] = []

    def cycle(speed_kmh: float) -> None:
        rig.train.speed_m_s = speed_kmh / 3.6
        rig.move()
        rig.supervise()
        healthy.append(not rig.emergency and all(board and board.clocking for board in rig.response.boards))

    if not (benchmark.run(rig, [card.sensor for card in receiver.cards], cycle) and all(healthy)):
        sys.exit(f"the boards did not follow the run, so their times mean nothing: {row_of(rig, 0)}")
    met = True
    for name, card, meter, before in zip(BOARD_NAMES, receiver.cards, meters, heaps, strict=True):
        after = heap_table(card.pico)
        worst = max(meter.cycles, key=lambda timing: timing.done_us)
        heap_kib = heap_used_bytes(after) / 1024
        allocated = "0 bytes" if after == before else f"{heap_used_bytes(after) - heap_used_bytes(before)} bytes, net"
        print(
            f"| {wiring} | {name} | {len(meter.cycles)} | {median(t.done_us for t in meter.cycles) / 1000:.2f} ms "
            f"| {worst.done_us / 1000:.2f} ms | {worst.sent_us / 1000:.2f} ms | {worst.lines_us / 1000:.2f} ms "
            f"| {allocated} | {heap_kib:.1f} KiB |"
        )
        met &= worst.done_us <= MOST_CYCLE_MS * 1000 and after == before and heap_kib < MOST_HEAP_KIB
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--image", type=Path, help="the Pico's MicroPython image; else ATP_PICO_UF2")
    parser.add_argument("--system", metavar="NAME", help="as `atp systems` lists them; else the first")
    arguments = parser.parse_args()
    try:
        system = find_system(arguments.system)
        if not system.has("benchmark"):
            raise InputError(f"system {system.name} has no part `benchmark`")
        image = find_image(arguments.image)
        ensure_rebuilt()
        print("| wiring | board | cycles | median | worst | its frame sent at | its lines set at | allocated | heap |")
        print("| --- " * 9 + "|")
        met = all([measure(image, system, wiring) for wiring in ("parallel", "can")])
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(f"\nTargets: {MOST_CYCLE_MS} ms, no allocation, under {MOST_HEAP_KIB} KiB: {'met' if met else 'MISSED'}.")
    print(f"{system.name}, {image.name}, {time.process_time():.0f} s of host CPU.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
