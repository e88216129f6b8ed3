"""One train in one cycle: a row of the trace, and what expectations look at."""

from typing import NamedTuple


class Row(NamedTuple):
    """Columns are only ever added at the end. docs/scenarios.md explains them."""

    t_s: float
    train: int
    position_m: float
    speed_kmh: float
    measured_kmh: float
    permitted_kmh: int
    traction_cut: int
    service_brake: int
    emergency_brake: int
    doors_left: int
    doors_right: int
    fuse_blown: int
    mode: str
    reason: str
    trip: str
    parking_brake: int
    clock_a: int
    clock_b: int
    ready: int
    test_due: int
    reception: int
    p20_granted: int
    standstill: int
    condemned: int
    block: int
    step_kmh: int
    next_kmh: int
    distance_m: int
    free_blocks: int
    speed_error_kmh: float
    acceleration_m_s2: float
    effort_percent: float
    doors_closed: int
    calls: int
    aspect: str
    warning: int
    horn: int


class Shown(NamedTuple):
    """The columns that a system works out from its decision, with their values under one that has no such thing."""

    reception: int = 0
    p20_granted: int = 0
    block: int = -1
    step_kmh: int = -1
    next_kmh: int = -1
    distance_m: int = -1
    free_blocks: int = -1
    aspect: str = ""
    warning: int = 0
    horn: int = 0
