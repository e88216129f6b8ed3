"""Spreads a section's work over the cores that this process may use."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from hil.campaign.spread import core_count

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")


def spread(work: Callable[[_Job], _Result], jobs: Sequence[_Job]) -> list[_Result]:
    """The jobs' results, in their order."""
    if min(core_count(), len(jobs)) <= 1:
        return [work(job) for job in jobs]
    with ProcessPoolExecutor(core_count()) as pool:
        return list(pool.map(work, jobs))
