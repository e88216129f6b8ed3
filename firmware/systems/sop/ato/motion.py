"""How the train moves: a model of its traction and brake, kept true by the tachometer. Forces are in m/s²."""

from firmware.systems.sop.ato import stock
from firmware.systems.sop.ato.stock import CYCLE_S

# An observer of way, speed and unexplained force with three poles at 3 rad/s. A faster one would pass the
# tachometer's 6 mm steps on to the brake.
_WAY_GAIN = 9 * CYCLE_S
_SPEED_GAIN = 27 * CYCLE_S
_FORCE_GAIN = 27 * CYCLE_S
_STILL_CYCLES = 25
_TRACTION_LEARNS = 0.5 * CYCLE_S
_LOADED = 0.8
_LIGHTEST, _HEAVIEST = 1.05, 0.7

_LESSON_CYCLES = 400  # later in an application, errors of the map and the resistance would add up
_LESSON_LEVEL = 0.15
_KNOWN_AFTER_S = 4  # of full effort; by then the force is right to about 2%, whatever the lag
_SPEED_DOUBT_M_S = 0.03  # of the speed that an application has taken off


def _follow(level: float, wanted: float, lag_s: float, rise_s: float, fall_s: float) -> float:
    if level == wanted or -0.0001 < wanted - level < 0.0001:
        return wanted
    return level + CYCLE_S * max(-1 / fall_s, min((wanted - level) / lag_s, 1 / rise_s))


class Brake:
    """The service brake's force and lag, learnt by least squares from the first seconds of each application.

    The speed that an application has taken off is force · (the effort summed over time − lag · the present level).
    Before that tells force from lag, it shows the least that the force can be: what a brake without lag would need.
    """

    def __init__(self) -> None:
        self.force = stock.BRAKE
        self.sure_force = stock.WEAKEST_BRAKE  # to plan with
        self.lag_s = 0.27
        self.is_known = False
        self.forget()

    def forget(self) -> None:
        """What it has learnt now counts for no more than a few samples, since the load may change."""
        self._sums = [1.0, 0.0, 0.1, self.force, -0.1 * self.force * self.lag_s]
        self._cycles = _LESSON_CYCLES

    def begin(self, speed_m_s: float) -> None:
        """The train is coasting."""
        self._coasting_m_s, self._effort_s, self._cycles = speed_m_s, 0.0, 0

    def interrupt(self) -> None:
        self._cycles = _LESSON_CYCLES

    def learn(self, effort: float, level: float, speed_m_s: float, drag: float) -> None:
        if self._cycles >= _LESSON_CYCLES:
            return
        self._coasting_m_s -= drag * CYCLE_S
        self._effort_s += effort * CYCLE_S
        self._cycles += 1
        if self._cycles % 10:
            return
        effort_s, lost_m_s = self._effort_s, self._coasting_m_s - speed_m_s
        if level >= _LESSON_LEVEL:
            self._fit(effort_s, level, lost_m_s)
        if effort_s > _KNOWN_AFTER_S:
            self.is_known, self.sure_force = True, self.force
        elif effort_s > 0.5 and not self.is_known:
            least = (lost_m_s - _SPEED_DOUBT_M_S) / effort_s
            self.sure_force = max(self.sure_force, min(least, stock.STRONGEST_BRAKE))

    def _fit(self, effort_s: float, level: float, lost_m_s: float) -> None:
        sums = self._sums
        sums[0] += effort_s * effort_s
        sums[1] += effort_s * level
        sums[2] += level * level
        sums[3] += effort_s * lost_m_s
        sums[4] += level * lost_m_s
        determinant = sums[0] * sums[2] - sums[1] * sums[1]
        self.force = max(
            0.8 * stock.BRAKE, min((sums[3] * sums[2] - sums[4] * sums[1]) / determinant, 1.2 * stock.BRAKE)
        )
        lag_s = (sums[3] * sums[1] - sums[4] * sums[0]) / determinant / self.force
        self.lag_s = max(stock.SHORTEST_LAG_S, min(lag_s, stock.LONGEST_LAG_S))


