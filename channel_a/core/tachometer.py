"""One tachometer: its reading over the last eight samples, and its score of doubts."""

from channel_a.core.compiler import const, micropython

WINDOW_SAMPLES = const(8)

_MAX_TRAVEL_UM = const(4000000)  # 360 km/h in the longest sample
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
        self.edges = self.reading_mm_s = self.size_mm_s = 0
        self.illegal = self.backwards = False

    @micropython.viper
    def sample(self, edges: int, phases: int, slot: int, window_10us: int) -> int:
        """Put the travel since the last sample into `slot`, and read the speed over the window. Returns the travel."""
        change = ((edges - int(self.edges) + _COUNTER_HALF) & _COUNTER_MASK) - _COUNTER_HALF
        self.edges = edges
        self.illegal = phases == _ALL_PHASES_LOW or phases == _ALL_PHASES_HIGH
        travel_um = change * int(self.edge_um)
        if travel_um > _MAX_TRAVEL_UM:
            travel_um = _MAX_TRAVEL_UM
        elif travel_um < -_MAX_TRAVEL_UM:
            travel_um = -_MAX_TRAVEL_UM
        self.sum_um = sum_um = int(self.sum_um) + travel_um - int(self.window_um[slot])
        self.window_um[slot] = travel_um

        self.backwards = backwards = sum_um < 0
        way_um = -sum_um if backwards else sum_um
        # 100 times the way could pass 2**30 (SYS-2), so the quotient and the remainder are scaled apart.
        self.size_mm_s = size_mm_s = way_um // window_10us * 100 + way_um % window_10us * 100 // window_10us
        self.reading_mm_s = -size_mm_s if backwards else size_mm_s
        return travel_um
