"""Each emulated Pico's worst cycle, and its heap, at 85 km/h with a noisy loop and a step change.

Run `python benchmarks/pico_cycle.py [--image FILE.uf2]`. The exit status is 1 if a target is missed, and 2 without an
image. The method is in docs/emulation.md.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

from hil.systems.sop.preparation import prepare

from firmware import records as r
from firmware.systems.sop.far_cab import FarCabLink
from hil.backends.rp2040 import board_files
from hil.bench.drivers import Steady
from hil.bench.train import Train
from hil.core.names import BOARD_NAMES
from hil.core.receiver import Installation
from hil.core.vehicle import Vehicle
from hil.emulator.flash import find_image
from hil.emulator.rebuild import ensure_rebuilt
from hil.errors import InputError
from hil.scenario.model import TrainBuild
from hil.systems.sop.rig import Rig
from hil.telegram.codec import Page, Step, Telegram

MOST_CYCLE_MS = 10
MOST_HEAP_KIB = 96
SPEED_KMH = 85
BIT_ERROR_RATE = 1e-3
JITTER = 0.2
FULL_SPEED = Step(1, "85", next="85", free=3)
LOOPS: tuple[tuple[Telegram, int], ...] = (  # what the train hears, for how many cycles
    (FULL_SPEED, 50),
    (Page(2, 200), 20),
    (Step(2, "85", next="60", free=2), 40),
    (Step(2, "60", next="35", free=1), 40),
)


class Run:
    """A train whose speed is imposed, with the far cab's link busy too."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.far_cab = [FarCabLink(identity) for identity in (1, 2)]
        self.healthy = True

    def cycle(self, telegram: Telegram, speed_kmh: float) -> None:
        rig = self.rig
        for link in self.far_cab:
            link.prepare(0)
        rig.stimulus.far_cab = [bytes(link.outgoing) for link in self.far_cab]
        rig.train.speed_m_s = speed_kmh / 3.6
        rig.move()
        rig.supervise(telegram)
        self.healthy &= not rig.emergency and all(board and board.clocking for board in rig.response.boards)


def measure(image: Path, wiring: str) -> bool:
    """Prints one row for each board, and says whether they meet the targets."""
    from hil.emulator.meters import CycleMeter, heap_table, heap_used_bytes
    from hil.emulator.receiver import EmulatedReceiver

    vehicle = Vehicle(wiring=wiring)
    installation = Installation((vehicle.values(), vehicle.values()))
    receiver = EmulatedReceiver(image, installation, board_files(installation))
    run = Run(Rig(1, Train(TrainBuild(), 0), vehicle, receiver, seed=1))
    rig = run.rig
    rig.trackside.telegram = FULL_SPEED
    prepare(rig, activate=True)

    heaps = [heap_table(card.pico) for card in receiver.cards]
    meters = [CycleMeter(card) for card in receiver.cards]
    rig.driver, rig.antennas.bit_error_rate = Steady(0.1), BIT_ERROR_RATE
    for card in receiver.cards:
        card.demodulator.jitter = JITTER
    for speed_kmh in (*[0] * 5, *range(0, SPEED_KMH, 2)):
        run.cycle(FULL_SPEED, speed_kmh)
    for telegram, cycles in LOOPS:
        for _ in range(cycles):
            run.cycle(telegram, SPEED_KMH)

    measured_kmh = rig.decision[r.SPEED_MM_S] * 0.0036
    if not (run.healthy and abs(measured_kmh - SPEED_KMH) < 1 and rig.decision[r.LIMIT_KMH] == 60):
        sys.exit(f"the boards did not follow the run, so their times mean nothing: {rig.row(0)}")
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
    try:
        image = find_image(parser.parse_args().image)
        ensure_rebuilt()
        print("| wiring | board | cycles | median | worst | its frame sent at | its lines set at | allocated | heap |")
        print("| --- " * 9 + "|")
        met = all([measure(image, wiring) for wiring in ("parallel", "can")])
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(f"\nTargets: {MOST_CYCLE_MS} ms, no allocation, under {MOST_HEAP_KIB} KiB: {'met' if met else 'MISSED'}.")
    print(f"{image.name}, {time.process_time():.0f} s of host CPU.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
