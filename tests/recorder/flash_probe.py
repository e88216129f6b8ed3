"""Runs on MicroPython: the flash store on real LittleFS, over a model of NOR flash that can lose its power.

Usage: flash_probe.py CASE OUTPUT. Each case ends by copying the log to OUTPUT.
"""

import os
import sys

import micropython
import vfs

from firmware.bench.stores import FileStore
from firmware.crc import words
from firmware.log_format import HEADER, HEADERS
from firmware.pico.log_store import PATH, FlashStore
from firmware.recorder import Recorder
from firmware.systems.sop.words import BLOCK, STEP_KMH

USERS_FILE = bytes(range(256)) * 20 + b"\xff" * 9000
outputs, decision = words(6), words(14)


class NorFlash:
    """A program only clears bits. After `budget` operations the power fails about halfway through one."""

    def __init__(self, blocks):
        self.data = bytearray(b"\xa5" * (4096 * blocks))
        self.erases = self.programs = 0
        self.budget = -1

    def readblocks(self, block, buffer, offset=0):
        _copy(buffer, self.data, block * 4096 + offset, len(buffer))

    def writeblocks(self, block, buffer, offset):
        assert offset % 256 == 0 and len(buffer) % 256 == 0
        self.programs += 1
        _program(self.data, block * 4096 + offset, buffer, self._powered_bytes(len(buffer)))
        return -5 if self.budget == 0 else None

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases += 1
            count = self._powered_bytes(4096)
            self.data[block * 4096 : block * 4096 + count] = b"\xff" * count
            return -5 if self.budget == 0 else 0
        return {4: len(self.data) // 4096, 5: 4096}.get(operation, 0)

    def _powered_bytes(self, count):
        if self.budget == 0:
            return 0
        self.budget -= 1
        return count if self.budget else count // 2 + 8  # inside the eighth record of a log


@micropython.viper
def _copy(target: ptr8, source: ptr8, start: int, count: int):  # noqa: F821
    for index in range(count):
        target[index] = source[start + index]


@micropython.viper
def _program(target: ptr8, start: int, source: ptr8, count: int):  # noqa: F821
    for index in range(count):
        target[start + index] = target[start + index] & source[index]


def mount(flash):
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")


def new_board(blocks=100):
    flash = NorFlash(blocks)
    vfs.VfsLfs2.mkfs(flash, progsize=256)
    mount(flash)
    os.mkdir("/atp")
    write("/notes", USERS_FILE)
    return flash


def read(path):
    with open(path, "rb") as file:
        return file.read()


def write(path, data):
    with open(path, "wb") as file:
        file.write(data)


def power_up(flash):
    mount(flash)
    return Recorder(1, FlashStore(flash, PATH), 0, STEP_KMH, BLOCK)


def record(recorder, count):
    """Record n has step 1 + n % 80 and block n % 256."""
    micropython.heap_lock()
    for number in range(count):
        decision[STEP_KMH] = 1 + number % 80
        decision[BLOCK] = number % 256
        recorder.note(outputs, decision, 0)
        recorder.flush()
    micropython.heap_unlock()


def run(flash, count):
    recorder = power_up(flash)
    erases, programs = flash.erases, flash.programs
    record(recorder, count)
    assert flash.erases == erases and flash.programs - programs <= count


def power_cycles(flash):
    run(flash, 700)
    copy = read(PATH)
    write("/copy", copy)  # blank slots that are not the log's
    erases = flash.erases
    run(flash, 1)
    run(flash, 900)
    assert flash.erases == erases and read("/copy") == copy


def full(flash):
    run(flash, 9000)


def full_then_power_up(flash):
    full(flash)
    run(flash, 5)


def fullest_untrimmed(flash):
    run(flash, 2870)
    run(flash, 9000)


def no_room_to_trim(flash):
    run(flash, 3500)
    write("/big", bytes(4096 * 45))
    run(flash, 5)
    assert os.listdir("/atp") == ["log"]


def no_room_at_all(flash):
    write("/big", bytes(4096 * 75))
    run(flash, 5)
    assert os.listdir("/atp") == []
    os.remove("/big")
    run(flash, 3)


def cut_while_recording(flash):
    recorder = power_up(flash)
    flash.budget = 8
    record(recorder, 20)
    flash.budget = -1
    run(flash, 3)


def cut_while_trimming(flash):
    run(flash, 3500)
    before, old = bytes(flash.data), read(PATH)
    flash.erases = flash.programs = 0
    power_up(flash)
    operations, new = flash.erases + flash.programs, read(PATH)
    assert new != old
    for budget in range(1, operations + 1):
        flash.data[:] = before
        flash.budget = budget
        power_up(flash)
        flash.budget = -1
        mount(flash)
        assert read(PATH) in (old, new) and read("/notes") == USERS_FILE
        power_up(flash)
        assert read(PATH) == new


def log_replaced_while_running(flash):
    recorder = power_up(flash)
    record(recorder, 2)
    log = read(PATH)
    os.remove(PATH)
    write("/big", bytes(range(255)) * 1400)
    record(recorder, 600)
    assert read("/big") == bytes(range(255)) * 1400
    os.remove("/big")
    write(PATH, log)


def after_the_bench_image(flash):
    store = FileStore(PATH)
    recorder = Recorder(1, store, 0, STEP_KMH, BLOCK)
    decision[STEP_KMH] = 1
    recorder.note(outputs, decision, 0)
    recorder.flush()
    store.close()
    run(flash, 3)


def version_1(flash):
    run(flash, 4)
    write(PATH, HEADERS[1] + read(PATH)[len(HEADER) :])
    run(flash, 3)
    assert read(PATH).startswith(b"sop-atp-log 1\n")


def file_store_on_the_host(path):
    record(Recorder(1, FileStore(path), 0, STEP_KMH, BLOCK), 500)


def main(case, output):
    if case == "file_store_on_the_host":
        return file_store_on_the_host(output)
    with open(output, "wb") as result:
        flash = new_board()
        globals()[case](flash)
        mount(flash)
        assert read("/notes") == USERS_FILE
        result.write(read(PATH))


if __name__ == "__main__":
    main(*sys.argv[1:])
