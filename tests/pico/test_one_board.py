"""The drivers and the guard on one emulated Pico with stock MicroPython."""

import math
from functools import partial

import pytest

from comparator import frame
from firmware import records as r
from firmware.crc import words
from firmware.pico import pins
from firmware.systems.sop import far_cab
from firmware.systems.sop.words import TELEGRAM
from hil.backends.rp2040 import board_files
from hil.core.receiver import Installation, Stimulus
from hil.emulator.board import BoardError, Pico
from hil.emulator.card import Card
from hil.emulator.meters import heap_table, heap_used_bytes
from hil.emulator.waveforms import Tachometer
from tests.pico.pio_rig import PioRig
from tests.support import SOP, settings

pytestmark = pytest.mark.slow

PATH = "import sys; sys.path.insert(0, '/atp')\n"
FAILING_MAIN = (
    PATH
    + """
import micropython, time
from firmware.pico import lines, maintenance
def work(watchdog):
    watchdog.feed()
    lines.set_outputs([1, 7, 0, 1], 0)
    micropython.heap_lock()
    time.sleep_ms(100)
    [0] * 100
maintenance.guard(work)
"""
).encode()


@pytest.fixture
def service():
    return board_files(Installation((settings(),) * 2))[0]


@pytest.fixture
def at_prompt(image, service):
    del service["/main.py"]
    return Pico(image, service)


def run_until(pico, happened, most_s):
    end_us = pico.now_us + most_s * 1e6
    while not happened():
        assert pico.now_us < end_us, pico.usb_read()
        pico.run(5000)


def is_cycling(card):
    return card.observer.is_running(card.pico.now_us)


@pytest.mark.req("ODO-1", "ODO-5", "SYS-4")
def test_the_real_driver_loses_no_edge_at_350_kmh_and_runs_the_programs_tested_without_the_image(at_prompt):
    pico = at_prompt
    pico.execute(
        PATH + "from firmware.pico import pio_programs, tachometers\n"
        "from firmware.systems.sop import pico as track\n"
        "inputs = [0] * 11; driver = tachometers.Tachometers()\n"
        "def edges(): driver.sample(inputs); print(*inputs[3:6])"
    )
    for module, name in (("pio_programs", "count_edges"), ("track", "sample_line")):
        ours = getattr(getattr(PioRig(), module), name)
        theirs = pico.execute(f"p = {module}.{name}; print(list(p[0]), p[3] >> 12 & 31, p[4])")
        assert theirs == f"{ours.words} {ours.wrap} {ours.shift}\n"
    per_cycle = 350 / 3.6 * 0.02 / (math.pi * 0.6) * 600
    for index, way in enumerate((1, -1, 0.5)):
        sensor = Tachometer(index)
        for cycle in range(51):
            for time_us, pin, level in sensor.turn(pico.now_us + cycle * 20_000, 0.5 + way * per_cycle * cycle):
                pico.at(time_us, partial(pico.set_input, pin, level))
    pico.run(1_030_000)
    assert pico.execute("edges()").split() == [str(math.floor(0.5 + w * per_cycle * 50) % 65536) for w in (1, -1, 0.5)]


@pytest.mark.req("CMP-5", "SUP-11")
def test_an_exception_drops_the_lines_and_the_watchdog_restarts_a_board_that_still_takes_ctrl_c(image, service):
    pico = Pico(image, service | {"/main.py": FAILING_MAIN})
    for resets in (0, 1):
        run_until(pico, lambda: pico.outputs == pins.FAIL_SAFE, 2)
        assert pico.watchdog_resets == resets
        pico.run(105_000)
        assert pico.outputs == 0
        assert b"MemoryError" in pico.usb_read()
    pico.usb_write(b"\x03")
    pico.run(3e6)
    assert (pico.watchdog_resets, pico.outputs) == (2, 0)
    assert pico.execute("print(6 * 7)") == "42\n"


