"""The operating mode, and the speed that each mode allows."""

from channel_a.core.compiler import const, micropython

NO_MODE = const(0)
TN = const(1)  # switched off
TR = const(2)  # manual, protected
TA = const(3)  # automatic, protected
TB = const(4)  # on P20, without track data
TBN = const(5)  # driverless turnback

_POSITIONS = (0b00001, 0b00010, 0b00100, 0b01000, 0b10000)  # the switch's contacts, from TN to TBN
_PROTECTED = (TR, TA)
_REFUSAL_CYCLES = const(25)  # half a second lets the switch pass between positions

_P20_KMH = const(20)
_TURNBACK_KMH = const(35)


def _may_change_on_the_move(mode: int, wanted: int) -> bool:
    return mode == NO_MODE or mode == TN or wanted == TN or (mode in _PROTECTED and wanted in _PROTECTED)


class ModeSelector:
    """Follows the mode switch where that is safe, and refuses it where not (SUP-8)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.mode = NO_MODE
        self.astray_cycles = 0

    @micropython.native
    def follow(self, switch: int, standstill: bool) -> bool:
        """Follow the switch's five contacts. Returns whether the mode is refused."""
        if switch in _POSITIONS:
            wanted = TN + _POSITIONS.index(switch)
            if wanted == self.mode or standstill or _may_change_on_the_move(self.mode, wanted):
                self.mode = wanted
                self.astray_cycles = 0
                return False
        self.astray_cycles = min(self.astray_cycles + 1, _REFUSAL_CYCLES)
        return self.astray_cycles == _REFUSAL_CYCLES


def mode_limit_kmh(mode: int, track_limit_kmh: int, may_run_on_sight: bool) -> int:
    """The lower of step and mode limit (SUP-6), or 20 km/h on sight where P20 may stand in for a step (SUP-7).

    Drawing up to a signal needs no rule of its own: the wayside sends a step for it, and 0n where the track ends
    (SUP-10).
    """
    on_sight_kmh = _P20_KMH if may_run_on_sight else 0
    if mode == TR:
        return track_limit_kmh or on_sight_kmh
    if mode == TA:
        return track_limit_kmh
    if mode == TB:
        return on_sight_kmh
    if mode == TBN:
        return min(track_limit_kmh, _TURNBACK_KMH) or on_sight_kmh
    return 0
