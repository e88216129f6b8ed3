"""Runs on MicroPython: the memory word's flash store on real LittleFS. Usage: memory_probe.py CASE."""

import os
import sys

import micropython
from flash_probe import USERS_FILE, mount, new_board, read, write

from firmware.memory import Memory
from firmware.memory_format import FLASH_BYTES, HEADER, LOST, NOTHING
from firmware.pico.memory_store import PATH, FlashMemory
from firmware.systems.sop.fitting import worth_storing

FREE, BARRED = 18, 18 | 18 << 11


def store_of(flash, in_haste=False):
    mount(flash)
    return FlashMemory(flash, PATH, in_haste)


def memory_in(store):
    return Memory(store, store.word, worth_storing)


def alternate(flash, count, in_haste=False):
    """Powers up, and stores FREE, BARRED, FREE and so on. Gives the number of pages programmed."""
    memory = memory_in(store_of(flash, in_haste))
    erases, programs = flash.erases, flash.programs
    micropython.heap_lock()
    for number in range(count):
        memory.keep(BARRED if number % 2 else FREE)
    micropython.heap_unlock()
    assert flash.erases == erases and not memory.stale
    return flash.programs - programs


def power_cycles(flash):
    assert store_of(flash).word == store_of(flash).word == NOTHING
    erases = flash.erases
    assert alternate(flash, 2) == 2 and store_of(flash).word == BARRED
    assert alternate(flash, 301) == 301 and store_of(flash).word == FREE
    assert flash.erases == erases


def room_for_a_day(flash):
    alternate(flash, 382)  # the most that is not renewed
    erases = flash.erases
    assert alternate(flash, 3001) == 3001 and flash.erases == erases
    assert store_of(flash).word == FREE and flash.erases > erases
    assert store_of(flash).word == FREE and len(read(PATH).rstrip(b"\xff")) == 24


def full(flash):
    assert 3400 < alternate(flash, 4001) < 3550
    assert store_of(flash, in_haste=True).word == LOST
    assert alternate(flash, 1) == 1 and store_of(flash).word == FREE


def no_renewal_after_the_watchdog(flash):
    alternate(flash, 3001)
    erases = flash.erases
    assert store_of(flash, in_haste=True).word == FREE and flash.erases == erases


def torn(flash):
    alternate(flash, 1)
    at = bytes(flash.data).index(HEADER) + len(HEADER) + 8
    before = bytes(flash.data)
    memory_in(store_of(flash)).keep(FREE + 8)
    whole = bytes(flash.data[at : at + 8])
    for count in range(1, 8):
        for slot in (whole[:count] + b"\xff" * (8 - count), b"\xff" * count + whole[count:]):
            flash.data[:] = before
            flash.data[at : at + 8] = slot
            assert store_of(flash).word == LOST
    assert alternate(flash, 1) == 1 and store_of(flash).word == FREE


def a_program_that_takes_nothing(flash):
    memory = memory_in(store_of(flash))
    memory.keep(FREE)
    flash.budget = 0
    for _ in range(5000):
        assert memory.keep(BARRED) and memory.stale
    flash.budget = -1
    assert memory.keep(FREE) and not memory.stale and not memory.keep(FREE + 8)
    assert store_of(flash).word == LOST


def unknown_version(flash):
    write(PATH, b"sop-atp-memory 2" + b"\xff" * (FLASH_BYTES - 16))
    assert store_of(flash).word == store_of(flash).word == LOST
    assert read(PATH).startswith(HEADER)


def no_room_to_renew(flash):
    alternate(flash, 1001)
    write("/big", bytes(4096 * 82))
    assert alternate(flash, 2) == 1 and store_of(flash).word == BARRED
    assert os.listdir("/atp") == ["memory"] and len(read(PATH).rstrip(b"\xff")) > 8000


def no_room_at_all(flash):
    write("/big", bytes(4096 * 89))
    store = store_of(flash)
    memory = memory_in(store)
    memory.keep(FREE)
    assert store.word == LOST and memory.stale and os.listdir("/atp") == []


def cut_while_renewing(flash):
    alternate(flash, 1000)
    before = bytes(flash.data)
    flash.erases = flash.programs = 0
    store_of(flash)
    assert flash.erases
    for budget in range(1, flash.erases + flash.programs + 1):
        flash.data[:] = before
        flash.budget = budget
        store_of(flash)
        flash.budget = -1
        assert store_of(flash).word == BARRED


board = new_board()
globals()[sys.argv[1]](board)
mount(board)
assert read("/notes") == USERS_FILE
