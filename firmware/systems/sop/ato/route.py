"""The route map, version 1. A route is one line in one direction; only the one in use is in memory.

All is little-endian. The file is FILE_HEADER, an ENTRY for each of 16 routes, and the routes. A route is ROUTE_HEADER
and its five tables. Positions are in millimetres, and rise in the direction of travel.
"""

from collections import namedtuple
from struct import calcsize, unpack_from

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator

MAGIC = b"sop-atp map"
VERSION = 1
ROUTES = 16
FILE_HEADER = "<11sB"
ENTRY = "<II"  # where a route begins, and its size: 0 if there is none
ROUTE_HEADER = "<6i"  # the position of node 0, and how many nodes, blocks, marks, stops and supply gaps follow

NODE_MM = 25_000
PACES = 12
NODE = "<hBB12B"  # gradient in 0.1 per mille, highest speed, percent of the last 25 m with supply, a speed a pace
SPEED_UNIT_M_S = 0.1
MOST_FREE = 15
BLOCK = "<iBBB15B"  # start, step on a clear road, ATO's own ceiling, descent before it, the step for 0 to 14 free
MARK = "<iB"  # position, kind
STOP = "<iHBBBHH"  # as in Stop
GAP = "<ii"  # where the front is while any of the train is over it

Stop = namedtuple("Stop", ("at_mm", "number", "side", "descent_permil", "pace_tenths", "run_s", "dwell_s"))
SIDING = 0  # the side of a stop that has no platform

_NODE_BYTES, _BLOCK_BYTES, _MARK_BYTES, _STOP_BYTES, _GAP_BYTES = map(calcsize, (NODE, BLOCK, MARK, STOP, GAP))
_CHUNK_BYTES = 2048  # read in one cycle


class Route:
    """Its tables may be read once `load` has ended with `is_loaded`."""

    def __init__(self, file: "Any") -> None:
        self._file = file
        header = file.read(calcsize(FILE_HEADER) + ROUTES * calcsize(ENTRY))
        if unpack_from(FILE_HEADER, header) != (MAGIC, VERSION):
            raise ValueError("not a route map of version %d" % VERSION)
        self._entries = [unpack_from(ENTRY, header, calcsize(FILE_HEADER) + n * calcsize(ENTRY)) for n in range(ROUTES)]
        self._data = bytearray(max([size for _, size in self._entries]))
        self.number = -1
        self.is_loaded = False

    def load(self, number: int) -> "Iterator[None]":
        """Reads a route, a piece at a time."""
        self.number, self.is_loaded = number, False
        start, size = self._entries[number]
        if not size:
            return
        self._file.seek(start)
        for at in range(0, size, _CHUNK_BYTES):
            yield
            self._file.readinto(memoryview(self._data)[at : min(at + _CHUNK_BYTES, size)])
        self.origin_mm, self.nodes, self.blocks, self.marks, self.stops, self.gaps = unpack_from(
            ROUTE_HEADER, self._data
        )
        self._nodes_at = calcsize(ROUTE_HEADER)
        self._blocks_at = self._nodes_at + self.nodes * _NODE_BYTES
        self._marks_at = self._blocks_at + self.blocks * _BLOCK_BYTES
        self._stops_at = self._marks_at + self.marks * _MARK_BYTES
        self._gaps_at = self._stops_at + self.stops * _STOP_BYTES
        self.is_loaded = True

    def node_before(self, position_mm: int) -> int:
        """There is always another after it."""
        return max(0, min((position_mm - self.origin_mm) // NODE_MM, self.nodes - 2))

    def node(self, index: int) -> "tuple[int, ...]":
        """Gradient, highest speed and supply, in the units of NODE."""
        return unpack_from("<hBB", self._data, self._nodes_at + index * _NODE_BYTES)

    def coasting_speed(self, node: int, pace: int) -> int:
        """Above this speed, traction is not worth its energy. Beyond the last pace it always is."""
        return self._data[self._nodes_at + node * _NODE_BYTES + 4 + pace] if pace < PACES else 255

    def block(self, index: int) -> "tuple[int, ...]":
        """Start, step on a clear road, ceiling and descent. The last block stands for the end of the track."""
        return unpack_from("<iBBB", self._data, self._blocks_at + index * _BLOCK_BYTES)

    def step_kmh(self, block: int, free: int) -> int:
        """What a block sends with up to 14 free blocks ahead."""
        return self._data[self._blocks_at + block * _BLOCK_BYTES + 7 + free] if free >= 0 else 0

    def block_at(self, position_mm: int) -> int:
        return self._last_before(position_mm, self._blocks_at, _BLOCK_BYTES, self.blocks - 1)

    def mark(self, index: int) -> "tuple[int, ...]":
        return unpack_from(MARK, self._data, self._marks_at + index * _MARK_BYTES)

    def mark_before(self, position_mm: int) -> int:
        return self._last_before(position_mm, self._marks_at, _MARK_BYTES, self.marks)

    def stop(self, index: int) -> Stop:
        return Stop(*unpack_from(STOP, self._data, self._stops_at + index * _STOP_BYTES))

    def stop_before(self, position_mm: int) -> int:
        return self._last_before(position_mm, self._stops_at, _STOP_BYTES, self.stops)

    def gap(self, index: int) -> "tuple[int, ...]":
        return unpack_from(GAP, self._data, self._gaps_at + index * _GAP_BYTES)

    def gap_before(self, position_mm: int) -> int:
        return self._last_before(position_mm, self._gaps_at, _GAP_BYTES, self.gaps)

    def _last_before(self, position_mm: int, table_at: int, row_bytes: int, rows: int) -> int:
        """The last row of a table that is not beyond a position, or else the first."""
        low, high = 0, rows
        while high - low > 1:
            middle = (low + high) >> 1
            if unpack_from("<i", self._data, table_at + middle * row_bytes)[0] <= position_mm:
                low = middle
            else:
                high = middle
        return low
