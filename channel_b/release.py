"""The manual door release (DOOR-1)."""

from .compiler import const, micropython
from .records import BOTH_SIDES, MANUAL_RELEASE_SHIFT

_DEPARTED_MM_S = const(1000)


class ManualRelease:
    """A release serves one stop, so that a stuck one does not unlock the doors at every halt.

    The caller adds to `used` the sides that it permits for a release.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.used = 0
        self._spent = BOTH_SIDES  # until it has been seen open, a release may be stuck

    @micropython.native
    def sides(self, contacts: int, speed_mm_s: int) -> int:
        """The sides whose release is pressed and not spent."""
        pressed = contacts >> MANUAL_RELEASE_SHIFT & BOTH_SIDES
        self.used &= pressed
        self._spent = spent = self._spent & pressed | (self.used if speed_mm_s > _DEPARTED_MM_S else 0)
        return pressed & ~spent
