"""`atp flash`, `atp status` and `atp reset-fuse` on models of the raw REPL. test_emulated.py has the real one."""

import errno
import shutil
from pathlib import Path

import pytest

from firmware.pico.integrity import checked_settings
from hil.boards import console
from hil.boards.console import stopped
from hil.boards.flashing import flash
from hil.boards.images import build_image
from hil.boards.maintenance import read_file
from hil.boards.manifest import with_manifest
from hil.boards.ports import Port
from hil.errors import InputError
from tests.boards.desk import ROOT
from tests.support import settings

VEHICLE = settings()
STATE = {"/atp/fuse": b"sop-atp-fuse 1 14\n", "/atp/log": b"log", "/atp/memory": b"memory"}
OWN = {"/boot.py": b"#", "/lib/mine.py": b"#", "/atp/notes.txt": b"mine"}


def image(channel, kind="service", vehicle=VEHICLE):
    return build_image(channel, kind, vehicle)


@pytest.fixture
def flashed(pair):
    for board, channel in zip(pair, "ab", strict=True):
        board.put(image(channel))
    return pair


@pytest.mark.long
def test_flash_needs_no_arguments(pair, atp):
    result = atp("flash")
    assert result.status == 0 and result.out.count("verified") == 2
    assert [board.files() for board in pair] == [image("a"), image("b")]
    assert [board.restarts for board in pair] == [1, 1]


@pytest.mark.req("CMP-1", "CMP-4")
@pytest.mark.long
def test_swapping_channels_leaves_nothing_of_the_old_one_and_keeps_state_and_the_users_files(flashed, atp):
    a, b = flashed
    a.put(STATE | OWN)
    result = atp("flash", "--bench", "--port", b.url, "--port", a.url)
    assert result.status == 0 and "BLOWN (decision_differs)" in result.out
    assert (a.files(), b.files()) == (image("b", "bench") | STATE | OWN, image("a", "bench"))
    assert not (a.root / "atp/channel_a").exists()


@pytest.mark.req("CMP-1", "CMP-4")
@pytest.mark.long
def test_flashing_over_an_image_of_the_flat_layout_leaves_none_of_its_files(pair, atp):
    """Release 0.1.0 had an `__init__` in each package, and no folder for a system."""
    shared = "comparator/__init__ comparator/gate firmware/__init__ firmware/cycle firmware/far_cab"
    shared += " firmware/pico/__init__ firmware/pico/loop_input firmware/pico/viper"
    for board, channel in zip(pair, "ab", strict=True):
        names = [*shared.split(), *(f"channel_{channel}/{name}" for name in ("__init__", "channel", "track"))]
        files = {f"/atp/{name}.mpy": b"M" for name in names} | {"/main.py": b"old"}
        files["/atp/settings"] = b"sop-atp-settings 1 860 860 860 80 90 1 0026\n"
        board.put(with_manifest(files, channel, "service", "0.1.0") | STATE | OWN)
    assert atp("status").out.count("program   intact") == 2
    result = atp("flash", "--system", "sop")
    assert result.status == 0 and "it was" not in result.out and "damaged" not in result.err
    assert [board.files() for board in pair] == [image(channel) | STATE | OWN for channel in "ab"]
    assert [checked_settings(f"{board.root}/atp") for board in pair] == [VEHICLE] * 2


@pytest.mark.long
def test_boards_that_are_found_keep_their_channels_and_what_is_right_is_not_written(pair, atp):
    pair[0].put(image("b"))
    pair[1].put(image("a"))
    assert atp("flash").status == 0
    assert [board.changes for board in pair] == [0, 0]


@pytest.mark.req("CMP-4")
@pytest.mark.long
def test_running_boards_are_stopped_together_and_get_the_last_build(flashed, atp):
    for board in flashed:
        board.running = True
    atp("build", "--vehicle", ROOT / "examples/vehicle.toml")
    a_stopped = []
    flashed[0].on_write = lambda path, data: a_stopped.append(flashed[1].stopped_at) or data
    result = atp("flash")
    assert a_stopped and all(a_stopped)
    assert "vehicle   wheels 860/856/858" in result.out and "it was    wheels 860/860/860" in result.out
    assert [checked_settings(f"{board.root}/atp") for board in flashed] == [(860, 856, 858, 80, 90, 1, 0, 3, 50)] * 2


