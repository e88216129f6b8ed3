"""A quantity that changes in steps along a line: a speed limit, a gradient."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise


class Profile:
    """Each value holds from its position to the next. The first also holds before its position."""

    def __init__(self, changes: Iterable[tuple[float, float]]) -> None:
        self.starts_m, self.values = zip(*changes, strict=True)
        areas = (
            (end - start) * value for (start, end), value in zip(pairwise(self.starts_m), self.values, strict=False)
        )
        self._integrals: list[float] = list(accumulate(areas, initial=0.0))

    def at(self, position_m: float) -> float:
        return float(self.values[self._index(position_m)])

    def mean(self, from_m: float, to_m: float) -> float:
        return (self._integral(to_m) - self._integral(from_m)) / (to_m - from_m)

    def lowest(self, from_m: float, to_m: float) -> float:
        return float(min(self.values[self._index(from_m) : self._index(to_m) + 1]))

    def changes_within(self, from_m: float, to_m: float) -> tuple[float, ...]:
        return self.starts_m[bisect_left(self.starts_m, from_m) : bisect_right(self.starts_m, to_m)]

    def sections(self, from_m: float, to_m: float) -> Iterator[tuple[float, float, float]]:
        """The start, end and value of each section that reaches into this stretch."""
        for index in range(self._index(from_m), self._index(to_m) + 1):
            end_m = self.starts_m[index + 1] if index + 1 < len(self.starts_m) else math.inf
            yield self.starts_m[index] if index else -math.inf, end_m, self.values[index]

    def mirrored(self, factor: float = 1) -> "Profile":
        """The profile over negated positions, with its values times `factor`."""
        ends_m = (*self.starts_m[1:], self.starts_m[-1] + 1)
        return Profile((-end, value * factor) for end, value in zip(ends_m[::-1], self.values[::-1], strict=True))

    def _index(self, position_m: float) -> int:
        return (bisect_right(self.starts_m, position_m) or 1) - 1

    def _integral(self, position_m: float) -> float:
        index = self._index(position_m)
        return float(self._integrals[index] + (position_m - self.starts_m[index]) * self.values[index])


LEVEL = Profile([(0, 0)])
