"""A journey with restarts, lost carrier, a dead sensor and a turnback. A ramble by chance follows.

On MicroPython both run with the heap locked.

Usage: journey.py TELEGRAM...   prints both records of every cycle.
"""

import sys
from array import array

from channel_a import Channel

try:
    from micropython import heap_lock, heap_unlock
except ImportError:
    heap_lock = heap_unlock = int

# cycles, edges a cycle, contacts, bits a cycle
LEGS = (
    (110, 0, 0x0022, 24),  # self-test in TR
    (40, 0, 0x0023, 25),  # P20
    (40, 0, 0x0220, 23),  # doors open
    (200, 100, 0x002A, 25),
    (60, 400, 0x0046, 28),  # beyond all reason, in TA
    (10, -400, 0x8022, 5),
    (0, 0, 0, 0),  # hold
    (120, 0, 0x0102, 12),  # locked wheels in TBN
    (5, 0, 0x0012, 24),  # TN
    (30, 0, 0x0022, 24),
    (5, 0, 0x0822, 24),  # the test button
)


def journey(telegrams):
    channel = Channel(1000, 860, 600, 60, 90)
    channel.restore(6 | 6 << 11)
    inputs = array("i", [20000, 0, 0, 0, 0, 0, 1, 3, 2, 0, -1])
    mine, decision = array("i", [0] * 7), array("i", [0] * 14)
    stream = "".join(bits * 8 for bits in telegrams) * 20
    for cycles, edges, contacts, count in LEGS:
        for _ in range(cycles or 1):
            inputs[1], inputs[2], stream = int("0" + stream[:count], 2), count, stream[count:]
            inputs[3] = (inputs[3] + edges) % 65536
            inputs[4] = (inputs[4] + edges) % 65536
            inputs[9] = contacts | (0 if decision[2] else decision[0]) << 12
            heap_lock()
            channel.measure(inputs, mine)
            if cycles:
                channel.decide(mine, mine, decision)
            else:
                channel.hold(decision)
            heap_unlock()
            yield channel, str(list(mine) + list(decision))


def ramble(cycles=3500):
    """Reaches the rare paths: each input is drawn anew now and then, and the loop's words bypass the decoder."""
    seed = 1

    def draw(*choices):
        nonlocal seed
        seed = seed * 48271 % 2147483647
        return choices[seed % len(choices)]

    def one_in(times):
        return draw(*range(times)) == 0

    channel = Channel(800, 800, 800, 100, 90)
    inputs = array("i", [20000, 0, 0, 0, 0, 0, 1, 3, 2, 0, 0])
    mine, theirs, decision = array("i", [0] * 7), array("i", [0] * 7), array("i", [0] * 14)
    edges, contacts, address, word = (0, 0, 0), 0x22, 0, 0
    for cycle in range(cycles):
        if cycle % 700 >= 200 and cycle % 50 == 0:
            pace = draw(0, 0, 1, 3, 9, 20, -1)
            edges = [pace * draw(1, 1, 1, 1, 1, 1, 0, 2, -1) for _ in range(3)]
            contacts = draw(0x22, 0x23, 0x2A, 0x2A, 0x26, 0x102, 0x220, 0x822)
            inputs[6] = draw(1, 1, 1, 1, 1, 7)
        if cycle % 700 == 0:  # a halt, long enough for an acquittal and a self-test
            edges, contacts, inputs[6] = (0, 0, 0), 0x822, 1
        if one_in(6):
            address = (address + draw(0, 0, 0, 0, 0, 1, 1)) % 256
            address += 90 * one_in(60) * (address < 160)
            word = draw(2, 3, 3) << 26 | 1 << 25 | address << 17 | draw(0, 1, 9, 9, 15) << 13 | draw(0, 30, 670)
        for at in range(3):
            inputs[3 + at] = (inputs[3 + at] + edges[at]) % 65536
        inputs[2] = 0 if one_in(40) else 24
        inputs[9], inputs[10] = contacts | (0 if decision[2] else decision[0]) << 12, word
        holds = one_in(900)
        heap_lock()
        channel.measure(inputs, mine)
        mine[2] = word
        for at in range(7):
            theirs[at] = mine[at]
        theirs[6] ^= cycle & 1
        if holds:
            channel.hold(decision)
        else:
            channel.decide(mine, theirs, decision)
        heap_unlock()
        yield channel, str(list(mine) + list(decision))


def both(telegrams):
    yield from journey(telegrams)
    yield from ramble()


if __name__ == "__main__":
    for _, records in both(sys.argv[1:]):
        print(records)