@pytest.mark.parametrize("path", ["/main.py", "/atp/comparator/gate.py", "/atp/firmware/systems/__init__.py"])
@pytest.mark.long
def test_a_file_of_the_users_stops_the_flash_before_any_change_or_is_set_aside(flashed, atp, path):
    own = {path: b"mine", f"{path}.before-atp": b"older"}
    flashed[1].put(own)
    arguments = ("flash", "--vehicle", ROOT / "examples/vehicle.toml")
    refused = atp(*arguments)
    assert refused.status == 2 and f"{flashed[1].url}: {path} was not put there by atp" in refused.err
    assert [(board.changes, board.restarts) for board in flashed] == [(0, 1), (0, 1)]
    result = atp(*arguments, "--set-aside")
    assert f"your {path} is now {path}.before-atp-2" in result.err
    files = flashed[1].files()
    assert (files[f"{path}.before-atp"], files[f"{path}.before-atp-2"]) == (b"older", b"mine")
    assert checked_settings(f"{flashed[1].root}/atp")


@pytest.mark.req("SUP-11")
@pytest.mark.long
def test_a_cut_at_each_change_leaves_no_program_that_starts_and_the_next_flash_ends_the_job(pair, monkeypatch):
    monkeypatch.setattr(console, "_KNOCK_S", 0.1)
    old = with_manifest({"/main.py": b"old", "/atp/a/x": b"1", "/atp/both": b"2"}, "a", "service", "1")
    new = with_manifest({"/main.py": b"new", "/atp/b/y": b"3" * 4000, "/atp/both": b"4"}, "b", "service", "1")
    board = pair[0]

    def attempt():
        with stopped([Port(board.url)]) as (stopped_board,):
            flash({stopped_board: new}, False, lambda message: None)

    board.put(old)
    attempt()
    for cut in range(1, board.changes):
        shutil.rmtree(board.root)
        board.put(old | STATE)
        board.changes_left = cut
        with pytest.raises(InputError, match="stopped answering.*run `atp flash` again"):
            attempt()
        assert board.cable.plugged.wait(60)
        assert "/main.py" not in board.files()
        attempt()
        assert board.files() == new | STATE
    assert cut > 10


@pytest.mark.long
def test_if_one_board_reads_back_wrong_neither_starts(flashed, atp):
    flashed[1].on_write = lambda path, data: data[::-1] if path == "/atp/settings" else data
    result = atp("flash", "--vehicle", ROOT / "examples/vehicle.toml")
    assert result.status == 2 and f"{flashed[1].url}: /atp/settings reads back wrong" in result.err
    assert not any("/main.py" in board.files() for board in flashed)


def test_a_full_flash_is_named(pair, atp):
    def full(path, data):
        raise OSError(errno.ENOSPC, "")

    pair[0].on_write = full
    assert "the board's flash is full" in atp("flash").err


@pytest.mark.parametrize(
    "key, value, message",
    [
        ("version", (1, 24, 1, ""), "MicroPython 1.24.1 on Raspberry Pi Pico with RP2040 is too old"),
        ("_machine", "Raspberry Pi Pico2 with RP2350", "is not a Raspberry Pi Pico with an RP2040"),
        ("_mpy", 0x1007, "cannot load"),
        ("_mpy", 0x1206, "cannot load"),
    ],
)
def test_the_wrong_micropython_is_refused_before_any_change(pair, atp, key, value, message):
    setattr(pair[1].implementation, key, value)
    result = atp("flash")
    assert result.status == 2 and message in result.err
    assert [board.changes for board in pair] == [0, 0]


