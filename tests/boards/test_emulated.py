"""The commands and the `serial` back end against stock MicroPython in emulated Picos, through their USB ports."""

import os
from pathlib import Path

import pytest

from firmware.pico import pins
from hil.backends import serial as serial_backend
from hil.boards import console
from hil.boards.images import build_image
from hil.boards.maintenance import read_file
from hil.boards.store import load_image
from tests.boards.desk import ROOT, EmulatedBoard
from tests.support import settings

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("ATP_PICO_UF2"), reason="ATP_PICO_UF2 does not name a MicroPython image"),
]

VEHICLE = settings()
FUSE = b"sop-atp-fuse 1 3\n"
OWN = {"/notes.txt": b"mine", "/atp/notes.txt": b"mine too"}


@pytest.fixture
def new_pico():
    pytest.importorskip("rp2040py")
    from hil.emulator.board import Pico

    return lambda files: Pico(Path(os.environ["ATP_PICO_UF2"]), files)


@pytest.fixture
def emulated(new_pico, switch_on, tmp_path, monkeypatch):
    """Plugs in a Pico that holds some files. The host waits longer, as the emulator is slower than a board."""
    for module, name in (
        (console, "STOP"),
        (console, "ANSWER"),
        (serial_backend, "ANSWER"),
        (serial_backend, "GREETING"),
    ):
        monkeypatch.setattr(module, f"{name}_WITHIN_S", 300)
    monkeypatch.setattr(console, "_KNOCK_S", 3)

    def emulated(name, files):
        board = EmulatedBoard(tmp_path / name, new_pico(files))
        board.wait_until(lambda: board.cable.fd is not None, 2)
        return switch_on(board)

    return emulated


def files_of(board):
    with board.lock:
        return board.pico.files()


def await_watchdog(board):
    board.wait_until(lambda: board.pico.chip.mcu.watchdog.read_uint32(0) >> 30 & 1, 5)


def await_restart(board, resets):
    board.wait_until(lambda: board.pico.watchdog_resets >= resets and board.cable.fd is not None, 2)


@pytest.mark.req("SUP-11", "CMP-4")
def test_a_board_is_flashed_twice_in_a_row_the_second_time_with_its_watchdog_on(emulated, atp):
    board = emulated("a", OWN | {"/atp/fuse": FUSE})
    atp("build", "-o", "first")
    atp("build", "-o", "second", "--vehicle", ROOT / "examples/vehicle.toml")
    first = atp("flash", "first", "--only", "a", "--port", board.url)
    assert first.status == 0, first.err
    assert load_image(Path("first"), "a", "service").items() <= files_of(board).items()
    await_restart(board, 1)
    await_watchdog(board)
    with board.lock:
        board.pico.run(100_000)
        log = board.pico.files()["/atp/log"].rstrip(b"\xff")
    assert len(log) > 16

    second = atp("flash", "second", "--only", "a", "--port", board.url)
    assert second.status == 0, second.err
    files = files_of(board)
    assert files.pop("/atp/log").startswith(log)
    assert files.pop("/atp/memory").startswith(b"sop-atp-memory 1")
    assert files == load_image(Path("second"), "a", "service") | OWN | {"/atp/fuse": FUSE}
    await_restart(board, 3)
    await_watchdog(board)


@pytest.mark.req("SUP-11")
def test_a_copy_cut_half_way_leaves_a_board_that_drives_nothing_and_can_be_flashed(emulated, atp):
    board = emulated("a", build_image("a", "bench", VEHICLE))
    pico, writes = board.pico, []

    def cut():
        writes.append(pico.now_us)
        if len(writes) == 100:
            pico.power_off()

    pico.on_flash_write = cut
    atp("build")
    result = atp("flash", "--only", "b", "--bench", "--port", board.url)
    assert result.status == 2 and "The copy is not complete" in result.err
    image = load_image(Path("build/images"), "b", "bench")
    copied = [path for path, content in files_of(board).items() if "channel_b" in path and content == image[path]]
    assert 0 < len(copied) < len([path for path in image if "channel_b" in path])

    driven = []
    with board.lock:
        pico.on_output = lambda pin, level: driven.append(pin) if pins.FAIL_SAFE >> pin & 1 else None
        pico.power_on()
        assert pico.execute("import sys; print('channel_b' in sys.modules)") == "False\n"
    await_restart(board, 0)
    assert not driven
    assert atp("flash", "--only", "b", "--bench", "--port", board.url).status == 0
    assert files_of(board) == image


