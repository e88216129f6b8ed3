"""Repeats a board's calls on MicroPython, with the heap locked."""

import os
import subprocess
from array import array
from tempfile import NamedTemporaryFile

from hil.backends.process import find_micropython
from hil.evidence.repository import ROOT

_METHODS = ("power_up", "measure", "decide", "hold")

# A call is its method, the sizes of two arguments and of its result, then the arguments. Text would take minutes.
_REPLAY = """
import micropython, sys
from array import array
from %s import Channel

file, head = open(%r, "rb"), array("i", bytes(16))
while file.readinto(head):
    method = head[0]
    one, two, result = array("i", file.read(4 * head[1])), array("i", file.read(4 * head[2])), array("i", [0] * head[3])
    if method == 0:
        channel = Channel(*one)
        for memory in two:
            channel.restore(memory)
        continue
    micropython.heap_lock()
    try:
        if method == 1:
            channel.measure(one, result)
        elif method == 2:
            channel.decide(one, two, result)
        else:
            channel.hold(result)
    finally:
        micropython.heap_unlock()
    sys.stdout.buffer.write(result)
sys.stdout.buffer.write(b"done")
"""


def replay(program, calls, root=ROOT):
    """Fails if the package of this name allocates, or fills a record otherwise than it did on CPython."""
    with NamedTemporaryFile(prefix="atp-") as file:
        for method, arguments, result in calls:
            one, two = (*arguments, (), ())[:2]
            file.write(array("i", [_METHODS.index(method), len(one), len(two), len(result), *one, *two]))
        file.flush()
        command = [*find_micropython(), "-c", _REPLAY % (program, file.name)]
        run = subprocess.run(command, env=os.environ | {"MICROPYPATH": str(root)}, cwd="/", capture_output=True)
    if not run.stdout.endswith(b"done"):  # some builds end with status 0 after an exception
        raise AssertionError(f"{program} fails on MicroPython: {(run.stderr or run.stdout[-500:]).decode('latin-1')}")
    words, at = array("i", run.stdout), 0
    for number, (method, _, result) in enumerate(calls):
        assert list(words[at : at + len(result)]) == list(result), f"MicroPython differs in call {number}, {method}"
        at += len(result)
