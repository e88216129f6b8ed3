"""The self-test at standstill, and the read-back of the relays on the move (SUP-11, CMP-3)."""

from .compiler import const, micropython
from .conditions import FAULTS, RELAY_FAULT, STANDSTILL, TESTING

_READ_BACK_SHIFT = const(12)  # three contacts, laid out like the permits

_DROPPED = const(0)
_RUN = const(1)
_NOBODY = const(0)
_A_CLOCK = const(1)
_B_CLOCK = const(2)
_A_PERMITS = const(4)
_B_PERMITS = const(8)

# Each board must be able to drop the run relay by its clock alone, and by its permit alone.
# fmt: off
_STAGES = (
    # permits  withhold    read-back
    (_DROPPED, _NOBODY,    _DROPPED),
    (_RUN,     _NOBODY,    _RUN),
    (_RUN,     _A_CLOCK,   _DROPPED),
    (_RUN,     _NOBODY,    _RUN),
    (_RUN,     _B_CLOCK,   _DROPPED),
    (_RUN,     _NOBODY,    _RUN),
    (_RUN,     _A_PERMITS, _DROPPED),
    (_RUN,     _NOBODY,    _RUN),
    (_RUN,     _B_PERMITS, _DROPPED),
)
# fmt: on
_STAGE_CYCLES = const(10)
_TEST_CYCLES = const(9 * _STAGE_CYCLES)
_VALID_CYCLES = const(4_320_000)  # 24 hours
_SETTLE_CYCLES = const(15)  # for a relay to follow its permit
_RELAYS = const(3)
_RELAYS_MASK = const((1 << _RELAYS) - 1)


class SelfTest:
    """In a test cycle, `permits` and `withhold` are the stage's.

    The test has passed when `test_left` is 0, and the next is due when `valid_left` is.
    """

    def __init__(self) -> None:
        self._settle_left = [_SETTLE_CYCLES] * _RELAYS
        self.valid_left = _VALID_CYCLES
        self.permits = self.withhold = self._differed = 0
        self.restart()

    def restart(self) -> None:
        """Demand a test. Its first cycle sets everything else."""
        self.test_left = _TEST_CYCLES

    @micropython.native
    def run(self, facts: int, contacts: int, pressed: int, last_permits: int) -> int:
        """Run one cycle, and add TESTING and RELAY_FAULT to `facts` where they hold."""
        if pressed and facts & STANDSTILL and not self.test_left:
            self.test_left = _TEST_CYCLES

        read_back = contacts >> _READ_BACK_SHIFT & _RELAYS_MASK
        if self.test_left:
            return self._test(facts, read_back) | TESTING
        if self.valid_left:
            self.valid_left -= 1
        differing = read_back ^ last_permits
        return self._watch_relays(facts, differing) if differing or self._differed else facts

    def _test(self, facts: int, read_back: int) -> int:
        """Step through the stages, and look at the relays in the last cycle of each."""
        self.valid_left = _VALID_CYCLES
        settle_left = self._settle_left
        settle_left[0] = settle_left[1] = settle_left[2] = _SETTLE_CYCLES

        self.permits, self.withhold, expected = _STAGES[(_TEST_CYCLES - self.test_left) // _STAGE_CYCLES]
        self.test_left -= 1
        if facts & (FAULTS | STANDSTILL) == STANDSTILL:
            if self.test_left % _STAGE_CYCLES or read_back == expected:
                return facts
            facts |= RELAY_FAULT
        self.test_left = _TEST_CYCLES
        self.permits, self.withhold, _ = _STAGES[0]
        return facts

    def _watch_relays(self, facts: int, differing: int) -> int:
        """A relay that does not follow its permit in time is at fault (CMP-3).

        While none differs or `_differed` in the last call, all their timers are wound up and need no look.
        """
        self._differed = differing
        settle_left = self._settle_left
        for relay in range(_RELAYS):
            if not differing >> relay & 1:
                settle_left[relay] = _SETTLE_CYCLES
            elif settle_left[relay] > 1:
                settle_left[relay] -= 1
            else:
                facts |= RELAY_FAULT
        return facts
