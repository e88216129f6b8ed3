"""Which of SOP's memory words are worth a write, and which can be restored."""

import pytest

from firmware import memory_format
from firmware.bench.stores import MemoryFile
from firmware.memory import Memory
from firmware.memory_format import LOST, NOTHING
from firmware.systems.sop.fitting import worth_storing
from tests.firmware.stand_in_board import Board, Store, word

pytestmark = pytest.mark.req("SUP-7")

PLACED = 1 << 24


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
    memory = Memory(store, store.word, worth_storing)
    assert [memory.keep(now), memory.keep(now)] == [is_written, False]
    assert store.written == [now & 0x10FFFFF] * is_written


def test_distance_counts_from_the_stored_word():
    store = Store()
    memory = Memory(store, store.word, worth_storing)
    for home in range(240, 270):
        memory.keep(word(home % 256))
    assert store.written == [word(240), word(248), word(0), word(8)]


@pytest.mark.parametrize(
    ("stored", "restored"),
    [(word(256), LOST), (word(barred_by=257), LOST), (word(255, barred_by=256), word(255, barred_by=256))],
)
def test_a_word_out_of_range_restores_as_barred(tmp_path, stored, restored):
    memory_format.write(str(tmp_path / "memory"), stored)
    assert Board(tmp_path, MemoryFile(lambda: str(tmp_path))).cycle.channel.restored == restored
