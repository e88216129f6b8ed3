"""One tachometer: its reading over the last eight samples, and its score of doubts."""

from channel_a._compiler import const, micropython

WINDOW_SAMPLES = const(8)

_MAX_TRAVEL_UM = const(1200000)  # keeps 100 times the window's sum under 2**30
_COUNTER_HALF = const(0x8000)
_COUNTER_MASK = const(0xFFFF)
_ALL_PHASES_LOW = const(0b000)
_ALL_PHASES_HIGH = const(0b111)


class Tachometer:
    """Works out a signed speed from one axle's edge counter and its own wheel (ODO-1, ODO-5)."""

    def __init__(self, bit: int, wheel_mm: int, pulses_per_rev: int) -> None:
        self.bit = bit  # in a set of condemned tachometers
        self.edge_um = wheel_mm * 355000 // (678 * pulses_per_rev)  # pi is 355/113, and a pulse has six edges
        self.window_um = [0] * WINDOW_SAMPLES
        self.sum_um = 0
        self.score = 0
        self.edges = self.travel_um = self.reading_mm_s = self.size_mm_s = 0
        self.illegal = self.backwards = False

    @micropython.native
    def sample(self, edges: int, phases: int, slot: int, window_10us: int) -> None:
        """Put the travel since the last sample into `slot` of the window, and read the speed over the window."""
        change = ((edges - self.edges + _COUNTER_HALF) & _COUNTER_MASK) - _COUNTER_HALF
        self.edges = edges
        self.illegal = phases == _ALL_PHASES_LOW or phases == _ALL_PHASES_HIGH
        self.travel_um = travel_um = max(-_MAX_TRAVEL_UM, min(change * self.edge_um, _MAX_TRAVEL_UM))
        self.sum_um = sum_um = self.sum_um + travel_um - self.window_um[slot]
        self.window_um[slot] = travel_um
        self.size_mm_s = size_mm_s = abs(sum_um) * 100 // window_10us
        self.backwards = backwards = sum_um < 0
        self.reading_mm_s = -size_mm_s if backwards else size_mm_s
