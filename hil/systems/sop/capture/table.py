"""CSV files as sigrok, PulseView and Saleae Logic export them: a row for each sample, or for each change."""

import csv
import math
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from hil.systems.sop.capture.logic import END, Change, LogicCapture
from hil.systems.sop.capture.source import File
from hil.telegram.codec import BIT_RATE

_LEVELS = {"0": False, "1": True, "x": False, "false": False, "true": True}  # Saleae writes X in a gap
_UNITS_S = {
    **dict.fromkeys(["", "s", "sec", "seconds"], 1.0),
    **dict.fromkeys(["ms", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "µs", "μs", "\ufffds", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["ps", "picoseconds"], 1e-12),
}
_TIME_HEADING = re.compile(r"(?:timestamp|time|t(?![a-z0-9])|(?=\w*seconds$))[\s_(\[/]*([^\s)\]]*)[\s)\]]*")
_SAMPLE_HEADING = re.compile(r"samples?([ _]?(number|index))?")
_SAMPLE_RATE = re.compile(r"sample ?rate: *(\d{1,12}(?:\.\d+)?) *([kmg]?)", re.IGNORECASE)
_CHANNELS = re.compile(r"channels \(\d+/\d+\): *(.*)", re.IGNORECASE)
_ROW_START = re.compile(r"""["' ]*([-+.]?\d|(true|false)\b)""", re.IGNORECASE)
_HEAD_LINES = 200
_LOWEST_SAMPLE_RATE = 4 * BIT_RATE  # sampling then moves an edge by ±12% of a bit, within TEL-8's jitter


def _is_comment(line: str) -> bool:
    """A spreadsheet's error, such as #N/A, and an empty cell before a semicolon are not comments."""
    return bool(re.match(r'"?(;(?![01]\b)|#(?![A-Z/0]+[!?,;\t])|META |FRAME-|sep=)', line))


def _delimiter(line: str) -> str:
    return next((mark for mark in "\t;,|" if mark in line), ",")


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _level(cell: str) -> bool | None:
    return _LEVELS.get(re.sub(r"(?<=\d)[.,]0+$", "", cell.lower()))


class CsvCapture(LogicCapture):
    """Each column that begins with a level is a signal. Time is the first column, or the row's number over the rate."""

    kind = "CSV"

    def __init__(self, file: File, sample_rate: float | None) -> None:
        super().__init__(file)
        head = list(islice(file.lines(), _HEAD_LINES))
        comments = "\n".join(line for _, line in head if _is_comment(line))
        self._rate = sample_rate or _stated_rate(comments)
        headings, first_row = self._find_table([(number, line) for number, line in head if not _is_comment(line)])
        self._unit_s = self._time_unit_s(headings[0].lower() if headings else "", first_row[0], "libsigrok" in comments)
        timed = int(self._unit_s is not None)
        self._columns = [at for at in range(timed, len(first_row)) if _level(first_row[at]) is not None]
        if "logic" in headings:  # sigrok's default: units as headings, the names in a comment
            self._columns = [at for at in self._columns if headings[at : at + 1] == ["logic"]]
            names = _CHANNELS.search(comments)
            headings = [""] * timed + (names[1].strip('" ,').split(", ") if names else [])
        self.signals = [headings[at] if at < len(headings) else str(at - timed) for at in self._columns]
        if not self._columns:
            raise file.error("no column of 0 and 1; export digital channels, or the loop as WAV", self._first_line)
        if self._rate and self._rate < _LOWEST_SAMPLE_RATE:
            raise file.error(
                f"the sample rate of {self._rate:g} Hz is too low for {BIT_RATE} bit/s; "
                f"capture at {_LOWEST_SAMPLE_RATE} Hz or more"
            )

    def _find_table(self, lines: list[tuple[int, str]]) -> tuple[list[str], list[str]]:
        """The headings, if any, and the first row. Titles may stand above them."""
        above = ""
        for index, (number, line) in enumerate(lines):
            headed = _TIME_HEADING.fullmatch("".join(_cells(above, _delimiter(above))[:1]).lower())
            if _ROW_START.match(line) or (headed and _delimiter(above) in above and line.strip('",;')):
                self._first_line, self._delimiter = number, _delimiter(line)
                row = _cells(line, self._delimiter)
                if not above and len(row) > 2 and row == [str(n) for n in range(len(row))] and lines[index + 1 :]:
                    above = line  # sigrok's channels are often named 0, 1, 2 and so on
                    continue
                return _cells(above, self._delimiter), row
            if line.strip('",;'):
                above = line
        raise self._file.error(f"no row of samples in the first {_HEAD_LINES} lines")

    def _time_unit_s(self, heading: str, first: str, sigrok: bool) -> float | None:
        """What 1 in the first column stands for, or None if that column is not the time."""
        time = _TIME_HEADING.fullmatch(heading)
        if time and sigrok and self._rate and first.isdecimal() and (time[1] or heading == "time"):
            # libsigrok counts in the largest unit in which a sample lasts 1 or more, and 0.5 rounds that period down
            # before it adds it up: at 400 kHz its microseconds are 25% longer than they say.
            per_second = 1000 ** math.ceil(math.log10(self._rate) / 3)
            period = per_second // self._rate
            return 1 / (self._rate * period) if float(first) == period else _UNITS_S.get(time[1] or "?", 1 / per_second)
        if time:
            if time[1] not in _UNITS_S:
                raise self._file.error(f"the heading {heading!r} has no known unit; use s, ms, us, ns or ps")
            return _UNITS_S[time[1]]
        if not heading and re.search(r"[.,]", first) and not self._rate:
            return 1.0
        if not self._rate:
            raise self._file.error(
                "no time column and no sample rate; head the first column 'Time [s]', or give --sample-rate",
                self._first_line,
            )
        return 1 / self._rate if _SAMPLE_HEADING.fullmatch(heading) else None

    def _changes(self) -> Iterator[Change]:
        time_s, origin, last_levels = -math.inf, None, None
        rows = 0
        for number, line in self._file.lines():
            if number < self._first_line:
                continue
            stamp, levels = "", line
            if self._unit_s is not None:
                stamp, _, levels = line.partition(self._delimiter)
                if stamp[:1] == '"' and stamp[-1] != '"':  # a decimal comma, in quotes
                    stamp, _, levels = line.partition('"' + self._delimiter)
            changed = levels != last_levels  # most rows of a sampled capture repeat the one before
            if changed and (_is_comment(line) or not line.strip('",; ')):
                continue
            if self._unit_s is None:
                time_s = rows / self._rate
                rows += 1
            else:
                now_s, dated = self._seconds(stamp, self._unit_s, number)
                origin = (now_s if dated else 0.0) if origin is None else origin
                if now_s - origin < time_s:
                    raise self._file.error("the time runs backwards", number)
                time_s = now_s - origin
            if changed:
                last_levels = levels
                for signal, level in enumerate(self._row_levels(line, number)):
                    yield time_s, signal, level
        yield time_s, END, False

    def _seconds(self, stamp: str, unit_s: float, number: int) -> tuple[float, bool]:
        """A time, and whether it was a date: Saleae can write ISO 8601."""
        text = stamp.strip("\"' \xa0").replace(",", ".")
        try:
            if ":" in text:
                return datetime.fromisoformat(text).timestamp(), True
            if math.isfinite(seconds := float(text) * unit_s):
                return seconds, False
        except (ValueError, OverflowError):
            pass
        raise self._file.error(f"{stamp!r:.40} is not a time", number)

    def _row_levels(self, line: str, number: int) -> Iterator[bool]:
        cells = _cells(line, self._delimiter)
        for at, name in zip(self._columns, self.signals, strict=True):
            if at >= len(cells):
                raise self._file.error(f"the row ends before signal {name!r:.40}", number)
            if (level := _level(cells[at])) is None:
                raise self._file.error(f"{cells[at]!r:.40} in column {at + 1} is not 0 or 1", number)
            yield level


def _stated_rate(comments: str) -> float:
    """The sample rate in sigrok's comments, or 0."""
    rate = _SAMPLE_RATE.search(comments)
    return float(round(float(rate[1]) * 1000 ** " kmg".index(rate[2].lower() or " "))) if rate else 0.0
