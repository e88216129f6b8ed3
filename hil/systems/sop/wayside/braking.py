"""The worst that a train can do once it has left a block at that block's step (WAY-1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from hil.bench.checks import ORDER_WITHIN_S, SHORTFALL_M_S, WHEEL_ERROR
from hil.core.stock import GRAVITY
from hil.systems.sop.line import Line
from hil.systems.sop.metro import ANTENNA_M, METRO

_PER_PERMIL = GRAVITY / 1000
_TIME_STEP_S = 0.5
_BRAKING_STEP_M = 10.0
_TRIPS_EVERY = 6  # time steps: the moments at which a weak brake is taken to fail altogether

_Point = tuple[float, float]
"""A position and a speed."""


@dataclass(frozen=True)
class Margins:
    """What is taken to go wrong, all at once. The receiver's figures are those of its specification."""

    service_above_kmh: float = 2  # SUP-1
    speed_error_kmh: float = 1  # ODO-5
    wheel_error: float = WHEEL_ERROR
    traction_lasts_s: float = 0.12 + METRO.traction_fall_s / 2  # at full force: measuring, then a ramp to nothing
    joint_s: float = 1.3  # ACT-3: the old step holds for so long, and then for a gap
    gap_m: float = 32  # SUP-4
    gap_s: float = 5
    order_s: float = ORDER_WITHIN_S  # SUP-3
    confirms_s: float = METRO.vehicle.brake_s  # SUP-2: at the last moment
    weakest_brake: tuple[float, ...] = (0.5, 0.8, 1.0)  # m/s²: the least slowing that passes, by the block's slope
    shortfall_m_s: float = SHORTFALL_M_S
    emergency_after_s: float = METRO.emergency_delay_s + METRO.emergency_rise_s  # TRN-1
    emergency_brake: float = 1.2

    @property
    def unbraked_s(self) -> float:
        """The longest time without any brake on a descent."""
        return self.order_s + self.confirms_s + self.shortfall_m_s / min(self.weakest_brake) + self.emergency_after_s


WORST = Margins()


class WorstCase:
    """Positions are the front's. Running resistance never counts in the train's favour.

    The service brake is the weakest that the receiver lets pass, and may fail altogether at any moment.
    """

    def __init__(self, line: Line, margins: Margins, step_kmh: float, from_m: float) -> None:
        self._line = line
        self._margins = margins
        self._step_kmh = step_kmh
        self._from_m = from_m
        speed_m_s = self._supervised_m_s(line.steepest_descent_permil(from_m, from_m + margins.gap_m))
        self.ordered_m = from_m + speed_m_s * margins.joint_s + min(margins.gap_m, speed_m_s * margins.gap_s)
        """Up to here the step still holds."""
        unconfirmed = [*self._coasting((self.ordered_m, speed_m_s), margins.order_s + margins.confirms_s)]
        weak = [*self._weakly_braked(unconfirmed[-1])]
        trips = weak[1::_TRIPS_EVERY]
        self._curves = [unconfirmed + weak, *([*self._emergency_braked(point)] for point in trips)]
        self.stop_m = max(curve[-1][0] for curve in self._curves)

    def peak_kmh(self, since_m: float) -> float:
        """The highest speed under this step anywhere from `since_m` on."""
        unbraked_s = self._margins.unbraked_s
        braked_m = self.ordered_m + max(speed for curve in self._curves for _, speed in curve) * unbraked_s
        descent_permil = self._line.steepest_descent_permil(since_m, braked_m)
        return (self._supervised_m_s(descent_permil) + descent_permil * _PER_PERMIL * unbraked_s) * 3.6

    def slowed_m(self, kmh: float) -> float:
        """From here on the train is no faster than this."""
        ends_m = (
            after_m
            for curve in self._curves
            for (_, speed_m_s), (after_m, _) in zip(curve, curve[1:], strict=False)
            if speed_m_s * 3.6 > kmh
        )
        return max(ends_m, default=self.ordered_m)

    def _supervised_m_s(self, descent_permil: float) -> float:
        """Traction is cut at the step, and runs on; the service brake is ordered a little above it."""
        margins, step_m_s = self._margins, self._step_kmh / 3.6
        run_on_m_s = (METRO.full_traction(step_m_s) + 2 * descent_permil * _PER_PERMIL) * margins.traction_lasts_s
        measured_m_s = step_m_s + max(margins.service_above_kmh / 3.6, run_on_m_s)
        return (measured_m_s + margins.speed_error_kmh / 3.6) * (1 + margins.wheel_error)

    def _after(self, point: _Point, step_s: float, most_m_s: float = math.inf) -> _Point:
        position_m, speed_m_s = point
        slowing = self._line.gradient_permil(position_m + speed_m_s * step_s / 2) * _PER_PERMIL
        after_m_s = max(min(speed_m_s - slowing * step_s, most_m_s), 0)
        return position_m + (speed_m_s + after_m_s) / 2 * step_s, after_m_s

    def _coasting(self, point: _Point, for_s: float) -> Iterator[_Point]:
        yield point
        count = math.ceil(for_s / _TIME_STEP_S / 2)
        for _ in range(count):
            yield (point := self._after(point, for_s / count))

    def _weakly_braked(self, point: _Point) -> Iterator[_Point]:
        """The receiver holds the brake to the slope of the last P that it took, which may be any block's on the way."""
        line, margins = self._line, self._margins
        block = line.block_at(self._from_m - ANTENNA_M - 1e-6)
        slope = block.slope
        most_m_s = point[1] + margins.shortfall_m_s
        yield point
        while point[1] > 0:
            while block.to_m < point[0] + point[1] * _TIME_STEP_S and block is not line.blocks[-1]:
                block = line.blocks[block.index + 1]
                slope = min(slope, block.slope)
            most_m_s -= margins.weakest_brake[slope] / (1 + margins.wheel_error) * _TIME_STEP_S
            yield (point := self._after(point, _TIME_STEP_S, most_m_s))

    def _emergency_braked(self, point: _Point) -> Iterator[_Point]:
        coasting = [*self._coasting(point, self._margins.emergency_after_s)]
        yield from coasting
        position_m, speed_m_s = coasting[-1]
        energy = speed_m_s**2 / 2
        while energy > 0:
            gradient_permil = self._line.gradient_permil(position_m + _BRAKING_STEP_M / 2)
            slowing = self._margins.emergency_brake + gradient_permil * _PER_PERMIL
            position_m += min(_BRAKING_STEP_M, energy / slowing)
            energy -= slowing * _BRAKING_STEP_M
            yield position_m, math.sqrt(2 * max(energy, 0))
