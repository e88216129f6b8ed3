"""Control laws: each gives the acceleration, in m/s², that meets one aim without a jolt (ATO-1)."""

from math import sqrt

from firmware.systems.sop.ato.stock import PER_PERMIL

BRAKE_SHARE = 0.97  # of the brake's force is planned with; the rest, and running resistance, are for corrections
MARGIN_KMH = 0.6  # under a step, where ATP would cut traction
SETTLING_S = 1.0  # a lower speed is aimed at this much early, for easing the brake takes time
LANDING = 0.1  # the deceleration that is left when the wheels stop

_TOP_M_S = 85 / 3.6
_APPROACH_JERK = 0.78
_SOFTNESS = 0.4  # a small error is made up in _SOFTNESS / _APPROACH_JERK seconds
_LANDING_JERK = 0.75
_MOST_LANDING_JERK = 0.85


def braking_rate(brake_force: float, descent_permil: float) -> float:
    """The deceleration to plan with."""
    return BRAKE_SHARE * brake_force - PER_PERMIL * descent_permil


def force_to_gain(gain_s: float, rate: float) -> float:
    """How much more of the brake's force makes a stop from top speed so much quicker than at this rate."""
    return (1 / (1 / rate - 2 * gain_s / _TOP_M_S) - rate) / BRAKE_SHARE


def under_m_s(step_kmh: float) -> float:
    """The speed that ATO holds under a step or a cap."""
    return (step_kmh - MARGIN_KMH) / 3.6 if step_kmh > 0 else 0.0


def towards(lacking_m_s: float) -> float:
    """Makes up a speed error, so that the acceleration dies away at a steady rate."""
    size = sqrt(_SOFTNESS * _SOFTNESS + 2 * _APPROACH_JERK * abs(lacking_m_s)) - _SOFTNESS
    return size if lacking_m_s > 0 else -size


def slowing(speed_m_s: float, left_m: float, target_m_s: float, rate: float) -> float:
    """Is down to a speed within a distance."""
    settling = towards(target_m_s - speed_m_s)
    left_m -= target_m_s * SETTLING_S
    if left_m <= 0:
        return settling
    return max(settling, _along(speed_m_s, sqrt(target_m_s * target_m_s + 2 * rate * left_m), rate))


def needed(speed_m_s: float, left_m: float, target_m_s: float) -> float:
    """The steady deceleration that is down to a speed within a distance."""
    return (speed_m_s * speed_m_s - target_m_s * target_m_s) / (2 * max(left_m, 0.01))


def stopping(speed_m_s: float, left_m: float, rate: float, landing: float) -> float:
    """Stops in a distance: at a steady rate, which at the end eases to `landing`."""
    easing_s = max(rate - landing, 0.0) / _LANDING_JERK
    easing_m = _easing_m(easing_s, landing)
    if left_m > easing_m:
        easing_m_s = (landing + _LANDING_JERK / 2 * easing_s) * easing_s
        wanted = _along(speed_m_s, sqrt(easing_m_s * easing_m_s + 2 * rate * (left_m - easing_m)), rate)
    elif left_m > 0.005:
        left_s = min(easing_s, sqrt(2 * left_m / landing))
        for _ in range(3):  # Newton's method
            left_s -= (_easing_m(left_s, landing) - left_m) / ((landing + _LANDING_JERK / 2 * left_s) * left_s)
        curve_m_s = (landing + _LANDING_JERK / 2 * left_s) * left_s
        wanted = _along(speed_m_s, curve_m_s, landing + _LANDING_JERK * left_s)
    else:
        return halting(speed_m_s, landing)
    return max(wanted, halting(speed_m_s, landing))


def halting(speed_m_s: float, landing: float) -> float:
    """The hardest braking that can still ease to `landing` before the wheels stop."""
    return -sqrt(landing * landing + 2 * _MOST_LANDING_JERK * max(speed_m_s, 0.0))


def _easing_m(left_s: float, landing: float) -> float:
    return (landing / 2 + _LANDING_JERK / 6 * left_s) * left_s * left_s


def _along(speed_m_s: float, curve_m_s: float, rate: float) -> float:
    return towards(curve_m_s - speed_m_s) - rate * speed_m_s / curve_m_s
