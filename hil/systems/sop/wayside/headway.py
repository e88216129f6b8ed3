"""The least headway by blocking times (WAY-7).

A block is taken from when a careful driver would first be slowed by a train in it, until that driver's own train has
left it and the telegrams say so. The longest such time is the least headway at which no train is slowed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from hil.bench.journey import SETTLED_S
from hil.core.stock import GRAVITY
from hil.systems.sop.line import Block, Line
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M, METRO
from hil.systems.sop.wayside.cascade import MOVING_STEPS_KMH, Cascade
from hil.systems.sop.wayside.driver import REACTION_S, RESPONSE_S, braking_for, speed_under_m_s
from hil.systems.sop.wayside.layout import laid_out
from hil.systems.sop.wayside.track import DELAY_S

BLOCK_LENGTHS_M = (300, 200, 140, 100, 80, 68, 55, 45, 40, 35, 30)
_GRID_M = 4
_HEARD_AFTER_S = DELAY_S + 0.2  # a higher step takes three telegrams
_STARTING_LOSS_S = METRO.traction_rise_s / 2
_CRAWL_M_S = 1.0


@dataclass(frozen=True)
class Service:
    """How the trains are run."""

    stops: bool = True
    """Whether they call at every station for its dwell."""
    top_kmh: int = 85
    """The vehicle's design speed. Slower trains can follow more closely."""


class Moment(NamedTuple):
    t_s: float
    front_m: float
    speed_m_s: float
    acceleration: float


class Blocking(NamedTuple):
    block: Block
    from_s: float
    to_s: float

    @property
    def time_s(self) -> float:
        return self.to_s - self.from_s


@dataclass(frozen=True)
class Headway:
    """Of an empty train, from the first station to the last."""

    run: list[Moment]
    blockings: list[Blocking]

    @property
    def limiting(self) -> Blocking:
        return max(self.blockings, key=lambda blocking: blocking.time_s)

    @property
    def least_s(self) -> float:
        return self.limiting.time_s

    @property
    def mean_kmh(self) -> float:
        first, last = self.run[0], self.run[-1]
        return (last.front_m - first.front_m) / (last.t_s - first.t_s) * 3.6


def headway(cascade: Cascade, service: Service) -> Headway:
    """The run of one train on an empty line, and how long it takes each block."""
    line, stops = cascade.line, service.stops
    steps_kmh = [min(cascade.clear_road_kmh(block), service.top_kmh) for block in line.blocks]
    run = list(_free_run(line, steps_kmh, stops))
    first, last = (line.block_at(x).index for x in (run[0].front_m - LENGTH_M, run[-1].front_m - ANTENNA_M))
    taken_s: list[float] = []
    freed_s: list[float] = []
    for moment in run:
        needed_m = _needs_clear_m(cascade, steps_kmh, moment)
        while first + len(taken_s) <= last and line.blocks[first + len(taken_s)].from_m < needed_m:
            taken_s.append(moment.t_s)
        while line.blocks[first + len(freed_s)].to_m <= moment.front_m - LENGTH_M:
            freed_s.append(moment.t_s)
    freed_s += [run[-1].t_s + (line.stations[-1].dwell_s if stops else SETTLED_S)] * (len(taken_s) - len(freed_s))
    times = zip(line.blocks[first:], taken_s, freed_s, strict=False)
    return Headway(run, [Blocking(block, from_s, to_s + _HEARD_AFTER_S) for block, from_s, to_s in times])


def layout_for(line: Line, wanted_s: float, service: Service) -> tuple[float, Line]:
    """The longest `block_m` that gives this headway, or else the best, and the line with those blocks."""
    tried = []
    for block_m in BLOCK_LENGTHS_M:
        cascade = Cascade(laid_out(line, block_m))
        least_s = math.inf if cascade.overlap_lacking_m() > 0 else headway(cascade, service).least_s
        tried.append((least_s, block_m, cascade.line))
        if least_s <= wanted_s:
            break
    return min(tried)[1:]


