"""Where the train is: tachometer counts, corrected at loop boundaries and wire crossings (ATO-5)."""

from math import sqrt

from firmware.systems.sop.ato import inputs
from firmware.systems.sop.ato.route import Route
from firmware.systems.sop.ato.stock import ANTENNA_MM, AT_MARK_MM, LENGTH_MM

_ADDRESSES = 256

# Variances, in m² and in the square of the wheel's scale
_MARK_VARIANCE = {inputs.BOUNDARY: 0.015, inputs.CROSSING: 0.001}
_UNKNOWN_WHEEL = 0.0001  # 1%
_CREEP_PER_M = 0.000004  # 2 cm in 100 m
_WET_CREEP_PER_M = 0.001  # 30 cm in 100 m
_WEAR_PER_M = 0.00000000004  # 0.02% in 1 km
_SURPRISE = 25  # five standard deviations: the wheel has slipped, and says nothing of its size

_MOST_ERROR_M = 10
_MOST_DRIFT_M = 1.5
_DRIFT_SIGMAS = 1.6
_LATCH_ERROR_MM = 300
_WHEEL_DOUBT = 0.02  # of the way, without a fix
_SLIP_DOUBT = 0.12  # of the way, on the axle that slips least
_SLIP_DOUBT_M = 0.008  # and in each cycle: wheels spin at rest, and lock at walking pace
_MORE_SLIP_MM = 5000
_MOST_CANDIDATES = 12


