"""The driver against the register-level model."""

import os
import random
import struct
import subprocess
from pathlib import Path

import pytest

from firmware.crc import words
from firmware.pico.mcp2515 import Mcp2515
from firmware.records import OUTPUT_WORDS, SPEED_MM_S, TRAIN_LINK_DOWN
from firmware.settings import CAN
from firmware.systems.sop.words import CAB_ID
from firmware.tiu import MOTION_ID, ORDERS_ID, STATUS_ID, identifier_of
from hil.backends.process import find_micropython
from hil.tiu.computer import TrainComputer
from hil.tiu.mcp2515_model import Mcp2515Model
from tests.tiu.links import DECISION_WORDS, train_link

pytestmark = pytest.mark.req("TIU-1")


class Wires:
    """machine.SPI and the select pin. With `floating` set, that stands in for the chip."""

    def __init__(self, chip):
        self.chip = chip
        self.floating = None
        self.bytes = 0

    def value(self, level):
        self.chip.select(not level)

    def write_readinto(self, command, answer):
        assert len(command) == len(answer) < 32  # longer transfers would claim DMA channels on a Pico
        self.bytes += len(command)
        answer[:] = bytes(self.floating() if self.floating else self.chip.exchange(byte) for byte in command)

    def write(self, command):
        self.write_readinto(command, bytearray(len(command)))

    def readinto(self, answer):
        self.write_readinto(bytes(len(answer)), answer)


@pytest.fixture
def chip():
    model = Mcp2515Model()
    yield model
    assert model.violations == []


def drive(chip, **options):
    wires = Wires(chip)
    return Mcp2515(wires, wires, **options)


def frame(identifier, number=0):
    return struct.pack("<I", identifier) + random.Random(number).randbytes(8)


def drain(driver):
    buffer, frames = bytearray(12), []
    while driver.receive(buffer):
        frames.append(bytes(buffer))
    return frames


@pytest.mark.parametrize("crystal_mhz", [4, 8, 12, 16, 20, 24])
def test_bit_timing(chip, crystal_mhz):
    chip.crystal_hz = crystal_mhz * 1_000_000
    drive(chip, crystal_hz=chip.crystal_hz)
    assert chip.bit_rate == 125_000
    assert chip.segments == (5, 7, 3, 2)


def test_the_model_gives_the_data_sheets_example():
    """Section 5.3: 20 MHz, BRP 4, and segments of 2, 7 and 6 quanta make 125 kbit/s."""
    chip = Mcp2515Model(20_000_000)
    chip.registers[0x28:0x2B] = [5, 0x80 | 6 << 3 | 1, 4]
    assert (chip.bit_rate, chip.segments) == (125_000, (2, 7, 6, 1))


def test_the_model_objects_to_timing_changed_in_normal_mode():
    chip = Mcp2515Model()
    drive(chip)
    chip.select(True)
    Wires(chip).write(b"\x02\x2a\x00")
    assert chip.violations == ["register 0x2a written outside configuration mode"]


@pytest.mark.parametrize("options", [{"crystal_hz": 10_000_000}, {"accept": ()}, {"accept": tuple(range(7))}])
def test_impossible_set_ups_are_refused(chip, options):
    with pytest.raises(ValueError, match="MCP2515"):
        drive(chip, **options)


def test_an_identifier_lies_in_the_registers_as_the_data_sheet_draws_it(chip):
    drive(chip).send(frame(0b10110011_101_10_01010101_11110000))
    assert list(chip.registers[0x51:0x56]) == [0b10110011, 0b101_0_1_0_10, 0b01010101, 0b11110000, 8]


@pytest.mark.parametrize("bit", range(29))
def test_each_identifier_bit_is_sent_received_and_filtered(chip, bit):
    driver, wanted = drive(chip, accept=(1 << bit,)), frame(1 << bit, bit)
    assert driver.send(wanted) and chip.take_sent() == [wanted]
    assert not chip.deliver(frame(0))
    assert chip.deliver(wanted) and drain(driver) == [wanted]


