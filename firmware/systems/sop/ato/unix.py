"""ATO as a process: `micropython -m firmware.systems.sop.ato.unix MAP SETTING...`, on standard input and output.

A request is REQUEST: the input record, a count, and room for two CAN frames. The reply is ATO's two frames.
"""

import sys
from struct import calcsize, unpack

from firmware.systems.sop.ato import inputs
from firmware.systems.sop.ato.unit import Ato
from firmware.tiu import FRAME_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

REQUEST = "<%dii%ds%ds" % (inputs.WORDS, FRAME_BYTES, FRAME_BYTES)


def serve(ato: Ato, source: "Any", sink: "Any") -> None:
    """Returns at the end of the stream."""
    size = calcsize(REQUEST)
    while len(request := source.read(size)) == size:
        fields = unpack(REQUEST, request)
        for frame in fields[inputs.WORDS + 1 :][: fields[inputs.WORDS]]:
            ato.receive(frame)
        ato.cycle(fields)
        sink.write(ato.frames.command + ato.frames.cab)


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as map_file:
        try:
            serve(Ato(map_file, [int(value) for value in sys.argv[2:]]), sys.stdin.buffer, sys.stdout.buffer)
        except OSError:  # the bench has closed the pseudo-terminal
            pass
