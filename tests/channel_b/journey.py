"""Input records of a short, rough journey that reaches the costly paths, and channel B's answers on CPython."""

from array import array

from channel_b import Channel
from tests.channel_b.encoder import p, short_p, short_step, step, telegram
from tests.channel_b.rig import CLOSED, CONFIRMED, DRIVE, LEFT, P20, TB, TBN, TEST, TN, TR, memory

TRAIN = (800, 810, 820, 80, 90)
STORED = memory(8, barred_by=8)
DRIVING = TR | CLOSED | CONFIRMED | DRIVE
AT_85_KMH = (90, 89, 88)
# cycles, contacts, edges a cycle, message, whether the comparison is good
LEGS = (
    (102, TR | CLOSED | CONFIRMED, (0, 0, 0), step(9, "0n"), True),
    (8, TR | CONFIRMED | LEFT, (0, 0, 0), step(9, "0p"), True),
    (8, DRIVING | P20, (0, 0, 0), p(10, 30), True),
    (8, TR | CLOSED, (0, 0, 0), step(10, 85, doors=1, ahead=60), True),
    (4, DRIVING, (30, 2, 2), step(10, 85, ahead=60), True),
    (12, DRIVING, AT_85_KMH, p(11, 30), True),
    (12, DRIVING, AT_85_KMH, step(11, 80, ahead=60), True),
    (8, DRIVING | P20, AT_85_KMH, short_p(12, 30), True),
    (55, DRIVING | P20, (90, 89, 0), short_step(12, 76, ahead=35), True),
    (45, DRIVING, (90, 89, 0), step(12, 80, ahead=60), True),
    (8, DRIVING, (90, 89, 0), step(13, "0n"), True),
    (2, DRIVING, (-32768, 32767, 0), step(13, "0n"), False),
    (10, DRIVING ^ TR | TB, (-32768, 32767, 0), step(13, 20), True),
    (70, DRIVING, (0, 0, 0), step(90, 20, ahead="0n"), True),
    (2, DRIVING ^ TR | TEST, (0, 0, 0), None, True),
    (3, TN, (0, 0, 0), None, True),
    (8, TBN, (40, 5, 5), step(91, 20), True),
    (3, TN, (0, 0, 0), None, True),
)


def cycles():
    """Yields each cycle's input record followed by the comparison's result, and the two records that it fills."""
    channel, edges, bits = Channel(*TRAIN), [0, 0, 0], ""
    channel.restore(STORED)
    mine, decision = array("i", [0] * 7), array("i", [0] * 14)
    for count, contacts, changes, message, good in LEGS:
        for _ in range(count):
            if message is not None and len(bits) < 25:
                bits += telegram(message)
            chunk, bits = bits[:25], bits[25:]
            edges = [(edge + change) % 65536 for edge, change in zip(edges, changes, strict=True)]
            relays = 0 if decision[2] else decision[0]
            inputs = array("i", [20000, int(chunk or "0", 2), len(chunk), *edges, 1, 3, 2, contacts | relays << 12, 0])
            channel.measure(inputs, mine)
            if good:
                channel.decide(mine, mine, decision)
            else:
                channel.hold(decision)
            yield [*inputs, int(good)], [*mine, *decision]
