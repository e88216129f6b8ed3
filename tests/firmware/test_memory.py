"""The stored memory word: when it is written, what a file restores, and how the cycle shares its page program."""

from types import SimpleNamespace

import pytest

from comparator import trips
from firmware import memory_format
from firmware.bench.stores import MemoryFile
from firmware.cycle import Cycle
from firmware.memory import Memory
from firmware.memory_format import LOST, NOTHING, PLACED
from firmware.records import IN_CONTACTS, IN_EDGES, OUT_TRIP, P20
from hil.core.vehicle import Vehicle
from tests.firmware import stand_in_channel

pytestmark = pytest.mark.req("SUP-7")

VERSION_1 = b"sop-atp-memory 1" + bytes.fromhex("12920000 ed6d0f01")
IN_FLASH = VERSION_1.ljust(28_416, b"\xff")


def word(home=-1, active=False, reverse=False, barred_by=-1):
    return home + 1 | active << 9 | reverse << 10 | barred_by + 1 << 11


class Store:
    usable, nearly_full, works = True, False, True

    def __init__(self, stored=NOTHING):
        self.word, self.written = stored, []

    def write(self, new):
        self.written.append(new)
        if not self.works:
            raise OSError
        return True


@pytest.mark.parametrize(
    ("stored", "now", "is_written"),
    [
        (NOTHING, word(), False),
        (NOTHING, word(0), True),
        (word(255), word(), True),
        (word(5), word(5, active=True), False),
        (word(5), word(5) | 3 << 20, False),
        (word(5), word(5, reverse=True), True),
        (word(5), word(12), False),
        (word(5), word(13) | 1 << 20, True),
        (word(5), word(254), False),
        (word(5), word(253), True),
        (word(252), word(3), False),
        (word(252), word(4), True),
        (word(), word(barred_by=0), True),
        (word(barred_by=255), word(), True),
        (word(barred_by=255), word(barred_by=6), False),
        (word(barred_by=255), word(barred_by=7), True),
        (word(barred_by=255), word(barred_by=256), True),
        (LOST, word(barred_by=256), False),
        (LOST, word(), True),
        (word(5), word(5) | PLACED, True),
        (word(5) | PLACED, word(5), True),
        (word(5) | PLACED, word(6) | PLACED, True),
        (word(5, barred_by=5) | PLACED, word(5, active=True, barred_by=6) | PLACED, False),
    ],
)
def test_what_causes_a_write(stored, now, is_written):
    store = Store(stored)
    memory = Memory(store)
    assert [memory.keep(now), memory.keep(now)] == [is_written, False]
    assert store.written == [now & 0x10FFFFF] * is_written


def test_distance_counts_from_the_stored_word():
    store = Store()
    memory = Memory(store)
    for home in range(240, 270):
        memory.keep(word(home % 256))
    assert store.written == [word(240), word(248), word(0), word(8)]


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


@pytest.mark.parametrize("impossible", [word(256), word(barred_by=257)])
def test_a_word_out_of_range_restores_as_barred(tmp_path, impossible):
    memory_format.write(str(tmp_path / "memory"), impossible)
    assert MemoryFile(lambda: str(tmp_path)).word == LOST


def test_only_a_missing_file_is_nothing_stored(tmp_path):
    assert MemoryFile(lambda: str(tmp_path)).word == NOTHING
    (tmp_path / "memory").mkdir()
    assert MemoryFile(lambda: str(tmp_path)).word == LOST


class Board:
    def __init__(self, folder, store):
        self.store, self.records = store, []
        log = SimpleNamespace(last_power_up=0, nearly_full=False, append=lambda each: self.records.append(bytes(each)))
        self.cycle = Cycle(stand_in_channel, Vehicle().values(), str(folder), log, store, 0)

    def run(self, memory, contacts=0):
        """One cycle. Gives the number of page programs that a Pico would make."""
        cycle, before = self.cycle, len(self.records + self.store.written)
        cycle.inputs[IN_EDGES], cycle.inputs[IN_CONTACTS] = memory, contacts
        cycle.measure()
        cycle.decide(False, 0)
        cycle.report()
        cycle.store()
        return len(self.records + self.store.written) - before

    def recorded_cycles(self):
        return [int.from_bytes(record[2:6], "little") for record in self.records]


def test_the_word_goes_before_the_record_and_each_has_a_cycle_of_its_own(tmp_path):
    board = Board(tmp_path, Store())
    assert board.run(LOST) == 1 and (board.store.written, board.records) == ([LOST], [])
    assert [board.run(word(1), P20), board.run(word(1)), *(board.run(word(1)) for _ in range(3))] == [1, 1, 1, 1, 0]
    assert board.recorded_cycles() == [0, 1, 2]


def test_no_record_is_lost_if_both_change_in_every_cycle(tmp_path):
    board = Board(tmp_path, Store())
    programs = [board.run(word(8 * min(number, 9)), P20 * (number % 2 or number > 9)) for number in range(14)]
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
