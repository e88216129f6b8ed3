"""What one train's antennas pick up, with all that can spoil it."""

from hil.bench.train import Train
from hil.core.receiver import Stimulus
from hil.systems.sop.antenna import Antenna
from hil.systems.sop.keys import Keys
from hil.systems.sop.trackside import Trackside
from hil.telegram.codec import Step


class Antennas:
    """This cab's, the far cab's, and one that feeds a board with `wrong-step` its false 85."""

    def __init__(self, train: Train, seed: int) -> None:
        self.bit_error_rate = 0.0
        self._train = train
        self._silent = False
        self._silent_until_m = 0.0
        self._raw_bits: str | None = None
        self._own, self._false, self._far = (Antenna(seed * 3 + n) for n in range(3))

    @property
    def hear_loop(self) -> bool:
        return not self._silent and self._train.travelled_m >= self._silent_until_m

    @property
    def loop_is_legible(self) -> bool:
        return self._own.is_legible

    def apply(self, keys: Keys) -> None:
        if keys.loop:
            self._silent, self._raw_bits = keys.loop == "silent", None
        if keys.gap_m:
            self._silent_until_m = self._train.travelled_m + keys.gap_m
        if keys.loop_bits:
            self._silent, self._raw_bits = True, keys.loop_bits
        if keys.bit_error_rate is not None:
            self.bit_error_rate = keys.bit_error_rate

    def pick_up(self, side: Trackside, stimulus: Stimulus) -> None:
        """Gives each board its next 20 ms."""
        telegram, channels = side.telegram if self.hear_loop else None, stimulus.faults.channels
        bits = self._own.receive(self._raw_bits or telegram, side.loop, self.bit_error_rate)
        false_bits = None
        if telegram and "wrong-step" in channels:
            false_bits = self._false.receive(Step(telegram.address, "85", telegram.format), 0, 0)
        for index, channel in enumerate(channels):
            stimulus.track[index] = false_bits if channel == "wrong-step" else None if channel == "deaf" else bits

    def pick_up_far(self, side: Trackside) -> int | None:
        return self._far.receive(side.far_telegram if self.hear_loop else None, side.far_loop, self.bit_error_rate)
