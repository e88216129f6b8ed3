"""Keeps processes that take turns on one processor core. Waking an idle core can cost more than a board's cycle."""

import ctypes
import os
from collections.abc import Sequence
from contextlib import suppress

_current_core = getattr(ctypes.CDLL(None), "sched_getcpu", None) if hasattr(os, "sched_setaffinity") else None


class SameCore:
    """Inside `with`, this thread stays on its core and the processes run there too.

    Outside, the thread is free, so benches that run at once still spread over the cores. Without Linux it does nothing.
    """

    def __init__(self, process_ids: Sequence[int]) -> None:
        self._process_ids = process_ids
        self._core = -1
        self._allowed: set[int] = set()

    def __enter__(self) -> None:
        if _current_core is None:
            return
        with suppress(OSError, ValueError):  # a sandbox may forbid it, and a lost process is reported by its board
            core = _current_core()
            self._allowed = os.sched_getaffinity(0)
            os.sched_setaffinity(0, (core,))
            if core != self._core:
                self._core = core
                for process_id in self._process_ids:
                    os.sched_setaffinity(process_id, (core,))

    def __exit__(self, *_: object) -> None:
        if self._allowed:
            with suppress(OSError):
                os.sched_setaffinity(0, self._allowed)
