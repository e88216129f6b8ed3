"""VOUT as a circuit: two charge pumps in series feed three relays (CMP-3, CMP-6)."""

from hil.core.names import RELAYS
from hil.core.receiver import Faults

HOLD_US = 50_000  # a pump's capacitor bridges two missing edges and no more


class Vout:
    """A relay is picked up while both pumps have had a recent edge and both boards permit it."""

    def __init__(self) -> None:
        self._clocks = [0, 0]
        self._permits = [0, 0]
        self._dead_at_us = [0, 0]
        self._closed = 0

    def drive(self, t_us: int, board: int, clock: int, permits: int, faults: Faults) -> None:
        """Takes the levels of one board's four lines."""
        if faults.stuck_pins:
            clock, permits = _with_stuck_pins("ab"[board], clock, permits, faults.stuck_pins)
        if clock != self._clocks[board]:
            self._clocks[board] = clock
            self._dead_at_us[board] = t_us + HOLD_US
        self._permits[board] = permits

    def relays(self, t_us: int, faults: Faults) -> int:
        """The closed contacts, laid out like the permits."""
        alive = t_us < self._dead_at_us[0] and t_us < self._dead_at_us[1]
        picked_up = self._permits[0] & self._permits[1] if alive else 0
        self._closed = picked_up | self._closed & faults.welded
        return self._closed


def _with_stuck_pins(board: str, clock: int, permits: int, stuck: dict[str, int]) -> tuple[int, int]:
    for index, line in enumerate(RELAYS):
        level, bit = stuck.get(f"{line}_{board}"), 1 << index
        if level is not None:
            permits = permits | bit if level else permits & ~bit
    return stuck.get(f"clock_{board}", clock), permits
