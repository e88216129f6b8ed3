"""How a board's program ends, and the way back in for copy tools (CMP-5, SUP-11).

A running watchdog cannot be stopped. So Ctrl-C leaves a mark that outlasts a reset and resets the board, and a boot
that finds the mark stays at the REPL. The USB port vanishes for a moment in between. The next reset, or Ctrl-D at the
friendly prompt, starts the program again.
"""

import sys
import time

import machine
import micropython
from micropython import const

from firmware.pico import pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

BANNER = "sop-atp: maintenance, all lines low"

_LONG_WORK_MS = const(1000)  # longer than two flash erases of 400 ms
_CYCLE_MS = const(250)  # the restart must fit the partner's 3 s. VOUT dies after 50 ms without the watchdog's help
_LOAD = const(0x40058004)  # the watchdog's LOAD: `machine.WDT` has one timeout for good
_TICKS_PER_MS = const(2000)  # it counts down twice in a microsecond (erratum RP2040-E1)
_SCRATCH = const(0x4005800C)  # the watchdog's SCRATCH0: cleared by a power cut, and not used by the boot ROM
_MARK = const(0x0A7B0FF)


def drop_lines() -> None:
    """Drives every vital line low, permits before the clock: its falling edge would still feed the charge pump."""
    for number in range(29, -1, -1):
        if pins.FAIL_SAFE >> number & 1:
            machine.Pin(number, machine.Pin.OUT, value=0)


class Watchdog:
    """The hardware watchdog, which starts with the first `feed`."""

    def __init__(self) -> None:
        self.timer: "Any" = None

    def feed(self, long_work: bool = False) -> None:
        """The next call is due in 250 ms, or in 1 s after `long_work`. The first call allocates."""
        if self.timer is None:
            self.timer = machine.WDT(timeout=_LONG_WORK_MS)
        machine.mem32[_LOAD] = (_LONG_WORK_MS if long_work else _CYCLE_MS) * _TICKS_PER_MS


def guard(work: "Callable[[Watchdog], None]") -> None:
    """Runs `work`, which feeds the watchdog for ever. Returns only for maintenance, with no watchdog running."""
    drop_lines()
    if machine.mem32[_SCRATCH] == _MARK:
        machine.mem32[_SCRATCH] = 0
    else:
        watchdog = Watchdog()
        try:
            _work_until_restart(work, watchdog)
        except KeyboardInterrupt:
            micropython.kbd_intr(-1)  # copy tools send Ctrl-C more than once
            _make_safe()
            if watchdog.timer is not None:
                machine.mem32[_SCRATCH] = _MARK
                machine.reset()
    print(BANNER)


def _work_until_restart(work: "Callable[[Watchdog], None]", watchdog: Watchdog) -> None:
    try:
        try:
            work(watchdog)
        finally:
            _make_safe()  # first of all: with the heap locked, even the next line's tuple would fail
    except (Exception, SystemExit) as error:
        watchdog.feed()
        sys.print_exception(error)  # type: ignore[attr-defined]
    while True:  # not at the REPL: a board that fails at every start must still take Ctrl-C
        time.sleep(1)


def _make_safe() -> None:
    micropython.heap_lock()
    while micropython.heap_unlock():  # the lock nests, and the cycle may have held it
        pass
    drop_lines()
