"""Runs the PIO drivers on CPython, against rp2040py's PIO block and without a MicroPython image.

The stand-ins for `rp2` and `machine` do no more than the drivers need. A test with the image compares what this
assembler makes with what MicroPython's own does.
"""

import importlib
import sys
from random import Random
from types import FunctionType, SimpleNamespace
from unittest import mock

from hil.emulator.chip import Chip
from tests.support import SOP

PIO0, _BLOCK_SPACING = 0x5020_0000, 0x10_0000
_OPERANDS = {"pins": 0, "x": 1, "y": 2, "null": 3, "isr": 6, "osr": 7, "x_dec": 2, "x_not_y": 5, "pin": 6, "noblock": 0}


def asm_pio(in_shiftdir=0, autopush=False, fifo_join=0):
    """After the RP2040 data sheet, section 3.4."""

    def assemble(function):
        code, labels, targets, wraps = [], {}, {}, []

        def jmp(*arguments):
            targets[len(code)] = arguments[-1]
            code.append(arguments[0] << 5 if len(arguments) == 2 else 0)

        class Delay:
            def __getitem__(self, cycles):
                code[-1] |= cycles << 8

        names = _OPERANDS | {
            "wait": lambda level, source, index: code.append(0x2020 | level << 7 | index) or Delay(),
            "jmp": jmp,
            "in_": lambda source, bits: code.append(0x4000 | source << 5 | bits & 31),
            "push": lambda block: code.append(0x8000 | block),
            "mov": lambda target, source: code.append(0xA000 | target << 5 | source),
            "invert": lambda source: source | 8,
            "label": lambda name: labels.update({name: len(code)}),
            "wrap": lambda: wraps.append(len(code) - 1),
        }
        FunctionType(function.__code__, names)()
        words = [word | labels[targets[at]] if at in targets else word for at, word in enumerate(code)]
        shift = fifo_join << 30 | in_shiftdir << 18 | autopush << 16
        return SimpleNamespace(words=words, wrap=(wraps or [len(code) - 1])[0], shift=shift)

    return assemble


class _Pin(int):
    IN, OUT, PULL_DOWN = "in", "out", None
    rig = None

    def __new__(cls, number, mode, pull=None, value=None):
        return super().__new__(cls, number)

    def value(self, level=None):
        if level is None:
            return int(self.rig.mcu.gpio[self].input_value)
        self.rig.outputs[self] = int(bool(level))


class PioRig:
    """A chip whose processor never runs. `tachometers`, `pio_programs` and `track` are the firmware's modules."""

    def __init__(self, system=SOP):
        self.chip = Chip(b"", Random(0))
        self.mcu = self.chip.mcu
        self.outputs = {}
        self.memory_used = [0, 0]
        self._origins = {}
        self._changes = []
        for gpio in self.mcu.gpio:
            gpio.pad_value |= 0x40  # input enable
        rp2 = SimpleNamespace(
            asm_pio=asm_pio,
            PIO=SimpleNamespace(SHIFT_RIGHT=1, JOIN_RX=2),
            StateMachine=lambda *arguments, **keywords: _StateMachine(self, *arguments, **keywords),
        )
        machine = SimpleNamespace(Pin=type("Pin", (_Pin,), {"rig": self}))
        with mock.patch.dict(sys.modules, rp2=rp2, machine=machine):
            for name in ("pio_programs", "tachometers"):
                setattr(self, name, importlib.import_module(f"firmware.pico.{name}"))
            self.track = importlib.import_module(f"firmware.systems.{system.package}.pico")

    def load(self, block, program):
        if id(program) not in self._origins:
            origin = self._origins[id(program)] = self.memory_used[block]
            self.memory_used[block] += len(program.words)
            for at, word in enumerate(program.words, origin):
                address = PIO0 + block * _BLOCK_SPACING + 0x48 + 4 * at
                self.mcu.write_uint32(address, word + origin if word < 0x2000 else word)
        return self._origins[id(program)]

    @property
    def now_us(self):
        return self.mcu.clock.nanos / 1000

    def schedule(self, changes):
        self._changes = sorted([*self._changes, *changes], reverse=True)

    def run_until(self, end_us):
        while self._changes and self._changes[-1][0] <= end_us:
            time_us, pin, level = self._changes.pop()
            self.mcu.clock.tick(max(time_us - self.now_us, 0) * 1000)
            self.chip.set_input(pin, level)
        self.mcu.clock.tick(max(end_us - self.now_us, 0) * 1000)


class _StateMachine:
    def __init__(self, rig, index, program, freq, in_base, jmp_pin=0):
        block, index = divmod(index, 4)
        self._rig, self._index, self._base = rig, index, PIO0 + block * _BLOCK_SPACING
        origin = rig.load(block, program)
        registers = {
            0x00: round(125e6 * 256 / freq) << 8,
            0x04: jmp_pin << 24 | (origin + program.wrap) << 12 | origin << 7,
            0x08: program.shift,
            0x14: in_base << 15,
        }
        for offset, value in registers.items():
            rig.mcu.write_uint32(self._base + 0xC8 + 0x18 * index + offset, value)
        rig.mcu.write_uint32(self._base + 0xD8 + 0x18 * index, origin)  # a jump to the start

    def active(self, on):
        self._rig.mcu.write_uint32(self._base + 0x2000, on << self._index)

    def rx_fifo(self):
        return self._rig.mcu.read_uint32(self._base + 0x0C) >> 8 * self._index + 4 & 15

    def get(self, buffer):
        for at in range(len(buffer)):
            give_up_us = self._rig.now_us + 10
            while not self.rx_fifo():
                assert self._rig.now_us < give_up_us, "the driver waits for a word that is not coming"
                self._rig.run_until(self._rig.now_us + 2)
            buffer[at] = self._rig.mcu.read_uint32(self._base + 0x20 + 4 * self._index)
