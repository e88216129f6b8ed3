"""The stored memory word on an emulated Pico. With -s it prints the documented figures."""

import json

import pytest

from firmware.pico.memory_store import PATH
from hil.backends.rp2040 import board_files
from hil.core.receiver import Installation
from hil.emulator.board import Pico
from tests.support import settings

BARRED_IN_BLOCK_17 = 18 | 18 << 11
PROBE = """
import sys; sys.path.insert(0, '/atp')
import gc, json, micropython, time
from firmware.memory import Memory
from firmware.pico.memory_store import open_memory
from firmware.systems.sop.fitting import worth_storing
def timed(work, *arguments):
    start = time.ticks_us()
    return work(*arguments), time.ticks_diff(time.ticks_us(), start)
def keep(word):
    micropython.heap_lock()
    memory.keep(word)
    micropython.heap_unlock()
store, open_us = timed(open_memory)
memory = Memory(store, store.word, worth_storing)
"""
REPORT = """
write_us, quiet_us = timed(keep, %d)[1], timed(keep, %d)[1]
print(json.dumps(dict(found=store.word, stale=memory.stale, open_us=open_us, write_us=write_us, quiet_us=quiet_us)))
"""


@pytest.mark.slow
@pytest.mark.req("SUP-7")
def test_one_page_program_keeps_the_word_through_a_power_cut(image):
    files = board_files(Installation((settings(),) * 2))[0]
    del files["/main.py"], files[PATH]
    pico, operations, runs = Pico(image, files), [], []
    pico.on_flash_write = lambda: operations.append(pico.now_us)
    for word in (BARRED_IN_BLOCK_17, 18):
        pico.execute(PROBE)
        operations.clear()
        runs.append(json.loads(pico.execute(REPORT % (word, word))))
        assert len(operations) == 1
        pico.power_cycle()
    print(runs)
    assert [(run["found"], run["stale"]) for run in runs] == [(-1, False), (BARRED_IN_BLOCK_17, False)]
    assert files.items() <= pico.files().items()
