"""What `atp decode` prints."""

import json
from collections.abc import Iterable, Iterator

from hil.systems.sop.capture.listening import Difference, Listener, Passed
from hil.telegram.codec import BIT_RATE, LENGTH, PAGE_FREE, Step, Telegram

_JSON_VERSION = 1
_DOORS = ("", "left doors", "right doors", "both doors")
_ORDERS = {1: "hold", 2: "skip the next station", 3: "recall", 4: "turn back"}
_PAGES = {1: "timetable correction", 2: "clock, coarse", 3: "clock, fine", 4: "dwell"}


def json_line(passed: Passed) -> str:
    """A telegram as one line of JSON."""
    telegram = passed.telegram
    fields: dict[str, object]
    if isinstance(telegram, Step):
        step, fields = telegram.step, {"doors": telegram.doors, "next": telegram.next}
        if telegram.format == "sop3":
            fields |= {"free": telegram.free, "order": telegram.order}
    elif telegram.page == PAGE_FREE:
        step, fields = "P", {"length_m": telegram.length_m}
        if telegram.format == "sop3":
            fields["slope"] = telegram.slope
    else:
        step, fields = "page", {"page": telegram.page, "value": telegram.value}
    always = {"format": telegram.format, "step": step, "address": telegram.address, "copies": passed.copies}
    return json.dumps({"version": _JSON_VERSION, "t_s": round(passed.time_s, 4), **always, **fields})


def _in_words(telegram: Telegram) -> str:
    if isinstance(telegram, Step):
        parts = [
            f"step {telegram.step}",
            f"next {telegram.next}" if telegram.next else "",
            f"{telegram.free} free" if telegram.free else "",
            _DOORS[telegram.doors],
            _ORDERS.get(telegram.order, f"order {telegram.order}") if telegram.order else "",
        ]
        return ", ".join(filter(None, parts))
    if telegram.page == PAGE_FREE:
        length = f", {telegram.length_m} m" if telegram.length_m else ""
        return f"P{length}, slope {telegram.slope}" if telegram.slope else f"P{length}"
    return f"page {telegram.page} ({_PAGES.get(telegram.page, 'spare')}): {telegram.value}"


def difference_line(difference: Difference) -> str:
    """Both channels' state where they parted."""
    states = (
        f"{name} heard {heard:#x} with {markers} markers, {framed} framed, {checked} checked"
        for name, (heard, markers, framed, checked) in (("A", difference.channel_a), ("B", difference.channel_b))
    )
    return f"{difference.time_s:9.3f} the channels differ: {'; '.join(states)}"


def _row(first: Passed, last: Passed, count: int) -> str:
    telegram = first.telegram
    place = f"{first.time_s:9.3f} {last.time_s:9.3f} {count:7}"
    return f"{place}  {telegram.format:6}  {telegram.address:7}  {_in_words(telegram)}"


def _follows(earlier: Passed, later: Passed) -> bool:
    lengths = (later.time_s - earlier.time_s) * BIT_RATE / LENGTH[later.telegram.format]
    return later.telegram == earlier.telegram and lengths < 1.5


def timeline(events: Iterable[Passed | Difference]) -> Iterator[str]:
    """A row for each unbroken run of one telegram, and for each difference between the channels."""
    run: tuple[Passed, Passed, int] | None = None
    for index, event in enumerate(events):
        if index == 0:
            yield "   from s      to s  passed  format  address  telegram"
        if run and isinstance(event, Passed) and _follows(run[1], event):
            run = run[0], event, run[2] + 1
            continue
        if run:
            yield _row(*run)
        run = (event, event, 1) if isinstance(event, Passed) else None
        if isinstance(event, Difference):
            yield difference_line(event)
    if run:
        yield _row(*run)


def summary(listener: Listener) -> Iterator[str]:
    """How many frames each stage refused, in each channel."""
    rows = {
        "markers found": [tally.markers for tally in listener.tallies],
        "refused at 1, frame": [tally.markers - tally.framed for tally in listener.tallies],
        "refused at 2, code check": [tally.framed - tally.checked for tally in listener.tallies],
        "held back at 3, repetition": [tally.checked - listener.passed for tally in listener.tallies],
        "passed": [listener.passed] * 2,
    }
    yield f"{f'{listener.bit_count} bits':28}{'channel A':>10}{'channel B':>11}"
    for name, (a, b) in rows.items():
        yield f"{name:28}{a:10}{b:11}"
    yield f"Differences between the channels: {listener.differences or 'none'}"