def _free_run(line: Line, steps_kmh: list[int], stops: bool) -> Iterator[Moment]:
    t_s = 0.0
    for origin, station in pairwise(line.stations if stops else (line.stations[0], line.stations[-1])):
        count = max(math.ceil((station.stop_m - origin.stop_m) / _GRID_M), 2)
        step_m = (station.stop_m - origin.stop_m) / count
        fronts_m = [origin.stop_m + n * step_m for n in range(count + 1)]
        speeds_m_s = _speeds(line, steps_kmh, fronts_m, step_m)
        for front_m, (speed_m_s, after_m_s) in zip(fronts_m, pairwise(speeds_m_s), strict=False):
            yield Moment(t_s, front_m, speed_m_s, (after_m_s**2 - speed_m_s**2) / (2 * step_m))
            t_s += 2 * step_m / (speed_m_s + after_m_s) + _STARTING_LOSS_S * (front_m == origin.stop_m)
        t_s += REACTION_S
        yield Moment(t_s, station.stop_m, 0, -1)
        t_s += station.dwell_s


def _speeds(line: Line, steps_kmh: list[int], fronts_m: list[float], step_m: float) -> list[float]:
    """From rest to rest: the braking curves from the far end, then full power from the near one."""

    def allowed_m_s(antenna_m: float) -> float:
        return max(speed_under_m_s(steps_kmh[line.block_at(antenna_m).index]), _CRAWL_M_S)

    speeds_m_s = [0.0, *(allowed_m_s(x) for x in fronts_m[1:-1]), 0.0]
    braking = braking_for(line, fronts_m[-1])
    for n in range(len(fronts_m) - 2, 0, -1):
        curve_m_s = math.sqrt(speeds_m_s[n + 1] ** 2 + 2 * braking * step_m)
        if curve_m_s < speeds_m_s[n]:
            speeds_m_s[n] = curve_m_s
        elif speeds_m_s[n] < speeds_m_s[n - 1]:
            braking = braking_for(line, fronts_m[n])
    for n, front_m in enumerate(fronts_m[:-1]):
        speed_m_s = speeds_m_s[n]
        climb = GRAVITY * (line.gradient_permil(front_m) + line.curve_permil(front_m)) / 1000
        acceleration = METRO.full_traction(speed_m_s) - METRO.running_resistance(speed_m_s) - climb
        powered_m_s = math.sqrt(max(speed_m_s**2 + 2 * acceleration * step_m, _CRAWL_M_S**2))
        heard_m_s = allowed_m_s(front_m - ANTENNA_M - speed_m_s * _HEARD_AFTER_S)
        speeds_m_s[n + 1] = min(speeds_m_s[n + 1], powered_m_s, heard_m_s)
    return speeds_m_s


def _needs_clear_m(cascade: Cascade, steps_kmh: list[int], moment: Moment) -> float:
    """How far the line must be clear for the steps that leave the driver undisturbed."""
    line = cascade.line
    _, front_m, speed_m_s, acceleration = moment
    own = line.block_at(front_m - ANTENNA_M)
    needed_m = _reach_for(cascade, own, steps_kmh, speed_m_s + max(acceleration, 0) * RESPONSE_S)
    for block in line.blocks[own.index + 1 : line.block_at(cascade.horizon_m(own)).index + 1]:
        braking = braking_for(line, block.from_m)
        heeded_m_s = max(speed_m_s + (acceleration + braking) * RESPONSE_S, 0)  # the driver eases off before a curve
        squared = heeded_m_s**2 - 2 * braking * max(block.from_m - front_m - speed_m_s * REACTION_S, 0)
        if squared <= 0:
            break
        needed_m = max(needed_m, _reach_for(cascade, block, steps_kmh, math.sqrt(squared)))
    return needed_m


def _reach_for(cascade: Cascade, block: Block, steps_kmh: list[int], speed_m_s: float) -> float:
    """The reach of the lowest step that allows this speed, or as much of it as the block ever does."""
    speed_m_s = min(speed_m_s, speed_under_m_s(steps_kmh[block.index]))
    enough = (kmh for kmh in reversed(MOVING_STEPS_KMH[block.format]) if speed_under_m_s(kmh) >= speed_m_s - 1e-6)
    return cascade.reach_m(block, next(enough))
