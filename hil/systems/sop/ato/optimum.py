"""The least traction energy for a run from rest to rest, by dynamic programming over position and speed (ATO-2).

Time has a price, and the programme minimises energy plus price times time. Its policy is one speed for each position:
pull up to it, and coast above it. Energies are in joules for each kilogram of the loaded train; braking returns none.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware.systems.sop.ato import stock
from hil.systems.sop.line import Block, Line
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M

Numbers = NDArray[np.float64]

_CRAWL_M_S = 1.0  # no run is slower between its ends
_PRICES = (0.01, 2000.0)  # J/kg a second: from a crawl to flat out


@dataclass(frozen=True)
class Way:
    """Nodes from one stop to another. `slopes` and `supplied` are of the pieces between them."""

    nodes_m: Numbers
    highest_m_s: Numbers
    """Under the steps, and slow enough to brake for the next."""
    slopes: Numbers
    supplied: Numbers
    lightness: float
    """The share of an empty train's acceleration."""


def lay_way(
    line: Line,
    marks_m: Sequence[float],
    ceiling_m_s: Callable[[Block], float],
    braking: Callable[[float, float], float],
    lightness: float,
    ends_at_rest: bool = True,
) -> Way:
    """The way through these rising positions. `braking` gives the deceleration for a piece's end and slope."""
    from_m, to_m = marks_m[0], marks_m[-1]
    zones_m = [(start_m, end_m + LENGTH_M) for start_m, end_m in line.supply_gaps_m]
    changes_m = [*(x + ANTENNA_M for x in line.boundaries_m), *(x for zone in zones_m for x in zone)]
    nodes_m = np.unique(np.round([*marks_m, *(x for x in changes_m if from_m + 1 < x < to_m - 1)], 3))
    middles_m = ((nodes_m[1:] + nodes_m[:-1]) / 2).tolist()
    slopes = [stock.PER_PERMIL * (line.gradient_permil(x) + line.curve_permil(x)) for x in middles_m]
    ceilings = [ceiling_m_s(line.block_at(x - ANTENNA_M)) for x in middles_m]
    highest = [0.0 if ends_at_rest else ceilings[-1]]
    for index in reversed(range(len(middles_m))):
        end_m = float(nodes_m[index + 1])
        braked = math.sqrt(highest[-1] ** 2 + 2 * braking(end_m, slopes[index]) * (end_m - nodes_m[index]))
        highest.append(min(braked, *ceilings[max(index - 1, 0) : index + 1]))
    supplied = [float(not any(start_m < x < end_m for start_m, end_m in zones_m)) for x in middles_m]
    return Way(nodes_m, np.array(highest[::-1]), np.array(slopes), np.array(supplied), lightness)


def coasting_speeds(way: Way, prices: Numbers, speeds: int) -> Numbers:
    """For each node and price, the speed above which traction does not pay. `speeds` is the size of the grid."""
    shares = np.linspace(0, 1, speeds)
    rows = np.arange(len(prices))[:, None]
    cost = np.zeros((len(prices), speeds))  # of the rest of the way
    policy = np.zeros((len(way.nodes_m), len(prices)))
    for piece in reversed(range(len(way.slopes))):
        top_m_s = way.highest_m_s[piece + 1]
        policy[piece + 1] = shares[np.argmin(cost + (shares * top_m_s) ** 2 / 2, axis=1)] * top_m_s
        after, time_s, energy = _run_piece(way, piece, shares * way.highest_m_s[piece], policy[piece + 1][:, None])
        place = after * ((speeds - 1) / top_m_s if top_m_s else 0)
        below = np.minimum(place.astype(int), speeds - 2)
        weight = (place**2 - below**2) / (2 * below + 1)  # linear in kinetic energy, as the cost nearly is
        cost = energy + prices[:, None] * time_s + cost[rows, below] * (1 - weight) + cost[rows, below + 1] * weight
    return policy


def follow(way: Way, policy: Numbers) -> tuple[Numbers, Numbers]:
    """The run time and the energy for each of a policy's prices."""
    speed, total_s, total = (np.zeros(policy.shape[1]) for _ in range(3))
    for piece in range(len(way.slopes)):
        speed, time_s, energy = _run_piece(way, piece, speed, policy[piece + 1])
        total_s, total = total_s + time_s, total + energy
    return total_s, total


def flat_out(way: Way) -> tuple[float, float]:
    """The shortest run time, and its energy."""
    time_s, energy = follow(way, way.highest_m_s[:, None])
    return float(time_s[0]), float(energy[0])


def least_energy(way: Way, run_s: float, speeds: int = 400) -> float:
    """For a run of this time. One that is shorter than flat out gets the energy of that."""
    low, high = _PRICES
    for _ in range(2):
        prices = np.geomspace(low, high, 14)
        times_s, energies = follow(way, coasting_speeds(way, prices, speeds))
        faster = min(max(int(np.sum(times_s > run_s)), 1), len(prices) - 1)
        low, high = prices[faster - 1] / 1.1, prices[faster] * 1.1
    order = np.argsort(times_s)
    return float(np.interp(run_s, times_s[order], energies[order]))


def _run_piece(way: Way, piece: int, speed: Numbers, coasting: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The speed at its end, its time and its energy."""
    length_m, top_m_s = way.nodes_m[piece + 1] - way.nodes_m[piece], way.highest_m_s[piece + 1]
    coasted = speed**2 - 2 * length_m * (way.slopes[piece] + stock.resistance(speed))  # type: ignore[arg-type]
    pulled_m = length_m * way.lightness * way.supplied[piece]
    middle = np.sqrt(np.maximum(coasted + pulled_m * _full_traction(speed), 0))
    square = np.clip(coasting**2, coasted, coasted + 2 * pulled_m * _full_traction(middle))
    square = np.minimum(np.maximum(square, _CRAWL_M_S**2), top_m_s**2)
    after = np.sqrt(square)
    return after, 2 * length_m / np.maximum(speed + after, _CRAWL_M_S), np.maximum(square - coasted, 0) / 2


def _full_traction(speed: Numbers) -> Numbers:
    return stock.TRACTION * stock.FULL_POWER_M_S / np.maximum(speed, stock.FULL_POWER_M_S)