@pytest.mark.req("SUP-8", "SUP-11")
def test_a_damaged_board_makes_its_log_refuses_takes_relayed_frames_and_stops_for_ctrl_c(image, service):
    del service["/atp/log"]
    service["/atp/settings"] = service["/atp/settings"].replace(b"860", b"861", 1)
    card = Card("A", Pico(image, service), SOP, 1, 0, None)
    pico, ever_high, other_cab = card.pico, set(), far_cab.FarCabLink(1)
    card.on_vout_lines = lambda: ever_high.add(card.clock | card.permits)
    run_until(pico, lambda: is_cycling(card), 6)
    print(f"the first start takes {pico.now_us / 1e6:.1f} s")
    assert len(pico.files()["/atp/log"]) == 128 * 1024
    pico.usb_write(b"import machine; machine.Pin(13, machine.Pin.OUT).on()\r")
    decision = words(SOP.fitting.RECORD_WORDS[2])
    decision[TELEGRAM] = 0x2232418
    for _ in range(8):
        other_cab.prepare(decision)
        card.stimulate(pico.now_us, Stimulus(contacts=r.BUTTON, link=[bytes(other_cab.outgoing)]), 0, ())
        pico.run(20_000)
    sent = card.observer.frame
    assert sent[frame.FLAGS] & frame.REFUSING
    assert sent[frame.MEASUREMENT + 3 : frame.MEASUREMENT + 5].tolist() == [0x2232418, r.BUTTON]

    pico.usb_write(b"\x03")
    pico.run(3e6)
    assert b"maintenance" in pico.usb_read()
    assert (pico.watchdog_resets, pico.outputs & pins.FAIL_SAFE, is_cycling(card)) == (1, 0, False)
    assert not any(ever_high)
    first_sequence = sent[frame.SEQUENCE]
    pico.usb_write(b"\x04")
    run_until(pico, lambda: is_cycling(card), 3)
    assert abs(sent[frame.SEQUENCE] - first_sequence) > 20


@pytest.mark.req("CMP-4")
def test_a_power_cut_while_the_fuse_is_written_leaves_it_whole_or_blown_and_harms_no_file(at_prompt):
    pico, states = at_prompt, []
    before = pico.files()
    pico.on_flash_write = lambda: states.append(pico.files())
    pico.execute(PATH + "from firmware import fuse_file; fuse_file.blow('/atp', 3)")
    fuses = [files.pop("/atp/fuse", None) for files in states]
    assert states == [before] * len(states)
    assert fuses[-1] == b"sop-atp-fuse 1 3\n"
    assert b"" in fuses and set(fuses) <= {None, b"", fuses[-1]}

    pico.execute("import os; os.remove('/atp/fuse')")
    pico.on_flash_write = lambda: "/atp/fuse" in pico.files() and pico.power_off()
    pico.usb_write(b"fuse_file.blow('/atp', 3)\x04")
    run_until(pico, lambda: not pico.powered, 1)
    pico.power_on()
    assert pico.files()["/atp/fuse"] == b""
    assert pico.execute(PATH + "from firmware import fuse_file; print(fuse_file.is_blown('/atp'))") == "True\n"


def test_the_heap_meter_agrees_with_micropython(at_prompt):
    pico = at_prompt
    pico.execute("import gc, time")
    pico.usb_write(
        b"kept = bytearray(30000); gc.collect(); print(gc.mem_alloc()); time.sleep(1); [kept]; time.sleep(1)\x04"
    )
    pico.run(500_000)
    table = heap_table(pico)
    assert heap_used_bytes(table) == int(pico.usb_read().removeprefix(b"OK"))
    pico.run(1e6)
    assert heap_table(pico) != table


def test_a_uart_takes_the_true_time_and_the_crystal_its_error(image):
    pico, sent_us = Pico(image, crystal_ppm=1000), []
    pico.on_uart = lambda uart, byte, sent_at_us: sent_us.append(sent_at_us)
    pico.execute("import machine; uart = machine.UART(0, 1_500_000); uart.write(bytes(101)); uart.flush()")
    assert sent_us[-1] - sent_us[0] == pytest.approx(1000 / 1.5 / 1.001)
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        pico.execute("1 / 0")
