import os
import subprocess
import sys
from itertools import chain, islice
from pathlib import Path

import pytest

from channel_a import Channel
from tests.channel_a.encoder import p, short_p, short_step, step, telegram
from tests.channel_a.journey import both, journey, ramble

HERE = Path(__file__).parents[1]
MICROPYTHON = Path(sys.executable).with_name("micropython")
TELEGRAMS = [telegram(message) for message in (p(7, 30), step(7, 85, 1, 60), short_p(8, 30), short_step(8, 58))]


def state(thing, path=""):
    """Every value reachable from `thing`, by its path."""
    if isinstance(thing, int):
        return {path: thing}
    parts = enumerate(thing) if isinstance(thing, list) else vars(thing).items()
    return {key: value for name, part in parts for key, value in state(part, f"{path}.{name}").items()}


@pytest.mark.skipif(not MICROPYTHON.exists(), reason="the unix port of MicroPython is not installed")
def test_micropython_gives_the_same_records_with_its_heap_locked():
    command = [MICROPYTHON, HERE / "journey.py", *TELEGRAMS]
    environment = os.environ | {"MICROPYPATH": str(HERE.parents[1])}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert result.stdout.splitlines() == [records for _, records in both(TELEGRAMS)], result.stderr


def test_the_state_is_a_fixed_set_of_small_integers():
    at_power_up = state(Channel(800, 800, 800, 100, 90))
    for channel, _ in chain(journey(TELEGRAMS), islice(ramble(), 0, None, 20)):
        now = state(channel)
        assert now.keys() == at_power_up.keys()
        assert max(map(abs, now.values())) < 2**30
