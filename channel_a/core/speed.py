"""The speed: it rises with the lead, but falls no faster than a train can slow."""

from channel_a.core.compiler import const, micropython

# Falls in a sample.
_LOCKED_FALL_MM_S = const(5)  # 0.25 m/s^2: locked wheels on a bad rail
_ROLLING_FALL_MM_S = const(50)  # 2.5 m/s^2: the hardest braking on the steepest climb
_SLIDING_FALL_MM_S = const(36)  # 1.8 m/s^2: no train on the level slows faster
_LOCKING_FALL_MM_S = const(10)  # 0.5 m/s^2: the wheels are about to lock

_SLIDE_MM_S = const(200)
_LOCKING_MM_S = const(2000)
_STOPPING_MM_S = const(280)  # wheels that stop from more than 1 km/h have locked
_STANDSTILL_MM_S = const(60)

_BLIND_SAMPLES = const(25)
_LOST_SAMPLES = const(65)
_LOST_MM_S = const(3500)


class Speed:
    """Rides out a slide (ODO-5), and does not take locked wheels for standstill (ODO-4)."""

    def __init__(self) -> None:
        self.mm_s = 0
        self.turning_mm_s = 0  # the lead when a wheel last turned
        self.locked_samples = 0
        self.blind = False

    @micropython.native
    def follow(self, lead_mm_s: int, turned: bool) -> bool:
        """Take one sample's lead. Returns whether the wheels have shown nothing for too long to be believed."""
        if turned:
            self.turning_mm_s = lead_mm_s
        if lead_mm_s == 0:
            return self._run_unseen()
        speed_mm_s = self.mm_s
        if speed_mm_s <= lead_mm_s + _SLIDE_MM_S:
            speed_mm_s -= _ROLLING_FALL_MM_S
        elif speed_mm_s > _LOCKING_MM_S:
            speed_mm_s -= _SLIDING_FALL_MM_S
        else:
            speed_mm_s -= _LOCKING_FALL_MM_S
        self.mm_s = speed_mm_s if speed_mm_s > lead_mm_s else lead_mm_s
        self.locked_samples = 0
        self.blind = False
        return False

    def _run_unseen(self) -> bool:
        self.mm_s = speed_mm_s = max(max(self.mm_s, self.turning_mm_s - _STOPPING_MM_S) - _LOCKED_FALL_MM_S, 0)
        self.turning_mm_s = 0
        samples = min(self.locked_samples + 1, _LOST_SAMPLES) if speed_mm_s > _STANDSTILL_MM_S else 0
        self.locked_samples = samples
        self.blind = samples >= _BLIND_SAMPLES
        return samples == _LOST_SAMPLES and speed_mm_s > _LOST_MM_S