class Motion:
    """It begins at rest on the full service brake."""

    def __init__(self) -> None:
        self.speed_m_s = 0.0
        self.acceleration = 0.0
        self.drag = 0.0  # gradient and resistance, and whatever else the model has missed
        self.traction_lacking = 0.0  # what a load that has not been learnt takes off it, over about 2 s
        self.is_still = True
        self.brake = Brake()
        self.lightness = 1.0  # the share of an empty train's traction
        self.changeover_s = 0.0  # until the brake can build
        self.slowest_level = 1.0  # of a brake with the longest lag
        self.braking = stock.BRAKE
        self._traction_level = 0.0
        self._brake_level = 1.0
        self._missed = self._lead_m = 0.0
        self._still_cycles = _STILL_CYCLES

    def join(self, speed_m_s: float) -> None:
        """For a start on a moving train, which is taken to coast."""
        self.speed_m_s, self._still_cycles, self.is_still = speed_m_s, 0, False
        self._brake_level = self.slowest_level = 0.0

    def advance(self, way_m: float, effort: float, slope: float, is_own: bool) -> None:
        """One cycle, in which the train had this effort. It learns only from an effort that `is_own`."""
        speed_m_s = self.speed_m_s
        traction = self._pull(effort if effort > 0 else 0.0)
        self._apply_brake(-effort if effort < 0 else 0.0)
        resistance = stock.resistance(speed_m_s)
        self._observe(way_m, traction - slope + self._missed, self.braking + resistance)
        self.drag = slope + resistance - self._missed
        if not is_own or speed_m_s < 1 or traction > 0.02:
            self.brake.interrupt()
        elif self._brake_level < 0.01 and effort > -0.01:
            self.brake.begin(self.speed_m_s)
        else:
            self.brake.learn(-effort, self._brake_level, self.speed_m_s, slope + resistance - traction)
            self._missed += self._brake_level * self.brake.force - self.braking  # so much is now explained
        if is_own and traction > 0.1:
            lacking = max(-traction, min(-self._missed, traction * (1 - _LOADED / self.lightness)))
            self.traction_lacking += (lacking - self.traction_lacking) * _TRACTION_LEARNS
        if is_own and traction > 0.3 and speed_m_s > 2:
            self._learn_load(traction)

    def _pull(self, wanted: float) -> float:
        if not (wanted or self._traction_level or self.changeover_s):
            return 0.0
        level = self._traction_level = _follow(
            self._traction_level, wanted, stock.TRACTION_LAG_S, stock.TRACTION_RISE_S, stock.TRACTION_FALL_S
        )
        self.changeover_s = max(level * stock.CHANGEOVER_S if wanted else 0.0, self.changeover_s - CYCLE_S)
        return level * self.lightness * stock.full_traction(self.speed_m_s)

    def _apply_brake(self, wanted: float) -> None:
        if self.changeover_s:
            wanted = min(wanted, self._brake_level)
        rise_s, fall_s = stock.BRAKE_RISE_S, stock.BRAKE_FALL_S
        self._brake_level = _follow(self._brake_level, wanted, self.brake.lag_s, rise_s, fall_s)
        self.slowest_level = _follow(self.slowest_level, wanted, stock.LONGEST_LAG_S, rise_s, fall_s)
        self.braking = self._brake_level * self.brake.force

    def _observe(self, way_m: float, drive: float, friction: float) -> None:
        before_m_s = self.speed_m_s
        holds = -friction <= drive <= friction
        self._still_cycles = 0 if way_m else min(self._still_cycles + 1, _STILL_CYCLES)
        self.is_still = self._still_cycles == _STILL_CYCLES
        if self.is_still and holds:
            self.speed_m_s = self.acceleration = self._missed = self._lead_m = 0.0
            return
        if holds and not before_m_s:
            self.acceleration = 0.0
        else:
            self.acceleration = drive - friction if (before_m_s or drive) > 0 else drive + friction
        speed_m_s = before_m_s + self.acceleration * CYCLE_S
        lead_m = self._lead_m + (before_m_s + speed_m_s) * (CYCLE_S / 2) - way_m
        self._lead_m = lead_m - _WAY_GAIN * lead_m
        self._missed -= _FORCE_GAIN * lead_m
        speed_m_s -= _SPEED_GAIN * lead_m
        self.speed_m_s = 0.0 if holds and speed_m_s * before_m_s <= 0 and not way_m else speed_m_s

    def _learn_load(self, traction: float) -> None:
        lightness = self.lightness * (1 + _TRACTION_LEARNS * self._missed / traction)
        lightness = max(_HEAVIEST, min(lightness, _LIGHTEST))
        self._missed -= traction * (lightness / self.lightness - 1)
        self.lightness = lightness
