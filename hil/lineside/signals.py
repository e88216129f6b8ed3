"""Where the signals stand. The layout is ours: a plausible one for any line, and no railway's rule book."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from hil.core.stock import GRAVITY, Stock
from hil.line.line import PLATFORM_M, Line
from hil.line.obstacles import Obstacle

OVERLAP_M = 100
"""Kept free beyond a signal at stop."""
_EXIT_M = 20  # beyond a station's mark
_ENTRY_M = 150  # before its platform
_APART_M = 200  # no signal is added nearer than this to another
_SHORTEST_BLOCK_M = 1000
_LEAST_WARNING_M = 400
_SIGHTING_S = 6
_LEAST_SLOWING = 0.1  # m/s²


@dataclass(frozen=True, slots=True)
class Signal:
    """A main signal. Its kind is exit, entry, block, or protecting: one that stands before an obstacle."""

    name: str
    kind: str
    at_m: float
    distant_m: float | None = None
    """Where its distant signal stands. None if the main signal before it gives that warning."""


def warning_m(line: Line, stock: Stock, top_kmh: float) -> float:
    """The distance in which the service brake stops this train from its top speed, anywhere on the line."""
    speed_m_s = min(top_kmh, max(line.limits_kmh.values)) / 3.6
    descent = GRAVITY * line.steepest_descent_permil(line.from_m, line.to_m) / 1000
    slowing = max(stock.service_brake * (1 - stock.load_on_brake) - descent, _LEAST_SLOWING)
    delay_s = _SIGHTING_S + stock.changeover_s + stock.service_rise_s / 2
    return max(speed_m_s * delay_s + speed_m_s**2 / (2 * slowing), _LEAST_WARNING_M)


def lay_out(line: Line, obstacles: Iterable[Obstacle], warning_m: float) -> list[Signal]:
    """In the order of travel: the line's own signals, those of stations and blocks, and one before each obstacle."""
    signals = [Signal(each.name, "block", each.at_m) for each in line.signals if each.faces_travel]
    signals += [Signal(f"{each.name} exit", "exit", each.stop_m + _EXIT_M) for each in line.stations]
    for station in line.stations[1:]:
        entry_m = station.stop_m - PLATFORM_M - _ENTRY_M
        if all(abs(entry_m - each.at_m) >= _APART_M for each in signals):
            signals.append(Signal(f"{station.name} entry", "entry", entry_m))
    signals += [*_blocks(sorted(each.at_m for each in signals), max(warning_m, _SHORTEST_BLOCK_M))]
    signals += [
        Signal(f"before {each.name}", "protecting", each.from_m - OVERLAP_M) for each in obstacles if not each.is_signal
    ]
    signals.sort(key=lambda signal: signal.at_m)
    return [_with_distant(each, signals, warning_m) for each in signals]


def _blocks(places_m: list[float], shortest_m: float) -> Iterator[Signal]:
    for from_m, to_m in pairwise(places_m):
        count = math.floor((to_m - from_m) / shortest_m)
        for at_m in (from_m + (to_m - from_m) * number / count for number in range(1, count)):
            yield Signal(f"{abs(at_m) / 100:.0f}", "block", at_m)


def _with_distant(signal: Signal, signals: list[Signal], warning_m: float) -> Signal:
    distant_m = signal.at_m - warning_m
    is_announced = signal.kind == "exit" or any(distant_m - warning_m < each.at_m <= distant_m + 1 for each in signals)
    return signal if is_announced else Signal(signal.name, signal.kind, signal.at_m, distant_m)
