"""Events, found by comparing each record with the one before it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from firmware.records import ISOLATED, MANUAL_LEFT, MANUAL_RELEASE, READY, RUN
from hil.core.names import BOARD_NAMES, CORE_REASONS, SIDES, TRIPS, on_off
from hil.core.receiver import CYCLE_S
from hil.core.system import Logged, System, system_with_code
from hil.recorder.slots import Damage, Record, scan

# A power-up's first record gives an event for each value that is not one of these.
_UNREMARKABLE = {
    "mode": "none",
    "ready": "off",
    "doors": "none",
    "manual_release": "none",
    "trip": "none",
    "fuse": "intact",
}
_TRIPS = dict(enumerate(TRIPS))
_CORE_REASONS = {code: name for code, (name, _) in CORE_REASONS.items()}


def event_names(system: System) -> tuple[str, ...]:
    """All that a log can hold under this system."""
    always = ("power_on", "power_off", "service_brake", "emergency_brake", "reason", "log_full")
    return (*always, *_UNREMARKABLE, *system.unremarkable)


@dataclass(frozen=True)
class Entry:
    """One event, and how things stood."""

    power_up: int
    t_s: float
    """Since that power-up."""
    board: str
    event: str
    value: str
    speed_kmh: float
    limit_kmh: int
    block: int | None
    reason: str
    """Why the system intervenes, else empty."""


@dataclass(frozen=True)
class Log:
    """What a log holds, oldest first."""

    entries: list[Entry]
    damaged: list[Damage]


def read_log(data: bytes, source: str) -> Log:
    """Reads a log; `source` names it in messages. Raises InputError for what is no log, or one of another version."""
    log = Log([], [])
    before = None
    for item in scan(data, source):
        if isinstance(item, Damage):
            log.damaged.append(item)
            continue
        if before and (item.power_up != before.power_up or item.cycle == 0):
            if not before.is_last:  # a full log does not show how long the board ran
                log.entries.append(_entry(before, "power_off", "off"))
            before = None
        log.entries.extend(_entry(item, event, value) for event, value in _events(before, item))
        before = item
    return log


def _events(before: Record | None, record: Record) -> Iterator[tuple[str, str]]:
    system = system_with_code(record.system)
    if record.cycle == 0:
        yield "power_on", "on"
    old = _values(before) if before else _UNREMARKABLE | dict(system.unremarkable if system else {})
    changes = [(event, value) for event, value in _values(record).items() if value != old.get(event)]
    yield from changes
    if before and not changes and record.orders and record.reason != before.reason:
        yield "reason", _reason(record)
    if record.is_last:
        yield "log_full", "on"


def _values(record: Record) -> dict[str, str]:
    """Of a system from a later release, only the platform's."""
    system = system_with_code(record.system)
    return {
        "trip": _name(_TRIPS, record.trip) or "none",
        "fuse": "blown" if record.fuse_blown else "intact",
        "mode": _name(system.mode_names if system else {}, record.mode) or "none",
        "ready": on_off(record.status & READY),
        **(system.events(Logged(record.status, record.contacts, record.signal)) if system else {}),
        "service_brake": on_off(record.orders),
        "emergency_brake": "bridged" if record.mode == ISOLATED else on_off(not record.permits & RUN),
        "manual_release": SIDES[record.contacts // MANUAL_LEFT if record.status & MANUAL_RELEASE else 0],
        "doors": SIDES[record.permits >> 1],
    }


def _entry(record: Record, event: str, value: str) -> Entry:
    return Entry(
        power_up=record.power_up,
        t_s=round(record.cycle * CYCLE_S, 2),
        board=BOARD_NAMES[record.identity - 1],
        event=event,
        value=value,
        speed_kmh=record.half_kmh / 2,
        limit_kmh=record.limit_kmh,
        block=record.place - 1 if record.place else None,
        reason=_reason(record),
    )


def _reason(record: Record) -> str:
    system = system_with_code(record.system)
    return _name(system.reason_names if system else _CORE_REASONS, record.reason)


def _name(names: Mapping[int, str], code: int) -> str:
    """Empty for code 0. A code from a later firmware is shown as its number."""
    return names.get(code, str(code)) if code else ""
