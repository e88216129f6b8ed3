"""The machine code that MicroPython makes of SHP gives CPython's answers, and allocates nothing."""

import json
import subprocess
import sys
from array import array
from pathlib import Path

import pytest

from channel_b.shp import Channel
from tests.channel_b.shp.cab import BUTTON, CLOSED, DRIVE, HIGH, ISOLATION, MAGNET, SENSOR, SWITCHED_ON

MICROPYTHON = Path(sys.executable).with_name("micropython")
TRAIN = (800, 800, 800, 80, 160)
REPLAY = """
import json, micropython, sys
from array import array
from channel_b.shp import Channel

train, journey = json.load(sys.stdin)
channel, mine, decision = Channel(*train), array("i", [0] * 7), array("i", [0] * 9)
for inputs, agreed in journey:
    inputs = array("i", inputs)
    micropython.heap_lock()
    channel.measure(inputs, mine)
    if agreed:
        channel.decide(mine, mine, decision)
    else:
        channel.hold(decision)
    micropython.heap_unlock()
    print(list(mine) + list(decision))
"""
LEGS = (
    # cycles, contacts, dips, edges in a cycle, whether the comparison is good
    (12, HIGH, 65535, 0, True),
    (4, HIGH | BUTTON, 65535, 0, True),
    (95, HIGH, 65535, 0, True),
    (230, HIGH, 1, 0, True),
    (80, HIGH | BUTTON, 1, 0, True),
    (4, HIGH, 1, 0, True),
    (4, HIGH | BUTTON, 1, 0, True),
    (4, HIGH, 1, 0, True),
    (110, DRIVE, 2, 100, True),
    (2, HIGH | ISOLATION, 3, 100, True),
    (2, HIGH, 3, 100, False),
    (2, HIGH, 3, 100, True),
)


def cycles():
    channel, mine, decision = Channel(*TRAIN), array("i", [0] * 7), array("i", [0] * 9)
    edges = 0
    for count, contacts, dips, step, agreed in LEGS:
        for _ in range(count):
            edges += step
            relays = 0 if decision[2] else decision[0]
            inputs = [20000, dips, 0, edges, edges, edges, 1, 1, 1, contacts | CLOSED | relays << 12]
            channel.measure(array("i", inputs), mine)
            if agreed:
                channel.decide(mine, mine, decision)
            else:
                channel.hold(decision)
            yield (inputs, agreed), [*mine, *decision]


@pytest.mark.req("CMP-1", "SHP-2", "SHP-8")
@pytest.mark.skipif(not MICROPYTHON.exists(), reason="the unix port of MicroPython is not installed")
def test_a_journey_on_the_unix_port_with_the_heap_locked():
    journey, expected = zip(*cycles(), strict=True)
    assert {records[7 + 3] for records in expected} >= {0, MAGNET, SWITCHED_ON, SENSOR}
    result = subprocess.run(
        [MICROPYTHON, "-c", REPLAY],
        input=json.dumps([TRAIN, journey]),
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert [json.loads(line) for line in result.stdout.splitlines()] == list(expected)