class Position:
    """A Kalman filter of the front's position and of `scale`, the wheel's true size over its set size.

    After a start or a slip `is_fixed` is false, and the front may be up to `behind_m` short of `front_mm` or `ahead_m`
    beyond it. ATP's addresses and the marks narrow that stretch, until only one mark fits.
    """

    def __init__(self, route: Route) -> None:
        self._route = route
        self.scale = 1.0
        self._scale_variance = _UNKNOWN_WHEEL
        self.block = 0  # the one whose step ATP obeys
        self.is_wet = False
        self.place(0, False)

    @property
    def least_mm(self) -> int:
        return self.front_mm - int(self.behind_m * 1000)

    @property
    def most_mm(self) -> int:
        """Every stop and every lower step is braked for as if the front were here."""
        return self.front_mm + int(self.ahead_m * 1000)

    def place(self, front_mm: int, is_fixed: bool) -> None:
        self.front_mm = self._anchor_mm = front_mm
        self.is_fixed = is_fixed
        self.behind_m = self.ahead_m = self._beyond_m = self._covariance = 0.0
        self._variance = _MARK_VARIANCE[inputs.BOUNDARY]
        self._since_boundary_m: "float | None" = None  # one that could not be told from its neighbours

    def begin(self, station: int, address: int, lag_mm: int) -> bool:
        """Takes the block of this address that is nearest to a station, at which the train stands or which it has left.

        True if that block holds the station's mark.
        """
        route = self._route
        mark_mm = route.stop(min(station, route.stops - 1)).at_mm
        self.block = home = route.block_at(mark_mm - ANTENNA_MM)
        self._take(address)
        least_mm, most_mm = self._bounds_mm(lag_mm)
        if least_mm < mark_mm - AT_MARK_MM < most_mm:
            least_mm = mark_mm - AT_MARK_MM
        self.place(mark_mm if self.block == home else (least_mm + most_mm - lag_mm) // 2, False)
        self._confine(least_mm, most_mm)
        return self.block == home

    def change_ends(self) -> None:
        """The tail is now the front, on the route of the other direction."""
        doubts_m = self.ahead_m, self.behind_m
        self.place(LENGTH_MM - self.front_mm, self.is_fixed)
        self.behind_m, self.ahead_m = doubts_m
        self.block = self._route.block_at(self.front_mm - ANTENNA_MM)

    def advance(self, way_m: float) -> None:
        self._beyond_m += way_m
        self.front_mm = self._anchor_mm + int(self._beyond_m * 1000)
        if not self.is_fixed:
            doubt_m = abs(way_m) * _WHEEL_DOUBT
            self.behind_m += doubt_m
            self.ahead_m += doubt_m
            if self._since_boundary_m is not None:
                self._since_boundary_m += way_m

    def slip(self, way_m: float, is_pulling: bool) -> None:
        """The wheels have spun or slid in this cycle's way."""
        if self.is_fixed:
            self.is_fixed = False
            self.behind_m = self.ahead_m = 0.3 + abs(way_m) * 10  # slip takes a few cycles to show
        self._since_boundary_m = None
        if is_pulling:
            self.behind_m += min(abs(way_m) * _SLIP_DOUBT + _SLIP_DOUBT_M, abs(way_m))
        else:
            self.ahead_m += abs(way_m) * _SLIP_DOUBT + _SLIP_DOUBT_M

    def admit_drift(self) -> None:
        """Gives up a fix that is so far back, on a wheel so little known, that a stop could miss the mark."""
        drift_m = _DRIFT_SIGMAS * abs(self._beyond_m) * sqrt(self._scale_variance)
        if drift_m > _MOST_DRIFT_M:
            self.is_fixed, self.behind_m, self.ahead_m = False, drift_m, drift_m

    def hear(self, address: int, lag_mm: int) -> None:
        """Takes the address that ATP obeys, whose block the antenna may have left by `lag_mm`."""
        before, since_m = self.block, self._since_boundary_m
        self._take(address)
        least_mm, most_mm = self._bounds_mm(lag_mm)
        doubt_mm = _MOST_ERROR_M * 1000
        if self.most_mm < least_mm - doubt_mm or self.least_mm > most_mm + doubt_mm:
            self.place((least_mm + most_mm - lag_mm) // 2, False)
            self._confine(least_mm, most_mm)
        elif not self.is_fixed:
            self.narrow(least_mm, most_mm)
            if self.block > before and since_m is not None:
                from_mm = self._route.block(self.block)[0]
                if since_m * 1100 < from_mm - self._route.block(self.block - 1)[0]:  # too near to be the one before
                    self._fix_at(from_mm, since_m)

    def narrow(self, least_mm: int, most_mm: int) -> None:
        """The front is known to be in this stretch too."""
        self._confine(min(max(self.least_mm, least_mm), most_mm), max(min(self.most_mm, most_mm), least_mm))

    def fix(self, kind: int, since_m: float) -> None:
        """The antenna passed a mark of this kind so far back."""
        back_mm = ANTENNA_MM + int(since_m * 1000)
        if self.is_fixed:
            error_m = self._error_m(kind, self.front_mm - back_mm)
            if abs(error_m) < _MOST_ERROR_M:
                self._correct(error_m, _MARK_VARIANCE[kind])
            return
        least_mm, most_mm = self.least_mm - back_mm, self.most_mm - back_mm
        fitting = self._marks_mm(kind, least_mm - _LATCH_ERROR_MM, most_mm + _LATCH_ERROR_MM)
        if not fitting:  # the wheels have slipped more than was thought
            fitting = self._marks_mm(kind, least_mm - _MORE_SLIP_MM, most_mm + _MORE_SLIP_MM)
        if len(fitting) == 1:
            self._fix_at(fitting[0], since_m)
            return
        if fitting:
            self._confine(fitting[0] + back_mm - _LATCH_ERROR_MM, fitting[-1] + back_mm + _LATCH_ERROR_MM)
        if kind == inputs.BOUNDARY:
            self._since_boundary_m = since_m

    def _take(self, address: int) -> None:
        last = self._route.blocks - 2
        block = self.block + (address - 1 - self.block + _ADDRESSES // 2) % _ADDRESSES - _ADDRESSES // 2
        if block < 0:
            block += _ADDRESSES
        elif block > last:
            block -= _ADDRESSES
        self.block = max(0, min(block, last))

    def _bounds_mm(self, lag_mm: int) -> "tuple[int, int]":
        """Of the front, by the block alone."""
        route = self._route
        return route.block(self.block)[0] + ANTENNA_MM, route.block(self.block + 1)[0] + ANTENNA_MM + lag_mm

    def _confine(self, least_mm: int, most_mm: int) -> None:
        self.front_mm = self._anchor_mm = max(least_mm, min(self.front_mm, most_mm))
        self._beyond_m = 0.0
        self.behind_m, self.ahead_m = (self.front_mm - least_mm) / 1000, (most_mm - self.front_mm) / 1000

    def _fix_at(self, mark_mm: int, since_m: float) -> None:
        self.place(mark_mm + ANTENNA_MM, True)
        self.advance(since_m)

    def _marks_mm(self, kind: int, from_mm: int, to_mm: int) -> "list[int]":
        """None of them if there are too many to look at in a cycle."""
        route = self._route
        first, last = route.mark_before(from_mm), route.mark_before(to_mm)
        marks = [route.mark(index) for index in range(first, last + 1)] if last - first < _MOST_CANDIDATES else []
        return [at_mm for at_mm, its_kind in marks if its_kind == kind and from_mm <= at_mm <= to_mm]

    def _error_m(self, kind: int, antenna_mm: int) -> float:
        """How far ahead the nearest mark of a kind is."""
        route = self._route
        before = route.mark_before(antenna_mm)
        nearest_mm = _MOST_ERROR_M * 1000
        for index in range(max(before - 1, 0), min(before + 3, route.marks)):
            at_mm, its_kind = route.mark(index)
            if its_kind == kind and abs(at_mm - antenna_mm) < abs(nearest_mm):
                nearest_mm = at_mm - antenna_mm
        return nearest_mm / 1000

    def _correct(self, error_m: float, mark_variance: float) -> None:
        way_m = self._beyond_m
        covariance = self._covariance + way_m * self._scale_variance
        creep = abs(way_m) * (_WET_CREEP_PER_M if self.is_wet else _CREEP_PER_M)
        variance = self._variance + way_m * (self._covariance + covariance) + creep
        self._scale_variance += abs(way_m) * _WEAR_PER_M
        if error_m * error_m > _SURPRISE * (variance + mark_variance):
            variance, covariance = error_m * error_m, 0.0
            self._scale_variance = max(self._scale_variance, _UNKNOWN_WHEEL / 4)
        total = variance + mark_variance
        self.scale += covariance / total * error_m
        self._scale_variance -= covariance * covariance / total
        self.place(self.front_mm + int(variance / total * error_m * 1000), True)
        self._variance, self._covariance = variance * mark_variance / total, covariance * mark_variance / total
