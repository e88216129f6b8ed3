"""A bench board as a process: `micropython -m firmware.bench.unix CHANNEL FITTING FOLDER`, on its standard streams."""

import sys

from firmware.bench.port import serve


def _module(name: str) -> object:
    __import__(name)
    return sys.modules[name]


if __name__ == "__main__":
    try:
        read_request = sys.stdin.buffer.readinto  # type: ignore[union-attr]  # the bench's own stream carries no junk
        serve(_module(sys.argv[1]), _module(sys.argv[2]), sys.argv[3], read_request, sys.stdout.buffer)
    except OSError:  # the bench has closed the stream
        pass
