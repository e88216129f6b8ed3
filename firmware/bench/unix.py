"""A bench board as a process: `micropython -m firmware.bench.unix CHANNEL FITTING FOLDER`, on its standard streams."""

import sys

from firmware.bench import protocol
from firmware.bench.port import serve


def _module(name: str) -> object:
    __import__(name)
    return sys.modules[name]


def _read_request(request: "memoryview") -> bool:
    """A stream of the bench's own carries no junk, so one read is enough."""
    return sys.stdin.buffer.readinto(request) == protocol.BYTES  # type: ignore[union-attr]


if __name__ == "__main__":
    try:
        serve(_module(sys.argv[1]), _module(sys.argv[2]), sys.argv[3], _read_request, sys.stdout.buffer)
    except OSError:  # the bench has closed the stream
        pass
