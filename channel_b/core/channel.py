"""The cycle of channel B: the order in which its steps run, and the records that they fill."""

from array import array

from .agreement import Agreement
from .brakes import Brakes, supervise_speed
from .compiler import const, micropython
from .conditions import (
    CUT,
    DRIVE,
    DRIVEN,
    EMERGENCY,
    LATCHES,
    ODOMETRY_FAILED,
    SERVICE,
    SYSTEM_FAULT,
    TESTING,
    UNPROVED,
)
from .movement import Movement, Traction
from .odometry import Odometry
from .outputs import (
    RESTART,
    SERVICE_BRAKE,
    SIDES_SHIFT,
    TRACTION_CUT,
    ManualRelease,
    orders_for,
    permits_for,
    protection_status_for,
    reason_for,
)
from .records import CONDEMNED, CONTACTS, MEMORY, MOVED_UM, SPEED_MM_S
from .selftest import SelfTest
from .verdict import Verdict

IDENTITY = 2

_IN_CONTACTS = const(9)  # a word of the input record
_TEST_BUTTON = const(1 << 11)

# Decision record
_OUT_PERMITS = const(0)
_OUT_ORDERS = const(1)
_OUT_WITHHOLD = const(2)
_OUT_REASON = const(3)
_OUT_MODE = const(4)
_OUT_SPEED_MM_S = const(5)
_OUT_LIMIT_KMH = const(6)
_OUT_STATUS = const(7)

_ISOLATED = const(1)  # a mode
_STANDSTILL_LAMP = const(16)
_CONDEMNED_SHIFT = const(7)