@pytest.mark.long
@pytest.mark.parametrize(
    "spoil, arguments, message",
    [
        (lambda: None, ["nowhere"], "nowhere/a-service: no image here"),
        (lambda: None, ["build/images", "--vehicle", "v.toml"], "not both"),
        (lambda: None, ["build/images", "--system", "sop"], "give a folder or --system, not both"),
        (lambda: None, ["--system", "sopp"], 'did you mean "sop"'),
        (lambda: None, ["--only", "c"], "use a or b"),
        (lambda: Path("build/images/b-service/atp/settings").write_text(""), [], "b-service/atp/settings has changed"),
        (lambda: Path("build/images/a-service/main.py").unlink(), [], "a-service/main.py is missing"),
        (
            lambda: shutil.copytree("build/images/a-service", "build/images/b-service", dirs_exist_ok=True),
            [],
            "not the service image of board B",
        ),
    ],
)
def test_bad_images_are_refused_before_a_board_is_looked_for(atp, spoil, arguments, message):
    atp("build")
    spoil()
    result = atp("flash", *arguments)
    assert result.status == 2 and message in result.err


@pytest.mark.long
def test_status_of_a_good_pair_changes_nothing(flashed, atp):
    result = atp("status")
    assert result.status == 0
    assert "board A, service image" in result.out and result.out.count("program   intact") == 2
    assert [(board.changes, board.restarts) for board in flashed] == [(0, 1), (0, 1)]


@pytest.mark.long
@pytest.mark.req("SUP-11", "CMP-4")
@pytest.mark.parametrize(
    "files, message",
    [
        (lambda: {"/atp/channel_b/sop/track.mpy": b"M"}, "DAMAGED: /atp/channel_b/sop/track.mpy has changed"),
        (lambda: {"/atp/channel_b/__init__.mpy": b"M"}, "DAMAGED: /atp/channel_b/__init__.mpy would run"),
        (lambda: {"/atp/settings": b"\xff"}, "vehicle   missing or damaged"),
        (lambda: {"/atp/manifest": b"\xff"}, "no image; run `atp flash`"),
        (lambda: {"/atp/fuse": b""}, "BLOWN (unknown cause)"),
        (lambda: image("a"), "one of each channel"),
        (lambda: image("b", "bench"), "different kinds"),
        (lambda: image("b", vehicle=(900, *VEHICLE[1:])), "vehicle settings differ"),
    ],
)
def test_status_says_why_boards_would_refuse_to_work(flashed, atp, files, message):
    flashed[1].put(files())
    result = atp("status")
    assert result.status == 1 and message in result.out


@pytest.mark.long
@pytest.mark.req("CMP-4")
def test_reset_fuse_removes_the_fuse_and_nothing_else(flashed, atp):
    a, b = flashed
    b.put(STATE)
    result = atp("reset-fuse")
    assert result.out == f"{a.url}: the fuse is not blown\n{b.url}: fuse reset; it was blown (decision_differs)\n"
    assert b.files() == image("b") | {"/atp/log": b"log", "/atp/memory": b"memory"}


@pytest.mark.long
@pytest.mark.req("REC-1", "CMP-4")
def test_reading_one_boards_file_stops_its_partner_too(flashed):
    a, b = flashed
    content = bytes(range(256)) * 30
    a.put({"/atp/log": content})
    a.running = b.running = True
    assert read_file(a.url, "/atp/log") == content
    assert abs(a.stopped_at - b.stopped_at) < 3 and b.restarts == 1
    with pytest.raises(InputError, match="has no /atp/log"):
        read_file(b.url, "/atp/log")


@pytest.mark.req("ATO-4")
@pytest.mark.long
def test_ato_is_built_with_its_lines_and_goes_on_a_third_board(flashed, atp):
    a, third = flashed
    assert "atp build --line" in atp("flash", "--only", "ato", "--port", third.url).err
    built = atp("build", "--line", "junction")
    assert built.status == 0 and "wiring both" in built.out and "ATO's line 0: junction" in built.out
    result = atp("flash", "--only", "ato", "--port", third.url)
    assert result.status == 0 and "board ATO, service image" in result.out
    assert "/atp/map" in third.files() and not [path for path in third.files() if "channel_" in path]
    refused = atp("flash")
    assert refused.status == 2 and "this is board ATO" in refused.err
    assert a.files() == image("a")


def test_ato_needs_a_vehicle_with_can(atp):
    Path("vehicle.toml").write_text('wiring = "parallel"')
    result = atp("build", "--vehicle", "vehicle.toml", "--line", "junction")
    assert result.status == 2 and "vehicle.toml, wiring" in result.err and not Path("build").exists()
