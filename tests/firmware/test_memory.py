"""The stored memory word: what a file restores, and how the cycle shares its page program."""

import pytest

from comparator import trips
from firmware import memory_format
from firmware.bench.stores import MemoryFile
from firmware.memory_format import LOST, NOTHING
from firmware.records import BUTTON, OUT_TRIP
from tests.firmware.stand_in_board import Board, Store, word

pytestmark = pytest.mark.req("SUP-7")

VERSION_1 = b"sop-atp-memory 1" + bytes.fromhex("12920000 ed6d0f01")
IN_FLASH = VERSION_1.ljust(28_416, b"\xff")


def found_in(folder, content):
    (folder / "memory").write_bytes(content)
    return MemoryFile(lambda: str(folder)).word


def test_version_1_opens_and_is_what_is_written(tmp_path):
    assert found_in(tmp_path, IN_FLASH) == found_in(tmp_path, VERSION_1) == word(17, True, barred_by=17)
    memory_format.write(str(tmp_path / "new"), word(17, True, barred_by=17))
    assert (tmp_path / "new").read_bytes() == VERSION_1


@pytest.mark.parametrize("whole", [VERSION_1, IN_FLASH], ids=["virtual", "flash"])
def test_every_wrong_bit_and_every_cut_restores_as_barred(tmp_path, whole):
    flipped = [whole[:at] + bytes([whole[at] ^ 1 << bit]) + whole[at + 1 :] for at in range(24) for bit in range(8)]
    cut = [whole[:size] for size in (*range(24), len(whole) - 1)]
    assert {found_in(tmp_path, content) for content in flipped + cut} == {LOST}


def test_only_a_missing_file_is_nothing_stored(tmp_path):
    assert MemoryFile(lambda: str(tmp_path)).word == NOTHING
    (tmp_path / "memory").mkdir()
    assert MemoryFile(lambda: str(tmp_path)).word == LOST


def test_the_word_goes_before_the_record_and_each_has_a_cycle_of_its_own(tmp_path):
    board = Board(tmp_path, Store())
    assert board.run(LOST) == 1 and (board.store.written, board.records) == ([LOST], [])
    assert [board.run(word(1), BUTTON), board.run(word(1)), *(board.run(word(1)) for _ in range(3))] == [1, 1, 1, 1, 0]
    assert board.recorded_cycles() == [0, 1, 2]


def test_no_record_is_lost_if_both_change_in_every_cycle(tmp_path):
    board = Board(tmp_path, Store())
    programs = [board.run(word(8 * min(number, 9)), BUTTON * (number % 2 or number > 9)) for number in range(14)]
    assert programs == [1, 1, 1, *[2] * 7, 1, 1, 1, 0]
    assert board.recorded_cycles() == list(range(10))


def test_a_board_refuses_until_a_failed_store_is_marked_and_records_that(tmp_path):
    board = Board(tmp_path, Store(word(1)))
    board.store.works = False
    assert {board.run(word(1, barred_by=1)) for _ in range(10)} == {1}
    assert board.cycle.outputs[OUT_TRIP] == trips.DAMAGED and board.recorded_cycles() == [0, 1]
    board.store.works = True
    assert [board.run(word(1)), board.run(word(20)), board.run(word(40))] == [1, 1, 0]
    assert board.store.written[-1] == LOST and board.cycle.outputs[OUT_TRIP] == trips.LINK_SILENT


def test_a_board_without_a_store_refuses_from_the_start(tmp_path):
    store = Store(LOST)
    store.usable = store.works = False
    board = Board(tmp_path, store)
    board.run(LOST)
    assert board.cycle.outputs[OUT_TRIP] == trips.DAMAGED
