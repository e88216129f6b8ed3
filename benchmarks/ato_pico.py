"""ATO's image on an emulated Pico, with a map of 8 lines of 50 stations, driving the bench's train to a station.

Run `python benchmarks/ato_pico.py [--image FILE.uf2]`; it takes minutes. The exit status is 1 if a target is missed,
and 2 without an image. The method is in docs/systems/sop/ato.md.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import tomli_w

from firmware.pico import pins
from firmware.systems.sop.ato import inputs
from firmware.systems.sop.ato import pins as ato_pins
from firmware.systems.sop.ato.bus import ATO_CAB_ID, ATO_COMMAND_ID
from firmware.tiu import identifier_of, new_frame
from hil.bench.rig import Rig
from hil.bench.session import Session
from hil.core.receiver import CYCLE_US
from hil.emulator.flash import find_image
from hil.emulator.rebuild import ensure_rebuilt
from hil.emulator.waveforms import Tachometer
from hil.errors import InputError
from hil.files.tables import check_table
from hil.systems.sop.ato.driver import AtoDriver
from hil.systems.sop.ato.image import MOST_LINES, MOST_STATIONS, build_ato_image
from hil.systems.sop.ato.routemap import map_bytes, plan_route
from hil.systems.sop.keys import Scenario
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.reading import load_line
from hil.tiu.mcp2515_model import Mcp2515Model

FIRST_RUN_M, OTHER_RUNS_M = 220, 1100  # the emulator is too slow for a first run of the usual length
TRAIN = {"load": 1.0, "wheel_error_percent": 1.5, "brake_force": 0.9, "brake_lag_s": 0.4}
HEAP_KIB = 229


class EmulatedBoard:
    """A `Board` that is reached only through the Pico's pins. It hears of each 20 ms while the next passes."""

    def __init__(self, image: Path, files: dict[str, bytes], rig: Rig) -> None:
        from hil.emulator.board import Pico

        self.pico = Pico(image, files, usb=False)
        self.busy_us: list[float] = []
        self.most_heap_bytes = 0
        self._rig = rig
        self._can = Mcp2515Model()
        self._tachometers = [Tachometer(index) for index in range(3)]
        self._sent = {identifier: bytes(new_frame(identifier)) for identifier in (ATO_COMMAND_ID, ATO_CAB_ID)}
        self._desk = self._shifted = self._count = 0
        self._began_us = 0.0
        self.pico.on_output, self.pico.on_spi = self._output_changes, self._exchange
        while not self._began_us:
            self.pico.run(CYCLE_US)
        self._start_us = self._began_us + 2 * CYCLE_US - 1000  # so that it samples early in the bench's cycle
        self.pico.run_until(self._start_us)

    def cycle(self, record: Sequence[int], frames: Sequence[bytes]) -> list[bytes]:
        from hil.emulator.meters import heap_table, heap_used_bytes

        pico, start_us = self.pico, self._start_us
        for tachometer, angle in zip(self._tachometers, self._rig.stimulus.edges, strict=True):
            for time_us, pin, level in tachometer.turn(start_us, angle):
                pico.at(time_us, partial(pico.set_input, pin, level))
        if record[inputs.MARK]:
            pin = ato_pins.BOUNDARY if record[inputs.MARK] == inputs.BOUNDARY else ato_pins.CROSSING
            share = inputs.turned(record[inputs.LATCHED], self._count) / inputs.turned(record[0], self._count)
            for after_us, level in ((0, 1), (100, 0)):
                pico.at(start_us + share * CYCLE_US + after_us, partial(pico.set_input, pin, level))
        self._count, self._desk = record[0], record[inputs.BUTTONS]
        for frame in frames:
            self._can.deliver(frame)
        self._start_us += CYCLE_US
        pico.run_until(self._start_us)
        self.most_heap_bytes = max(self.most_heap_bytes, heap_used_bytes(heap_table(pico)))
        self._sent |= {identifier_of(frame): frame for frame in self._can.take_sent()}
        return list(self._sent.values())

    def close(self) -> None:
        self.pico.power_off()

    def _output_changes(self, pin: int, level: int) -> None:
        if pin == pins.CAN_SELECT:
            self._can.select(not level)
        elif pin == pins.CONTACTS_LOAD and not level:
            self._shifted = self._desk
        elif pin == pins.LED and level:
            self._began_us = self.pico.now_us
        elif pin == pins.LED and self._began_us:
            self.busy_us.append(self.pico.now_us - self._began_us)

    def _exchange(self, byte: int) -> int:
        shifted_out, self._shifted = self._shifted >> 8, self._shifted << 8 & 0xFFFF
        return shifted_out if self.pico.outputs >> pins.CAN_SELECT & 1 else self._can.exchange(byte)


def write_line(path: Path) -> None:
    stops_m = [0, *(FIRST_RUN_M + OTHER_RUNS_M * n for n in range(MOST_STATIONS - 1))]
    stations = [{"name": f"Station {n}", "stop_m": stop_m, "side": "left"} for n, stop_m in enumerate(stops_m, 1)]
    path.write_text(tomli_w.dumps({"station": stations, "gradient": [{"from_m": 50, "permil": -10}]}))


def measure(image: Path, path: Path) -> bool:
    write_line(path)
    line = load_line(path)
    both_ways = [plan_route(Cascade(one_way)) for one_way in (line, line.mirrored())]
    route_map = map_bytes(dict(enumerate(both_ways * MOST_LINES)))
    tables = {"duration_s": 60.0, "line": {"track": str(path)}, "train": TRAIN, "start": {"driver": "ato"}}
    scenario = check_table(tables, "the benchmark", Scenario)
    with Session(scenario, "cpython") as session:
        rig = session.rigs[0]
        driver = rig.driver
        assert isinstance(driver, AtoDriver)
        driver.board = board = EmulatedBoard(image, build_ato_image(route_map, scenario.settings().values()), rig)
        braked = False
        while not (session.is_over or rig.desk.opens_doors):
            braked |= any(row.service_brake or row.emergency_brake for row in session.step())
        calls, resets = driver.logbook.calls, board.pico.watchdog_resets
    worst_ms, heap_kib = max(board.busy_us) / 1000, board.most_heap_bytes / 1024
    print(f"map: {len(route_map) / 1024:.0f} KiB, of which one route {len(both_ways[0].data) / 1024:.0f} KiB")
    print(f"{len(board.busy_us)} cycles: median {median(board.busy_us) / 1000:.1f} ms, worst {worst_ms:.1f} ms")
    print(f"heap at its fullest, with garbage: {heap_kib:.0f} KiB")
    print(*driver.logbook.summary(), sep="\n")
    drove = len(calls) == 1 and abs(calls[0].error_m) < 0.2 and calls[0].jerk_m_s3 < 1 and not braked and not resets
    return drove and worst_ms < CYCLE_US / 1000 and heap_kib < HEAP_KIB


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--image", type=Path, help="the Pico's MicroPython image; else ATP_PICO_UF2")
    try:
        image = find_image(parser.parse_args().image)
        ensure_rebuilt()
        with TemporaryDirectory(prefix="atp-") as folder:
            met = measure(image, Path(folder, "line.toml"))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(f"Targets: 20 ms, {HEAP_KIB} KiB, and a stop as in ATO-1: {'met' if met else 'MISSED'}.")
    print(f"{image.name}, {time.process_time():.0f} s of host CPU.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
