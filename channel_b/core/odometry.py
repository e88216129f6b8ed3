"""This channel's own speed and distance, from three tachometers (ODO-1)."""

from array import array

from .compiler import const, micropython
from .speed import Speed
from .tachometer import WINDOW_SAMPLES, WRAP_MASK, Tachometer
from .trust import Trust

# Input record
_IN_ELAPSED_US = const(0)
_IN_EDGES = const(3)  # three words

# Flags in the memory word
_APART = const(1 << 22)  # one wheel is clearly faster than the other two
_SPIN = const(1 << 23)  # and has run away under traction

_CYCLE_US = const(20_000)
_SHORTEST_SAMPLE_US = const(10_000)
_LONGEST_SAMPLE_US = const(40_000)
_GAIN_MM_S = const(46)  # a cycle: no train gains more than 2.3 m/s²
_RUNAWAY_MM_S = const(200)
_MOVING_MM_S = const(60)
_APART_MM_S = const(150)
_APART_PART = const(20)  # and a twentieth of the middle size
_MOVING_SURPLUS_UM = const(20_000)
_STANDING_SURPLUS_UM = const(40_000)


class Odometry:
    """Holds the `speed`, the `trust` in the tachometers, and the last sample's `flags` and whether it was `moving`."""

    def __init__(self, wheels_mm: "tuple[int, int, int]", pulses_per_rev: int) -> None:
        self._tachometers = [Tachometer(wheel_mm, pulses_per_rev) for wheel_mm in wheels_mm]
        self._times_us = [sample * _CYCLE_US for sample in range(WINDOW_SAMPLES)]
        self._clock_us = WINDOW_SAMPLES * _CYCLE_US
        self._slot = self._ceiling_mm_s = 0
        self._counters_known = self.moving = False
        self.trust = Trust(self._tachometers)
        self.speed = Speed()
        self.flags = 0

    @micropython.native
    def sample(self, inputs: "array[int] | memoryview", powered: int, agreed_flags: int) -> int:
        """Take one cycle's inputs and what the last decision left, and return the way moved in micrometres."""
        self.flags = 0
        elapsed_us = inputs[_IN_ELAPSED_US]
        if not (self._counters_known and _SHORTEST_SAMPLE_US <= elapsed_us <= _LONGEST_SAMPLE_US):
            self._note_counters(inputs)
            return 0
        slot = self._slot
        window_10us = self._advance(elapsed_us)
        word, any_travel = _IN_EDGES, 0
        for tachometer in self._tachometers:
            any_travel |= tachometer.sample(inputs[word], slot, window_10us)
            word += 1
        trust, speed = self.trust, self.speed
        trust.judge(inputs, powered, agreed_flags & _SPIN)
        lead_mm_s = self._lead_of_rest() if trust.condemned else self._lead_of_three(powered, agreed_flags)
        self.flags |= speed.follow(lead_mm_s, any_travel)
        self.moving = speed.mm_s > _MOVING_MM_S
        if speed.hopeless:
            trust.condemn_all()
        return self._vote_on_way()

    def _note_counters(self, inputs: "array[int] | memoryview") -> None:
        for axle in range(3):
            self._tachometers[axle].edges = inputs[_IN_EDGES + axle]
        self._counters_known = True
        self.moving = False

    @micropython.viper
    def _advance(self, elapsed_us: int) -> int:
        """Move the window on by one sample, and return its length in units of 10 µs.

        `_times_us` holds the time at which each sample in the window began.
        """
        times_us, slot, began_us = self._times_us, int(self._slot), int(self._clock_us)
        oldest = (slot + 1) % int(WINDOW_SAMPLES)
        wrap_mask = int(WRAP_MASK)
        clock_us = (began_us + elapsed_us) & wrap_mask
        times_us[slot] = began_us
        self._slot = oldest
        self._clock_us = clock_us
        return ((clock_us - int(times_us[oldest])) & wrap_mask) // 10

    @micropython.viper
    def _lead_of_three(self, powered: int, agreed_flags: int) -> int:
        """The fastest wheel is believed, unless it has run away under traction. The third is the spare (ODO-2)."""
        first, second, third = self._tachometers
        one, two, three = int(first.size_mm_s), int(second.size_mm_s), int(third.size_mm_s)
        pair_mm_s = one if one > two else two
        lesser_mm_s = one + two - pair_mm_s
        top_mm_s = pair_mm_s if pair_mm_s > three else three
        mid_mm_s = lesser_mm_s if lesser_mm_s > three else pair_mm_s + three - top_mm_s

        ceiling_mm_s = int(self._ceiling_mm_s) + _GAIN_MM_S
        if not powered or ceiling_mm_s > top_mm_s:
            ceiling_mm_s = top_mm_s
        elif ceiling_mm_s < mid_mm_s:
            ceiling_mm_s = mid_mm_s
        self._ceiling_mm_s = ceiling_mm_s

        tolerance_mm_s = _APART_MM_S + mid_mm_s // _APART_PART
        if agreed_flags & _APART:
            tolerance_mm_s //= 2
        if top_mm_s - mid_mm_s > tolerance_mm_s:
            self.flags = _APART
            if powered and (agreed_flags & _SPIN or top_mm_s > ceiling_mm_s + _RUNAWAY_MM_S):
                self.flags = _APART | _SPIN

        if agreed_flags & _SPIN:
            return mid_mm_s
        if agreed_flags & _APART or not pair_mm_s or pair_mm_s > ceiling_mm_s:
            return ceiling_mm_s
        return pair_mm_s

    def _lead_of_rest(self) -> int:
        """The faster of two healthy tachometers, or the fastest of all if odometry has failed (ODO-4)."""
        lead_mm_s = 0
        for axle in range(3):
            if self.trust.condemned != 1 << axle:
                lead_mm_s = max(lead_mm_s, self._tachometers[axle].size_mm_s)
        self._ceiling_mm_s = lead_mm_s
        return lead_mm_s

    @micropython.viper
    def _vote_on_way(self) -> int:
        """Take the median off each surplus and return it, whether the tachometers are healthy or not (SUP-5).

        One wheel that turns on while two stand still is believed.
        """
        first, second, third = self._tachometers
        low_um, high_um, median_um = int(first.surplus_um), int(second.surplus_um), int(third.surplus_um)
        if low_um > high_um:
            low_um, high_um = high_um, low_um
        if median_um < low_um:
            median_um = low_um
        elif median_um > high_um:
            median_um = high_um
        most_um = _MOVING_SURPLUS_UM if median_um else _STANDING_SURPLUS_UM
        spilled_um = 0
        for tachometer in self._tachometers:
            surplus_um = int(tachometer.surplus_um) - median_um
            kept_um = most_um if surplus_um > most_um else -most_um if surplus_um < -most_um else surplus_um
            tachometer.surplus_um = kept_um
            spilled_um += surplus_um - kept_um
        return median_um if median_um else spilled_um
