"""Settings and the fuse, as they are stored."""

import pytest

from comparator import frame, trips
from firmware import fuse_file, settings
from firmware.records import OUT_CLOCKING, OUT_TRIP
from tests.firmware.stand_in_board import Board, Store

STORED = "sop-atp-settings 1 860 855 850 80 90 1 7c84\n"
METRO = (860, 860, 860, 80, 90, 1, 0, 3, 50)
FAST = (920, 920, 920, 80, 350, 2, 15, 6, 25)


def test_stored_settings_open():
    assert settings.from_text(STORED) == (860, 855, 850, 80, 90, 1, 0, 3, 50)


@pytest.mark.parametrize(
    ("values", "released"),
    [
        (METRO[:6], "sop-atp-settings 1 860 860 860 80 90 1 0026\n"),
        ((600, 600, 600, 60, 20, 2), "sop-atp-settings 1 600 600 600 60 20 2 b284\n"),
        ((1000, 1000, 1000, 100, 100, 3), "sop-atp-settings 1 1000 1000 1000 100 100 3 4c53\n"),
    ],
)
def test_a_vehicle_of_version_1_is_written_and_compared_as_release_0_1_0_did(values, released):
    values += (0, 3, 50)
    assert settings.to_text(values) == released and settings.from_text(released) == values
    assert settings.checksum(values) == int(released[-5:], 16)


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize(("at", "value"), [(4, 101), (4, 350), (6, 1), (6, 15), (7, 4), (7, 40), (8, 10), (8, 100)])
def test_any_other_vehicle_is_written_in_version_2(at, value):
    values = (*METRO[:at], value, *METRO[at + 1 :])
    text = settings.to_text(values)
    assert text == f"sop-atp-settings 2 {' '.join(map(str, values))} {settings.checksum(values):04x}\n"
    assert settings.from_text(text) == values and settings.checksum(values) != settings.checksum(METRO)


@pytest.mark.req("SUP-11", "SYS-1")
@pytest.mark.parametrize(("system", "trip"), [(0, trips.LINK_SILENT), (1, trips.DAMAGED), (15, trips.DAMAGED)])
def test_the_settings_of_another_system_make_a_board_damaged(tmp_path, system, trip):
    board = Board(tmp_path, Store(), (*METRO[:6], system, 3, 50))
    for memory in range(0, 100, 10):
        board.run(memory)
    cycle = board.cycle
    assert (cycle.outputs[OUT_TRIP], cycle.outputs[OUT_CLOCKING]) == (trip, 0)
    assert bool(cycle.mine[frame.FLAGS] & frame.REFUSING) == bool(cycle.can_count) == (trip == trips.DAMAGED)
    assert cycle.wiring == (settings.BOTH if system else settings.PARALLEL)  # by which the port picks its drivers


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize("stored", [STORED, settings.to_text(FAST)], ids=["version 1", "version 2"])
def test_every_changed_or_missing_character_of_the_settings_is_found(stored):
    changed = [
        stored[:at] + chr(ord(stored[at]) ^ 1 << bit) + stored[at + 1 :]
        for at in range(len(stored))
        for bit in range(7)
    ]
    cut = [stored[:size] for size in range(len(stored))]

    assert {settings.from_text(text) for text in changed + cut} == {None}


@pytest.mark.parametrize(("at", "value"), [(2, 1001), (4, 351), (6, 16), (7, 2), (7, 41), (8, 9), (8, 101)])
def test_settings_out_of_range_are_damaged_whatever_their_checksum(at, value):
    assert settings.from_text(settings.to_text((*METRO[:at], value, *METRO[at + 1 :]))) is None


@pytest.mark.req("CMP-4")
@pytest.mark.parametrize("content", ["sop-atp-fuse 1 3\n", "sop-a", ""])
def test_any_fuse_file_is_a_blown_fuse(tmp_path, content):
    assert not fuse_file.is_blown(str(tmp_path))
    (tmp_path / "fuse").write_text(content)

    assert fuse_file.is_blown(str(tmp_path))


@pytest.mark.req("CMP-4")
def test_a_state_folder_that_cannot_be_read_counts_as_blown(tmp_path):
    (tmp_path / "file").touch()

    assert fuse_file.is_blown(str(tmp_path / "file"))
