"""Runs on a Pico: times the train interface and the recorder under the heap lock, and prints the figures as JSON."""

import json
import os
import time

import micropython
from machine import SPI, Pin

from firmware.crc import words
from firmware.pico import pins
from firmware.pico.log_store import open_store
from firmware.pico.mcp2515 import Mcp2515
from firmware.recorder import Recorder
from firmware.settings import CAN, PARALLEL
from firmware.systems.sop.fitting import can_frames
from firmware.systems.sop.words import BLOCK, STEP_KMH, TELEGRAM
from firmware.tiu import FRAME_BYTES, TrainLink

CYCLES = 20
outputs, decision, frame = words(6), words(14), bytearray(FRAME_BYTES)
decision[TELEGRAM] = (1 << 28) - 1


def worst_us(link, recorder, changing):
    worst = 0
    for cycle in range(CYCLES):
        decision[STEP_KMH] = cycle if changing else 60
        micropython.heap_lock()
        start = time.ticks_us()
        recorder.note(outputs, decision, link.contacts(0))
        link.transmit(outputs, decision)
        recorder.flush()
        took = time.ticks_diff(time.ticks_us(), start)
        micropython.heap_unlock()
        worst = max(worst, took) if cycle else 0
    return worst


def worst_driver_us(link):
    """A cycle's traffic: one status frame taken and given to the link, and two frames sent."""
    spi = SPI(pins.SPI_BUS, 4_000_000, sck=Pin(pins.SPI_CLOCK), mosi=Pin(pins.SPI_OUT), miso=Pin(pins.SPI_IN))
    driver = Mcp2515(spi, Pin(pins.CAN_SELECT, Pin.OUT, value=1))
    worst = 0
    for _ in range(CYCLES):
        link.transmit(outputs, decision)
        micropython.heap_lock()
        start = time.ticks_us()
        while driver.receive(frame):
            link.receive(frame)
        driver.send(link.frames[0])
        driver.send(link.frames[1])
        worst = max(worst, time.ticks_diff(time.ticks_us(), start))
        micropython.heap_unlock()
    return worst


def timed_open():
    start = time.ticks_ms()
    store = open_store()
    return store, time.ticks_diff(time.ticks_ms(), start)


os.mkdir("/atp")
figures = {"open_new_ms": timed_open()[1]}
store, figures["open_again_ms"] = timed_open()
recorder, link = Recorder(1, store, 0, STEP_KMH, BLOCK), TrainLink(1, CAN, TELEGRAM, can_frames(90))
figures["driver_us"] = worst_driver_us(link)
figures["contacts"] = link.contacts(0)
figures["quiet_can_us"] = worst_us(link, recorder, False)
figures["quiet_parallel_us"] = worst_us(TrainLink(1, PARALLEL, TELEGRAM, can_frames(90)), recorder, False)
figures["recording_can_us"] = worst_us(link, recorder, True)
print(json.dumps(figures))
