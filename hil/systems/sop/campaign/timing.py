"""The speeds and the times that SOP's scripts go by."""

from hil.core.stock import GRAVITY
from hil.telegram.codec import STEPS, Format

_BRAKE_BUILDS_S = 3
_WEAKEST_BRAKING = 1.1  # m/s² on the level, with a weak brake and a full load


def speeds_kmh(format: Format) -> list[int]:
    """The steps that let a train move."""
    return [int(step) for step in STEPS[format] if not step.startswith("0")]


def stopping_s(speed_kmh: float, gradient_permil: float = 0) -> float:
    """Long enough for any train to stop."""
    return _BRAKE_BUILDS_S + speed_kmh / 3.6 / (_WEAKEST_BRAKING + GRAVITY * min(gradient_permil, 0) / 1000)
