"""Runs on MicroPython: every path of the link and the CAN driver under the heap lock, with canned SPI answers."""

import micropython

from firmware.crc import words
from firmware.pico.mcp2515 import Mcp2515
from firmware.settings import CAN
from firmware.systems.sop.fitting import can_frames
from firmware.systems.sop.words import TELEGRAM
from firmware.tiu import TrainLink


class Wires:
    def __init__(self):
        self.control = 0x87
        self.status = 0
        self.counter = 0

    def value(self, level):
        pass

    def write(self, command):
        if command[0] == 0x02 and command[1] == 0x0F:
            self.control = command[2]

    def write_readinto(self, command, answer):
        if command[0] == 0x03:
            answer[2] = self.control & 0xE0
            answer[3] = self.control
        else:
            answer[1] = self.status if command[0] == 0xA0 else 0x53

    def readinto(self, answer):
        self.counter += 1
        answer[0] = 0x88
        answer[1] = 0x02
        answer[2] = 0
        answer[3] = 8
        answer[4] = 2
        answer[5] = self.counter


def main():
    wires, link = Wires(), TrainLink(1, CAN, TELEGRAM, can_frames(350))
    frame, outputs, decision = bytearray(12), words(6), words(14)
    driver = Mcp2515(wires, wires)
    sent = contacts = 0
    micropython.heap_lock()
    for cycle in range(40):
        wires.status = 0x57 if cycle % 5 == 4 else 1
        if cycle == 10:
            wires.control = 0x87
        if driver.receive(frame):
            link.receive(frame)
        contacts = link.contacts(0)
        for index in range(link.transmit(outputs, decision)):
            sent += driver.send(link.frames[index])
    micropython.heap_unlock()
    print(sent > 40 and "sent", contacts == 2 and "received", wires.control == 1 and "restarted")


main()
