"""This channel's own speed and distance, from three tachometers (ODO-1)."""

from array import array

from .compiler import const, micropython
from .conditions import NOTHING
from .records import APART, IN_EDGES, IN_ELAPSED_US, SPIN
from .speed import Speed
from .tachometer import WINDOW_SAMPLES, WRAP_MASK, Tachometer
from .trust import Trust
from .way import vote_on_way

_CYCLE_US = const(20_000)
_SHORTEST_SAMPLE_US = const(10_000)
_LONGEST_SAMPLE_US = const(40_000)
_GAIN_MM_S = const(46)  # a cycle: no train gains more than 2.3 m/s²
_RUNAWAY_MM_S = const(200)
_MOVING_MM_S = const(60)
_APART_MM_S = const(150)
_APART_PART = const(20)  # and a twentieth of the middle size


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
        self.flags = NOTHING

    @micropython.native
    def sample(self, inputs: "array[int] | memoryview", powered: int, agreed_flags: int) -> int:
        """Take one cycle's inputs and what the last decision left, and return the way moved in micrometres."""
        self.flags = NOTHING
        elapsed_us = inputs[IN_ELAPSED_US]
        if not (self._counters_known and _SHORTEST_SAMPLE_US <= elapsed_us <= _LONGEST_SAMPLE_US):
            self._note_counters(inputs)
            return 0
        trust, speed = self.trust, self.speed
        any_travel = self._advance(inputs, elapsed_us)
        trust.judge(inputs, powered, agreed_flags & SPIN)
        lead_mm_s = self._lead_of_rest() if trust.condemned else self._lead_of_three(powered, agreed_flags)
        self.flags |= speed.follow(lead_mm_s, any_travel)
        self.moving = speed.mm_s > _MOVING_MM_S
        if speed.hopeless:
            trust.condemn_all()
        return vote_on_way(self._tachometers)

    def _note_counters(self, inputs: "array[int] | memoryview") -> None:
        for axle in range(3):
            self._tachometers[axle].edges = inputs[IN_EDGES + axle]
        self._counters_known = True
        self.moving = False

    @micropython.native
    def _advance(self, inputs: "array[int] | memoryview", elapsed_us: int) -> int:
        """Move the window on by one sample, and return 0 only if no wheel has travelled.

        `_times_us` holds the time at which each sample in the window began.
        """
        slot = self._slot
        self._slot = oldest = (slot + 1) % WINDOW_SAMPLES
        self._times_us[slot] = self._clock_us
        self._clock_us = clock_us = (self._clock_us + elapsed_us) & WRAP_MASK
        window_10us = ((clock_us - self._times_us[oldest]) & WRAP_MASK) // 10
        word, any_travel = IN_EDGES, 0
        for tachometer in self._tachometers:
            any_travel |= tachometer.sample(inputs[word], slot, window_10us)
            word += 1
        return any_travel

    @micropython.native
    def _lead_of_three(self, powered: int, agreed_flags: int) -> int:
        """The fastest wheel is believed, unless it has run away under traction. The third is the spare (ODO-2)."""
        first, second, third = self._tachometers
        one, two, three = first.size_mm_s, second.size_mm_s, third.size_mm_s
        pair_mm_s = one if one > two else two
        top_mm_s = pair_mm_s if pair_mm_s > three else three
        mid_mm_s = one + two + three - min(one, two, three) - top_mm_s

        ceiling_mm_s = self._ceiling_mm_s + _GAIN_MM_S
        if not powered or ceiling_mm_s > top_mm_s:
            ceiling_mm_s = top_mm_s
        elif ceiling_mm_s < mid_mm_s:
            ceiling_mm_s = mid_mm_s
        self._ceiling_mm_s = ceiling_mm_s

        tolerance_mm_s = _APART_MM_S + mid_mm_s // _APART_PART
        if top_mm_s - mid_mm_s > (tolerance_mm_s // 2 if agreed_flags & APART else tolerance_mm_s):
            spins = powered and (agreed_flags & SPIN or top_mm_s > ceiling_mm_s + _RUNAWAY_MM_S)
            self.flags = APART | SPIN if spins else APART

        if agreed_flags & SPIN:
            return mid_mm_s
        if agreed_flags & APART or not pair_mm_s or pair_mm_s > ceiling_mm_s:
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