@pytest.mark.req("CMP-4", "SUP-11", "REC-1")
def test_status_fuse_reset_and_reading_a_file(emulated, atp):
    data = bytes(range(256)) * 30
    board = emulated("b", build_image("b", "bench", VEHICLE) | {"/atp/fuse": FUSE, "/atp/log": data})
    status = atp("status", "--port", board.url)
    assert status.status == 1
    for words in ("board B, bench image", "MicroPython 1.25", "intact", "wheels 860/860/860", "BLOWN (link_silent)"):
        assert words in status.out
    await_restart(board, 1)
    assert "fuse reset" in atp("reset-fuse", "--port", board.url).out
    assert "/atp/fuse" not in files_of(board)
    await_restart(board, 2)
    assert read_file(board.url, "/atp/log") == data


@pytest.mark.req("SUP-3", "CMP-4")
def test_the_serial_back_end_passes_a_scenario_on_two_boards(emulated, atp, tmp_path):
    a, b = (emulated(channel, build_image(channel, "bench", VEHICLE) | {"/atp/fuse": FUSE}) for channel in "ab")
    scenario = tmp_path / "stop.toml"
    scenario.write_text("""
        duration_s = 1.6
        start = { step = 35, driver = "power" }
        event = [{ at_s = 1.2, step = "0n" }]
        expect = [
            { to_s = 1.2, always = { traction_cut = false, emergency_brake = false } },
            { from_s = 1.4, always = { traction_cut = true, permitted_kmh = 0 } },
        ]
    """)
    outputs = ("--trace", "serial.csv", "--recorder-log", "serial.log")
    result = atp("run", scenario, "--backend", "serial", "--port", a.url, "--port", b.url, *outputs)
    assert result.status == 0, result.out + result.err
    atp("run", scenario, "--backend", "cpython", "--trace", "cpython.csv", "--recorder-log", "cpython.log")
    for suffix in ("csv", "log"):
        assert Path(f"serial.{suffix}").read_bytes() == Path(f"cpython.{suffix}").read_bytes()
    assert files_of(a)["/atp/fuse"] == files_of(b)["/atp/fuse"] == FUSE
    assert a.pico.outputs == b.pico.outputs == 0


@pytest.mark.req("CMP-4")
def test_a_power_cut_at_any_point_of_the_fuses_write_leaves_it_whole_or_blown_and_harms_no_file(new_pico):
    from hil.emulator import flash

    image = build_image("a", "bench", VEHICLE)
    del image["/main.py"]
    pico = new_pico(image)
    pico.execute("import sys; sys.path.insert(0, '/atp'); from firmware import fuse_file")
    states = [bytes(pico.chip.mcu.flash[: flash.SIZE])]

    def note_states():
        before, after = states[-1], bytes(pico.chip.mcu.flash[: flash.SIZE])
        sector = next((at for at in range(0, flash.SIZE, 4096) if before[at : at + 4096] != after[at : at + 4096]), 0)
        changed = [at for at in range(sector, sector + 4096) if before[at] != after[at]]
        torn = changed[:: max(len(changed) // 16, 1)]
        states.extend([*(after[:at] + before[at:] for at in torn), after])

    pico.on_flash_write = note_states
    pico.execute("fuse_file.blow('/atp', 3)")
    fuses = []
    for state in states:
        files = flash.stored_files(state)
        fuses.append(files.pop("/atp/fuse", None))
        assert files == image
    assert list(dict.fromkeys(fuses)) == [None, b"", FUSE]
    assert None not in fuses[fuses.index(b"") :]
