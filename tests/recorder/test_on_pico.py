"""The flash store and the CAN driver on the emulated Pico's stock image. With -s it prints the documented figures."""

import json
import os
from pathlib import Path

import pytest

from firmware.pico.pins import CAN_SELECT
from firmware.records import DOORS_CLOSED
from firmware.systems.sop.words import CAB_ID
from firmware.tiu import ORDERS_ID, identifier_of
from hil.boards.modules import compiled, imported_modules
from hil.recorder import read_log
from hil.tiu.computer import TrainComputer
from hil.tiu.mcp2515_model import Mcp2515Model

MODULES = "recorder pico.pins pico.log_store pico.mcp2515 systems.sop.fitting"
USERS_FILE = bytes(range(256)) * 40 + b"\xff" * 9000


@pytest.mark.slow
@pytest.mark.req("REC-1", "TIU-1")
@pytest.mark.skipif("ATP_PICO_UF2" not in os.environ, reason="ATP_PICO_UF2 does not name a MicroPython image")
def test_records_reach_the_flash_and_frames_the_bus_without_allocating():
    sources = imported_modules(f"firmware.{name}" for name in MODULES.split()).values()
    files = {f"/{path}": content for path, content in map(compiled, sources)}
    board = pytest.importorskip("hil.emulator.board")
    pico = board.Pico(Path(os.environ["ATP_PICO_UF2"]), {**files, "/notes": USERS_FILE})
    chip, computer, sent = Mcp2515Model(), TrainComputer(), []

    def on_output(pin, level):
        if pin == CAN_SELECT:
            chip.select(not level)
            for frame in chip.take_sent():
                sent.append(identifier_of(frame))
                if sent[-1] == CAB_ID + 1:
                    chip.deliver(computer.status(DOORS_CLOSED)[0])

    pico.on_output, pico.on_spi = on_output, chip.exchange
    figures = json.loads(pico.execute(Path(__file__).with_name("pico_probe.py").read_text(), timeout_us=20e6))
    print(figures)
    pico.power_off()

    log = read_log(pico.files()["/atp/log"], "log")
    assert [entry.value for entry in log.entries if entry.event == "step"] == ["60", "0p", *map(str, range(1, 20))]
    assert not log.damaged and pico.files()["/notes"] == USERS_FILE
    assert sent == [ORDERS_ID + 1, CAB_ID + 1] * 20 and not chip.violations
    assert figures["contacts"] == DOORS_CLOSED and figures["quiet_can_us"] < 600
