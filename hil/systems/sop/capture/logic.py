"""What the captures of logic analysers share: from changes of level to bits."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np

from hil.systems.sop.capture.clock import POINT_RATE, POINTS_PER_BIT, sample_bits, with_context
from hil.systems.sop.capture.source import LONGEST_S, Bits, File, Floats, NoSignal, as_text
from hil.telegram.codec import BIT_RATE

Change = tuple[float, int, bool]  # time in seconds, signal, level
END = -1  # the signal of a last change that only gives the time at which the capture ends

_FEWEST_EDGES = 6  # a telegram has more: two at its marker and one at each guard
_STILL_S = 0.1  # a level that stands for over twice this long is skipped in the middle
_OPEN_END_S = 7 / BIT_RATE  # the longest run at a telegram's end
_BLOCK_S = 2.0
_BLOCK_EDGES = 1 << 14
# Averaging over half a bit removes glitches, yet keeps apart the edges of a bit that jitter has cut to 60%.
_AVERAGE = np.ones(POINTS_PER_BIT // 2 + 1)


class LogicCapture(ABC):
    """The output of a demodulator, as a logic analyser saw it: high is 1."""

    kind: str
    signals: list[str]

    def __init__(self, file: File) -> None:
        self._file = file

    @abstractmethod
    def _changes(self) -> Iterator[Change]:
        """Every signal's first level and changes in order of time, then `END`. A level may be repeated."""

    def candidates(self) -> list[int]:
        """The signals that move. This reads the whole file, so a bad one is refused before any output."""
        levels: dict[int, bool] = {}
        edges: Counter[int] = Counter()
        first_s = None
        for time_s, signal, level in self._changes():
            first_s = time_s if first_s is None else first_s
            if time_s - first_s > LONGEST_S:
                raise self._file.error(
                    f"longer than the limit of {LONGEST_S // 3600} hours; is the unit of time right?"
                )
            edges[signal] += levels.get(signal, level) != level
            levels[signal] = level
        moving = sorted(signal for signal, count in edges.items() if count >= _FEWEST_EDGES)
        if not moving:
            raise self._file.error("no carrier: no signal changes its level often enough to hold a telegram")
        return moving

    def bits(self, signal: int) -> Iterator[Bits]:
        """One signal's bits, by the recovered clock."""
        found = False
        for start_s, blocks in groupby(_level_blocks(self._levels(signal)), itemgetter(0)):
            after_gap = found
            for values, ends_s in sample_bits(_averaged(block for _, block in blocks)):
                yield Bits(as_text(values > 0), start_s + ends_s, after_gap)
                found, after_gap = True, False
        if not found:
            raise NoSignal(f"{self._file.name}: shorter than one bit; is the unit of time right?")

    def _levels(self, wanted: int) -> Iterator[tuple[float, bool]]:
        """One signal's first level and edges, and last the time of the end."""
        last_s, last = 0.0, None
        for time_s, signal, level in self._changes():
            if signal == wanted and level != last:
                last_s, last = time_s, level
                yield time_s, level
            elif signal == END and last is not None:
                # A file that ends with an edge does not say how long the last level stood.
                yield (time_s if time_s > last_s else time_s + _OPEN_END_S), last


def _level_blocks(levels: Iterable[tuple[float, bool]]) -> Iterator[tuple[float, Floats]]:
    """The level, from −1 to 1, averaged over each point. Each block comes with the start of its unbroken stretch."""
    times: list[float] = []  # in points from the start of the stretch
    highs: list[bool] = []
    start_s = last_s = 0.0
    for time_s, level in levels:
        if not times:
            start_s = time_s
        elif time_s - last_s > 2 * _STILL_S:
            yield start_s, _rasterise([*times, times[-1] + _STILL_S * POINT_RATE], highs)
            start_s, times, highs = time_s - _STILL_S, [0.0], highs[-1:]
        now = (time_s - start_s) * POINT_RATE
        if times and (now - times[0] > _BLOCK_S * POINT_RATE or len(times) > _BLOCK_EDGES) and int(now) > times[0]:
            yield start_s, _rasterise([*times, now], highs)
            kept = int(np.searchsorted(times, int(now), "right"))
            times, highs = [int(now), *times[kept:]], highs[kept - 1 :]
        times.append(now)
        highs.append(level)
        last_s = time_s
    if times:
        yield start_s, _rasterise(times, highs[:-1])


def _rasterise(times: list[float], highs: list[bool]) -> Floats:
    """The whole points between the first time and the last. `highs` are the levels between the times."""
    area = np.concatenate([[0], np.cumsum(np.diff(times) * np.where(highs, 1, -1))])
    return np.diff(np.interp(np.arange(times[0], int(times[-1]) + 1), times, area))


def _averaged(blocks: Iterable[Floats]) -> Iterator[Floats]:
    for _, window, own in with_context(blocks, len(_AVERAGE)):
        if len(window):
            yield np.convolve(np.pad(window, len(_AVERAGE) // 2, mode="edge"), _AVERAGE, "valid")[own]
