"""The image of ATO's board, with the route map of some lines (ATO-4)."""

from collections.abc import Sequence

from firmware import settings
from firmware.pico.integrity import SETTINGS
from firmware.systems.sop.ato.route import ROUTES
from hil.boards.images import ATO_BOARD, Image, Recipe, assemble
from hil.errors import InputError
from hil.line.reading import find_line
from hil.systems.sop.ato.routemap import Route, map_bytes, plan_route
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.reading import load_line

MOST_LINES = ROUTES // 2
MOST_STATIONS = 50
LARGEST_ROUTE_BYTES = 96 * 1024  # one is in the heap at a time
LARGEST_MAP_BYTES = 1200 * 1024  # of the Pico's 1408 KiB of files

_BYTES_PER_M = 0.64  # of a route's nodes alone


def build_ato_image(route_map: bytes, vehicle: tuple[int, ...]) -> Image:
    """It holds nothing of either channel."""
    data = {SETTINGS: settings.to_text(vehicle).encode(), "map": route_map}
    barred = ("channel_a", "channel_b", "comparator", "firmware.bench")
    return assemble(Recipe(ATO_BOARD, "service", "firmware.systems.sop.ato.pico", (), data, barred))


def build_map(names: Sequence[str]) -> bytes:
    """Of line files or bundled lines, in both directions. They are numbered from 0 in this order."""
    if len(names) > MOST_LINES:
        raise InputError(f"--line: {len(names)} lines are given; the map holds {MOST_LINES}")
    routes: dict[int, Route] = {}
    for number, name in enumerate(names):
        line = load_line(find_line(name))
        if len(line.stations) > MOST_STATIONS:
            raise InputError(f"{name}: has {len(line.stations)} stations; the map holds {MOST_STATIONS} of each line")
        _check_size(name, round((line.to_m - line.from_m) * _BYTES_PER_M), routes)
        for down, one_way in enumerate((line, line.mirrored())):
            route = plan_route(Cascade(one_way))
            _check_size(name, len(route.data), routes)
            routes[2 * number + down] = route
    return map_bytes(routes)


def _check_size(name: str, size: int, others: dict[int, Route]) -> None:
    if size > LARGEST_ROUTE_BYTES:
        cause = (
            f"one direction takes at least {size // 1024} KiB, and a Pico has room for {LARGEST_ROUTE_BYTES // 1024}"
        )
        raise InputError(f"{name}: is too long for ATO's board: {cause}; divide it, or lay out longer blocks")
    if size + sum(len(route.data) for route in others.values()) > LARGEST_MAP_BYTES:
        raise InputError(
            f"{name}: with this line the map is over the {LARGEST_MAP_BYTES // 1024} KiB that a Pico holds"
        )
