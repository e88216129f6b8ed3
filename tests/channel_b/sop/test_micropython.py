"""The machine code that MicroPython makes of channel B gives CPython's answers, and allocates nothing."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.channel_b.journey import STORED, TRAIN, cycles

MICROPYTHON = Path(sys.executable).with_name("micropython")
REPLAY = """
import json, micropython, sys
from array import array
from channel_b import Channel

train, stored, journey = json.load(sys.stdin)
channel, mine, decision = Channel(*train), array("i", [0] * 7), array("i", [0] * 14)
channel.restore(stored)
for inputs in journey:
    inputs = array("i", inputs)
    micropython.heap_lock()
    channel.measure(inputs, mine)
    if inputs[-1]:
        channel.decide(mine, mine, decision)
    else:
        channel.hold(decision)
    micropython.heap_unlock()
    print(list(mine) + list(decision))
"""


@pytest.mark.req("CMP-1")
@pytest.mark.skipif(not MICROPYTHON.exists(), reason="the unix port of MicroPython is not installed")
def test_a_journey_on_the_unix_port_with_the_heap_locked():
    journey, expected = zip(*cycles(), strict=True)
    result = subprocess.run(
        [MICROPYTHON, "-c", REPLAY],
        input=json.dumps([TRAIN, STORED, journey]),
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert [json.loads(line) for line in result.stdout.splitlines()] == list(expected)