def test_two_status_frames_keep_their_order_on_a_busy_bus(chip):
    driver = drive(chip)
    for sent in (frame(ORDERS_ID + 2), frame(STATUS_ID, 1), frame(CAB_ID + 2), frame(STATUS_ID, 2)):
        chip.deliver(sent)
    buffer = bytearray(12)
    assert driver.receive(buffer) and buffer == frame(STATUS_ID, 1)
    chip.deliver(frame(STATUS_ID, 3))
    assert drain(driver) == [frame(STATUS_ID, 2), frame(STATUS_ID, 3)]


def test_six_identifiers_can_be_accepted_and_any_number_sent(chip):
    driver = drive(chip, accept=tuple(range(10, 16)))
    for identifier in range(8, 18):
        chip.deliver(frame(identifier))
        assert drain(driver) == [frame(identifier)] * (10 <= identifier < 16)
        assert driver.send(frame(identifier)) and chip.take_sent() == [frame(identifier)]


def test_remote_and_short_frames_are_dropped(chip):
    driver = drive(chip)
    assert chip.deliver(frame(STATUS_ID), remote=True) and chip.deliver(frame(STATUS_ID)[:6])
    assert drain(driver) == []


def test_after_a_cut_only_the_newest_frames_go_out_and_orders_first(chip):
    driver = drive(chip)
    chip.connected = False
    for number in range(20):
        assert driver.send(frame(ORDERS_ID + 1, number)) and driver.send(frame(CAB_ID + 1, number))
    assert driver.send(frame(1)) and not driver.send(frame(2))
    chip.connected = True
    assert chip.take_sent() == [frame(ORDERS_ID + 1, 19), frame(CAB_ID + 1, 19), frame(1)]


@pytest.mark.req("SYS-4")
def test_a_fast_trains_three_frames_go_out_in_every_cycle_with_orders_first_and_after_a_cut_the_newest(chip):
    driver, link, computer = drive(chip), train_link(2, CAN, 350), TrainComputer()
    outputs, decision = words(OUTPUT_WORDS), words(DECISION_WORDS)
    for cycle in range(60):
        status = computer.status(0)
        chip.deliver(status[0])
        assert drain(driver) == status * chip.connected
        decision[SPEED_MM_S] = 97_000 + cycle
        assert link.transmit(outputs, decision) == 3 and all(map(driver.send, link.frames))
        chip.connected = chip.connected or cycle == 40
        assert chip.take_sent() == link.frames * chip.connected
        chip.connected = not 20 <= cycle < 40
    assert list(map(identifier_of, link.frames)) == [ORDERS_ID + 2, CAB_ID + 2, MOTION_ID + 2]


def test_the_wrong_crystal_passes_nothing(chip):
    chip.crystal_hz = 16_000_000
    drive(chip).send(frame(1))
    assert chip.take_sent() == [] and not chip.deliver(frame(STATUS_ID))


@pytest.mark.parametrize("level", [0x00, 0xFF, 0x80, None])
def test_an_absent_chip_costs_little_and_is_found_when_it_comes(chip, level):
    wires, noise = Wires(chip), random.Random(1)
    wires.floating = lambda: noise.getrandbits(8) if level is None else level
    driver = Mcp2515(wires, wires)
    for _ in range(500):
        assert not driver.send(frame(1)) and drain(driver) == []
    assert wires.bytes < 2500
    wires.floating = None
    assert any(driver.send(frame(1)) for _ in range(30))
    assert chip.take_sent() == [frame(1)]


@pytest.mark.parametrize("at", range(10, 18))
def test_a_chip_that_loses_its_set_up_is_back_before_the_link_counts_as_down(chip, at):
    driver, link, computer, down = drive(chip), train_link(1, CAN), TrainComputer(), []
    for cycle in range(30):
        if cycle == at:
            chip.reset()
        chip.deliver(computer.status(0)[0])
        for received in drain(driver):
            link.receive(received)
        down.append(link.contacts(0) & TRAIN_LINK_DOWN)
        driver.send(link.frames[0])
        driver.send(link.frames[1])
    assert not any(down[2:])


@pytest.mark.skipif(not find_micropython(), reason="no MicroPython on this machine")
def test_nothing_is_allocated():
    script = Path(__file__).with_name("heap_probe.py")
    environment = {**os.environ, "MICROPYPATH": str(script.parents[2])}
    run = subprocess.run([*find_micropython(), script], env=environment, capture_output=True)
    assert run.stdout.split() == [b"sent", b"received", b"restarted"], run.stdout + run.stderr
