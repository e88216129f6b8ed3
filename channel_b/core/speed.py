"""The train's speed from its leading wheel's: it falls no faster than the train can slow (ODO-5)."""

from .compiler import const, micropython
from .records import WHEELS_LOCKED

_LOCKING_MM_S = const(280)  # wheels that stop from more than 1 km/h have locked
_GRIP_MM_S = const(200)  # a wheel that lags by more slides
_CRAWL_MM_S = const(2000)

# The fall in one cycle
_LOCKED_FALL_MM_S = const(5)  # 0.25 m/s²: locked wheels on a bad rail
_GRIPPING_FALL_MM_S = const(50)  # 2.5 m/s²: the hardest braking on the steepest climb
_SLIDING_FALL_MM_S = const(36)  # 1.8 m/s²: no train on the level slows faster
_LOCKING_FALL_MM_S = const(10)  # 0.5 m/s²: the wheels are about to lock

_MOVING_MM_S = const(60)
_BLIND_SAMPLES = const(25)
_HOPELESS_SAMPLES = const(65)
_HOPELESS_MM_S = const(3500)


class Speed:
    """Holds the speed `mm_s`. It is `hopeless` when no wheel has turned for too long at too high a speed (ODO-4)."""

    def __init__(self) -> None:
        self.mm_s = self._turning_mm_s = 0
        self._hope_left = _HOPELESS_SAMPLES
        self.hopeless = False

    @micropython.viper
    def follow(self, lead_mm_s: int, any_travel: int) -> int:
        """Take one sample's lead, and return the flag WHEELS_LOCKED or 0."""
        if any_travel:
            self._turning_mm_s = lead_mm_s
        if not lead_mm_s:
            return int(self._reckon())
        speed_mm_s = int(self.mm_s)
        if speed_mm_s <= lead_mm_s + _GRIP_MM_S:
            speed_mm_s -= _GRIPPING_FALL_MM_S
        else:
            speed_mm_s -= _SLIDING_FALL_MM_S if speed_mm_s > _CRAWL_MM_S else _LOCKING_FALL_MM_S
        self.mm_s = speed_mm_s if speed_mm_s > lead_mm_s else lead_mm_s
        self._hope_left = _HOPELESS_SAMPLES
        self.hopeless = False
        return 0

    def _reckon(self) -> int:
        """No wheel turns: the train stands, or slides on from the speed at which they stopped."""
        speed_mm_s = max(self.mm_s, self._turning_mm_s - _LOCKING_MM_S)
        self.mm_s = speed_mm_s = max(speed_mm_s - _LOCKED_FALL_MM_S, 0)
        self._turning_mm_s = 0
        if speed_mm_s <= _MOVING_MM_S:
            self._hope_left = _HOPELESS_SAMPLES
        elif self._hope_left:
            self._hope_left -= 1
        self.hopeless = not self._hope_left and speed_mm_s > _HOPELESS_MM_S
        return WHEELS_LOCKED if self._hope_left <= _HOPELESS_SAMPLES - _BLIND_SAMPLES else 0