class Core:
    """One train's protection. Each cycle calls `measure`, then `decide` or `hold`; none of them allocates (SYS-2).

    A system derives its `Channel` from this class. It may read `odometry`, `agreed` and the last three settings, and
    sets the `verdict`. Its own attributes share this object, so their names must differ from those made here.
    """

    def __init__(
        self,
        wheel1_mm: int,
        wheel2_mm: int,
        wheel3_mm: int,
        pulses_per_rev: int,
        design_speed_kmh: int,
        brake_s: int = 3,
        braking_cm_s2: int = 50,
    ) -> None:
        self.design_speed_kmh, self.brake_s, self.braking_cm_s2 = design_speed_kmh, brake_s, braking_cm_s2
        self.odometry = Odometry((wheel1_mm, wheel2_mm, wheel3_mm), pulses_per_rev)
        self.agreed = Agreement()
        self.verdict = Verdict()
        self._traction = Traction(brake_s)
        self._movement = Movement()
        self._brakes = Brakes(brake_s, braking_cm_s2)
        self._self_test = SelfTest()
        self._release = ManualRelease()
        self._restart_protection()
        self.power_up()
        self.restart()

    def power_up(self) -> None:
        """For the system: make its parts, and whatever outlasts a `hold`."""

    def restart(self) -> None:
        """For the system: take the restart state. This follows `power_up`, and is part of every `hold`."""

    def restore(self, memory: int) -> None:
        """For a system that stores anything, before any other call: take the memory word that the board had stored."""

    def sense(self, inputs: "array[int] | memoryview", mine: "array[int] | memoryview") -> int:
        """For the system, after odometry: write all its words of `mine`, and return its bits of the memory word."""
        mine[2] = mine[3] = 0
        return 0

    def judge(
        self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", decision: "array[int] | memoryview"
    ) -> None:
        """For the system, after the agreement: set the verdict, and write all its words of the decision."""

    def measure(self, inputs: "array[int] | memoryview", mine: "array[int] | memoryview") -> None:
        """Fill the measurement record from this board's own inputs (ODO-1)."""
        odometry = self.odometry
        mine[MOVED_UM] = odometry.sample(inputs, self._traction.powered_left, self.agreed.flags)
        mine[SPEED_MM_S] = odometry.speed.mm_s
        mine[CONDEMNED] = odometry.trust.condemned
        mine[CONTACTS] = inputs[_IN_CONTACTS]
        mine[MEMORY] = self.sense(inputs, mine) | odometry.flags

    @micropython.native
    def decide(
        self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", decision: "array[int] | memoryview"
    ) -> None:
        """Fill the decision record from what both channels have measured (ODO-3)."""
        agreed, verdict = self.agreed, self.verdict
        facts = agreed.merge(mine, theirs, self._traction.stalling)
        self.odometry.trust.condemned = agreed.condemned
        self.judge(mine, theirs, decision)

        status = verdict.status | agreed.condemned << _CONDEMNED_SHIFT
        if verdict.mode == _ISOLATED:  # the isolation switch bridges the vital output, and the channel only watches
            self._restart_protection()
            decision[_OUT_PERMITS] = decision[_OUT_ORDERS] = decision[_OUT_WITHHOLD] = decision[_OUT_REASON] = 0
            limit_kmh = 0
        else:
            limit_kmh = verdict.limit_kmh
            if limit_kmh > self.design_speed_kmh:  # SUP-6
                limit_kmh = self.design_speed_kmh
            status |= self._order(self._supervise(facts | self._latches, limit_kmh), decision)
        decision[_OUT_MODE] = verdict.mode
        decision[_OUT_SPEED_MM_S] = agreed.speed_mm_s
        decision[_OUT_LIMIT_KMH] = limit_kmh
        decision[_OUT_STATUS] = status | _STANDSTILL_LAMP if agreed.standstill else status

    def hold(self, decision: "array[int] | memoryview") -> None:
        """After a bad comparison: brake, and allow nothing until a self-test at standstill (CMP-5, SUP-11).

        The system's words of the decision become 0; one that wants other values extends this method.
        """
        self.agreed.restart()
        self.verdict.restart()
        self._restart_protection()
        self.restart()
        for word in range(len(decision)):
            decision[word] = 0
        decision[_OUT_ORDERS] = TRACTION_CUT | SERVICE_BRAKE
        decision[_OUT_REASON] = RESTART
        decision[_OUT_SPEED_MM_S] = self.odometry.speed.mm_s

    def _restart_protection(self) -> None:
        self._latches = DRIVEN | CUT
        self._permits = 0
        self._button_was_down = _TEST_BUTTON
        self._traction.restart()
        self._movement.restart()
        self._brakes.restart()
        self._self_test.restart()
        self._release.restart()

    @micropython.native
    def _supervise(self, facts: int, limit_kmh: int) -> int:
        """Check the movement, the speed, the brake and the relays, and return `facts` with what they found."""
        agreed, verdict, traction = self.agreed, self.verdict, self._traction
        speed_mm_s, contacts = agreed.speed_mm_s, agreed.contacts
        pressed = contacts & _TEST_BUTTON & ~self._button_was_down
        self._button_was_down = contacts & _TEST_BUTTON
        if traction.stalled(facts, speed_mm_s):
            self.odometry.trust.condemn_all()
        if not traction.contact_left:
            facts &= ~DRIVE
        if pressed and facts & ODOMETRY_FAILED and not speed_mm_s:
            self.odometry.trust.pardon_all()
        if self._self_test.test_left:
            facts |= TESTING
        if not agreed.settling_left:  # the wait for the glide must not hide rolling away (SUP-5)
            facts &= ~DRIVEN
        if verdict.service:
            facts |= SERVICE
        if verdict.fault:
            facts |= SYSTEM_FAULT
        ahead_um = -agreed.moved_um if verdict.backwards else agreed.moved_um
        facts = self._movement.supervise(facts, ahead_um, limit_kmh, traction.powered_left, speed_mm_s)
        facts = supervise_speed(facts, speed_mm_s, limit_kmh)
        facts = self._brakes.supervise(facts, speed_mm_s, contacts, verdict.demand)
        return self._self_test.run(facts, contacts, pressed, self._permits)

    @micropython.native
    def _order(self, facts: int, decision: "array[int] | memoryview") -> int:
        """Form the outputs, keep the latches and permits for the next cycle, and return the protection's status."""
        agreed, self_test, release = self.agreed, self._self_test, self._release
        manual_sides = release.sides(agreed.contacts, agreed.speed_mm_s)
        if facts & TESTING:
            permits, withhold = self_test.permits, self_test.withhold
        else:
            permits, withhold = permits_for(facts, manual_sides, self.verdict.sides), 0
        released_sides = permits >> SIDES_SHIFT & manual_sides
        release.used |= released_sides
        self._permits = decision[_OUT_PERMITS] = permits
        decision[_OUT_WITHHOLD] = withhold
        decision[_OUT_ORDERS] = orders = orders_for(facts)
        if orders & TRACTION_CUT:
            self._latches = facts & LATCHES | (CUT | UNPROVED if facts & EMERGENCY else CUT)
            decision[_OUT_REASON] = reason_for(facts, self.verdict)
        else:
            self._latches = facts & LATCHES & ~CUT
            decision[_OUT_REASON] = 0
        return protection_status_for(facts, not self_test.valid_left, released_sides)
