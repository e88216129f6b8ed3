"""The test before departure, and the watch on the three relays after it."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython

# By stage. Each board in turn drops the run relay, first by its clock alone and then by its permit alone.
STAGE_PERMITS = (0, 1, 1, 1, 1, 1, 1, 1, 1)
STAGE_WITHHOLD = (0, 0, 1, 0, 2, 0, 4, 0, 8)
_STAGE_READ_BACK = (0, 1, 0, 1, 0, 1, 0, 1, 0)

_STAGE_CYCLES = const(10)
_PASSED_CYCLES = const(90)
_DUE_CYCLES = const(4320000)  # 24 hours
_MISMATCH_CYCLES = const(15)  # 0.3 s for a relay to follow its permit

_RUN_RELAY = const(1)
_LEFT_RELAY = const(2)
_RIGHT_RELAY = const(4)


class SelfTest:
    """Keeps the train braked until the relays have been proved, and asks for a new test each day (SUP-11)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.test_cycles = 0
        self.button_was_down = True
        self.passed = self.relay_fault = False
        self._forget_last_test()

    def _forget_last_test(self) -> None:
        self.age_cycles = 0
        self.run_mismatch = self.left_mismatch = self.right_mismatch = 0

    def next_stage(self, agreed: Agreement, fault: bool) -> int:
        """Run one test cycle and return its stage; after a pass, the test begins anew.

        The relays are read in the last cycle of each stage.
        """
        if self.passed:
            self.passed = False
            self.test_cycles = 0
        self._forget_last_test()
        if agreed.standstill and not (fault or self.relay_fault):
            stage = self.test_cycles // _STAGE_CYCLES
            self.test_cycles += 1
            if self.test_cycles % _STAGE_CYCLES or agreed.contacts.read_back == _STAGE_READ_BACK[stage]:
                self.passed = self.test_cycles == _PASSED_CYCLES
                return stage
            self.relay_fault = True
        self.test_cycles = 0
        return 0

    @micropython.native
    def watch_relays(self, read_back: int, last_permits: int) -> None:
        """Outside a test, each relay's contact must follow its permit (CMP-3)."""
        differing = read_back ^ last_permits
        run = self.run_mismatch + 1 if differing & _RUN_RELAY else 0
        left = self.left_mismatch + 1 if differing & _LEFT_RELAY else 0
        right = self.right_mismatch + 1 if differing & _RIGHT_RELAY else 0
        if run >= _MISMATCH_CYCLES or left >= _MISMATCH_CYCLES or right >= _MISMATCH_CYCLES:
            self.relay_fault = True  # stays until a restart, so there is no need to count on
            return
        self.run_mismatch = run
        self.left_mismatch = left
        self.right_mismatch = right

    def has_fallen_due(self) -> bool:
        """Age by one cycle outside a test. Returns whether a new test is due."""
        if self.age_cycles < _DUE_CYCLES:
            self.age_cycles += 1
        return self.age_cycles == _DUE_CYCLES
