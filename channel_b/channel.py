"""The cycle of channel B: the order in which its steps run, and the records that they fill."""

from array import array

from . import records
from .agreement import Agreement, agreed_telegram
from .brakes import Brakes, supervise_speed
from .compiler import const, micropython
from .conditions import CUT, DRIVE, DRIVEN, IN_TBN, LATCHES, LATCHES_AT_START, NOTHING, ODOMETRY_FAILED, TESTING
from .decoder import Decoder
from .limits import Limits
from .modes import TN, ModeSwitch
from .movement import Movement
from .odometry import Odometry
from .outputs import orders_for, permits_for, protection_status_for, status_for
from .reasons import NO_REASON, RESTART, reason_for
from .release import ManualRelease
from .selftest import SelfTest
from .track import Track
from .traction import Traction
from .vigilance import Vigilance

_CARRIER_BITS = const(12)  # half of what a cycle brings
_RETURNING_CALLS = const(10)


class Channel:
    """One train's protection. Each cycle calls `measure`, then `decide` or `hold`; none of them allocates."""

    def __init__(
        self, wheel1_mm: int, wheel2_mm: int, wheel3_mm: int, pulses_per_rev: int, design_speed_kmh: int
    ) -> None:
        self._decoder = Decoder()
        self._odometry = Odometry((wheel1_mm, wheel2_mm, wheel3_mm), pulses_per_rev)
        self._agreement = Agreement()
        self._switch = ModeSwitch()
        self._vigilance = Vigilance()
        self._track = Track()
        self._limits = Limits(design_speed_kmh)
        self._traction = Traction()
        self._movement = Movement()
        self._brakes = Brakes()
        self._self_test = SelfTest()
        self._release = ManualRelease()
        self._returning_left = 0
        self._reconciled = False
        self._restart_protection()

    def restore(self, memory: int) -> None:
        """Before any other call: take the memory word that the board had stored (SUP-7)."""
        self._track.restore(memory)

    @micropython.native
    def measure(self, inputs: "array[int] | memoryview", mine: "array[int] | memoryview") -> None:
        """Fill the measurement record from this board's own inputs (TEL-4, ODO-1)."""
        count = inputs[records.IN_COUNT]
        flags = NOTHING
        if count >= _CARRIER_BITS:
            mine[records.HEARD] = self._decoder.feed(inputs[records.IN_BITS], count)
            if self._returning_left:
                self._returning_left -= 1
                flags = records.RETURNING
        else:
            self._decoder.restart()
            mine[records.HEARD] = 0
            self._returning_left = _RETURNING_CALLS
        odometry = self._odometry
        mine[records.MOVED_UM] = odometry.sample(inputs, self._traction.powered_left, self._agreement.flags)
        mine[records.SPEED_MM_S] = odometry.speed.mm_s
        mine[records.CONDEMNED] = odometry.trust.condemned
        mine[records.RELAYED] = inputs[records.IN_RELAYED]
        mine[records.CONTACTS] = inputs[records.IN_CONTACTS]
        mine[records.MEMORY] = self._track.memory(odometry.moving) | flags | odometry.flags

    @micropython.native
    def decide(
        self, mine: "array[int] | memoryview", theirs: "array[int] | memoryview", decision: "array[int] | memoryview"
    ) -> None:
        """Fill the decision record from what both channels have measured (ODO-3)."""
        agreed, track = self._agreement, self._track
        facts = agreed.merge(mine, theirs, self._traction.stalling)
        self._odometry.trust.condemned = agreed.condemned
        if not self._reconciled:
            track.reconcile(mine[records.MEMORY], theirs[records.MEMORY])
            self._reconciled = True

        facts = self._switch.follow(facts, agreed.contacts)
        mode = self._switch.mode
        facts |= self._vigilance.watch(agreed.contacts, mode, track.limit_kmh)
        telegram = agreed_telegram(mine, theirs, facts & IN_TBN)
        facts = track.follow(facts, agreed, telegram)
        limit_kmh = self._limits.supervised_kmh(facts, mode, track)

        if mode == TN:
            self._stand_aside(facts, decision)
        else:
            self._order(self._supervise(facts | self._latches, limit_kmh), decision)
        decision[records.OUT_MODE] = mode
        decision[records.OUT_SPEED_MM_S] = agreed.speed_mm_s
        decision[records.OUT_LIMIT_KMH] = limit_kmh
        decision[records.OUT_TELEGRAM] = telegram
        track.show(facts, decision)

    def hold(self, decision: "array[int] | memoryview") -> None:
        """After a bad comparison: brake, and allow nothing until a self-test at standstill (CMP-5, SUP-11)."""
        self._agreement.restart()
        self._switch.restart()
        self._vigilance.restart()
        self._track.restart()
        self._reconciled = False
        self._restart_protection()
        for word in range(records.OUT_BLOCK):
            decision[word] = 0
        decision[records.OUT_ORDERS] = records.TRACTION_CUT | records.SERVICE_BRAKE
        decision[records.OUT_REASON] = RESTART
        decision[records.OUT_SPEED_MM_S] = self._odometry.speed.mm_s
        for word in range(records.OUT_BLOCK, records.OUT_TELEGRAM):
            decision[word] = records.UNKNOWN
        decision[records.OUT_TELEGRAM] = 0

    def _restart_protection(self) -> None:
        self._latches = LATCHES_AT_START
        self._permits = NOTHING
        self._button_was_down = records.TEST_BUTTON
        self._traction.restart()
        self._movement.restart()
        self._brakes.restart()
        self._self_test.restart()
        self._release.restart()

    def _stand_aside(self, facts: int, decision: "array[int] | memoryview") -> None:
        """In TN the isolation switch bridges the vital output, and the channel only watches (SUP-8)."""
        self._restart_protection()
        decision[records.OUT_PERMITS] = decision[records.OUT_ORDERS] = decision[records.OUT_WITHHOLD] = NOTHING
        decision[records.OUT_REASON] = NO_REASON
        decision[records.OUT_STATUS] = status_for(facts, self._agreement.condemned) | self._track.lamp

    @micropython.native
    def _supervise(self, facts: int, limit_kmh: int) -> int:
        """Check the movement, the speed, the brake and the relays, and return `facts` with what they found."""
        agreed = self._agreement
        speed_mm_s, contacts = agreed.speed_mm_s, agreed.contacts
        pressed = contacts & records.TEST_BUTTON & ~self._button_was_down
        self._button_was_down = contacts & records.TEST_BUTTON
        if self._traction.stalled(facts, speed_mm_s, contacts):
            self._odometry.trust.condemn_all()
        if not self._traction.contact_left:
            facts &= ~DRIVE
        if pressed and facts & ODOMETRY_FAILED and not speed_mm_s:
            self._odometry.trust.pardon_all()
        if self._self_test.test_left:
            facts |= TESTING
        if not agreed.settling_left:  # the wait for the glide must not hide rolling away (SUP-5)
            facts &= ~DRIVEN
        facts = self._movement.supervise(facts, agreed.moved_um, limit_kmh, self._traction.powered_left, speed_mm_s)
        facts = supervise_speed(facts, speed_mm_s, limit_kmh)
        facts = self._brakes.supervise(facts, speed_mm_s, contacts, self._track.slope)
        return self._self_test.run(facts, contacts, pressed, self._permits)

    @micropython.native
    def _order(self, facts: int, decision: "array[int] | memoryview") -> None:
        """Form the outputs, and keep the latches and permits for the next cycle."""
        agreed = self._agreement
        manual_sides = self._release.sides(agreed.contacts, agreed.speed_mm_s)
        if facts & TESTING:
            permits, withhold = self._self_test.permits, self._self_test.withhold
        else:
            permits, withhold = permits_for(facts, manual_sides, self._track.sides), NOTHING
        released_sides = permits >> records.SIDES_SHIFT & manual_sides
        self._release.used |= released_sides
        orders = orders_for(facts)
        facts = facts | CUT if orders & records.TRACTION_CUT else facts & ~CUT
        self._latches = facts & LATCHES
        self._permits = decision[records.OUT_PERMITS] = permits
        decision[records.OUT_ORDERS] = orders
        decision[records.OUT_WITHHOLD] = withhold
        decision[records.OUT_REASON] = reason_for(facts)
        status = status_for(facts, agreed.condemned) | self._track.lamp
        decision[records.OUT_STATUS] = status | protection_status_for(
            facts, not self._self_test.valid_left, released_sides
        )
