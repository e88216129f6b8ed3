"""One cycle of the channel: the rules are asked in the order of the specification, and the records are filled."""

from channel_a.core.agreement import Agreement
from channel_a.core.brakes import Brakes
from channel_a.core.compiler import const, micropython
from channel_a.core.doors import Doors
from channel_a.core.movement import Movement
from channel_a.core.odometry import Odometry
from channel_a.core.reason import RESTART, cut_reason, emergency_reason
from channel_a.core.self_test import STAGE_PERMITS, STAGE_WITHHOLD, SelfTest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a.core.compiler import Record

IDENTITY = const(1)

# A word of the input record; odometry reads the core's others.
_IN_CONTACTS = const(9)

# Words of the measurement record.
_MEASURED_SPEED_MM_S = const(0)
_MEASURED_MOVED_UM = const(1)
_MEASURED_CONTACTS = const(4)
_MEASURED_CONDEMNED = const(5)
_MEASURED_MEMORY = const(6)

# Flags of the memory word.
_BLIND = const(1 << 21)
_APART = const(1 << 22)
_SPIN = const(1 << 23)

# Words of the decision record.
_PERMITS = const(0)
_ORDERS = const(1)
_WITHHOLD = const(2)
_REASON = const(3)
_MODE = const(4)
_SPEED_MM_S = const(5)
_LIMIT_KMH = const(6)
_STATUS = const(7)

_ISOLATED = const(1)  # a mode

# Permits.
_RUN = const(1)
_DOOR_SIDES_AT = const(1)

# Orders.
_TRACTION_CUT = const(1)
_SERVICE_BRAKE = const(2)
_PARKING_BRAKE = const(4)

# Status.
_READY = const(1)
_TEST_DUE = const(2)
_STANDSTILL = const(16)
_MANUAL_RELEASE = const(64)
_CONDEMNED_AT = const(7)


class Verdict:
    """What the system asks of the core. A part keeps its value until the system sets it again, or until a hold."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.mode = 0  # 0 none yet, 1 isolated, 2 to 7 the system's
        self.limit_kmh = 0  # the core lowers it to the design speed
        self.backwards = False  # the train is meant to run backwards
        self.service = False  # the service brake is wanted, whatever the speed
        self.demand = 0  # in mm/s a cycle: how much harder than its setting the service brake must slow the train
        self.sides = 0  # the doors that the track offers: 1 left, 2 right
        self.fault = 0  # a reason for the emergency brake
        self.refusal = self.restriction = 0  # reasons to show if traction is cut, before and after open doors


class Core:
    """A channel but for its system, which is a subclass. The caller has checked the settings.

    Every cycle calls `measure`, then `decide` after a good comparison or `hold` after a bad one. The system may read
    `design_speed_kmh`, `brake_s` and `braking_cm_s2`, and sets the parts of `verdict`. It must not use, or name its own
    attributes after, those below that begin with an underscore.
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
        self.design_speed_kmh = design_speed_kmh
        self.brake_s = brake_s
        self.braking_cm_s2 = braking_cm_s2
        self.verdict = Verdict()
        self._odometry = Odometry(wheel1_mm, wheel2_mm, wheel3_mm, pulses_per_rev)
        self._agreed = Agreement()
        self._movement = Movement(brake_s)
        self._brakes = Brakes(brake_s, braking_cm_s2)
        self._self_test = SelfTest()
        self._doors = Doors()
        self._restart_supervision()
        self.power_up()
        self.restart()

    def power_up(self) -> None:
        """The system makes its objects, and the variables that outlast a hold."""

    def restart(self) -> None:
        """The system gives its other variables their start values: after `power_up`, and in every hold."""

    def restore(self, memory: int) -> None:
        """The system takes the memory word that the board had stored. Optional, and only before any other call."""

    def sense(self, inputs: "Record", mine: "Record", sampled: bool) -> int:
        """The system fills words 2, 3 and from 7 of `mine`, and returns its bits of the memory word.

        The core's other words are filled already. `sampled` is false if odometry has dropped this sample.
        """
        raise NotImplementedError

    def judge(self, agreed: Agreement, mine: "Record", theirs: "Record", decision: "Record") -> int:
        """The system sets `verdict`, fills `decision` from word 8, and returns its status bits. Also while isolated."""
        raise NotImplementedError

    @micropython.native
    def measure(self, inputs: "Record", mine: "Record") -> None:
        """First half of a cycle: read the input record and fill the measurement record."""
        odometry = self._odometry
        mine[_MEASURED_MOVED_UM] = odometry.sample(inputs, self._movement.powered, self._agreed)
        mine[_MEASURED_SPEED_MM_S] = odometry.speed.mm_s
        mine[_MEASURED_CONTACTS] = inputs[_IN_CONTACTS]
        mine[_MEASURED_CONDEMNED] = odometry.condemned
        memory = self.sense(inputs, mine, odometry.sampled)
        if odometry.speed.blind:
            memory |= _BLIND
        if odometry.lead.apart:  # only wheels that are apart can spin
            memory |= _APART | _SPIN if odometry.lead.spin else _APART
        mine[_MEASURED_MEMORY] = memory

    @micropython.native
    def decide(self, mine: "Record", theirs: "Record", decision: "Record") -> None:
        """Second half after a good comparison: fill the decision record from both measurements."""
        agreed = self._agreed
        agreed.update(mine, theirs, self._movement.stalling)
        self._odometry.condemned = condemned = agreed.condemned
        status = self.judge(agreed, mine, theirs, decision) | condemned << _CONDEMNED_AT
        if agreed.standstill:
            status |= _STANDSTILL

        decision[_MODE] = mode = self.verdict.mode
        if mode == _ISOLATED:
            self._restart_supervision()
            decision[_PERMITS] = decision[_ORDERS] = decision[_WITHHOLD] = decision[_REASON] = decision[_LIMIT_KMH] = 0
        else:
            status |= self._supervise(agreed, self.verdict, decision)
        decision[_SPEED_MM_S] = agreed.speed_mm_s
        decision[_STATUS] = status

    def hold(self, decision: "Record") -> None:
        """Second half after a bad comparison: permit nothing, and restart. The system's words are left at 0.

        The self-test must then be passed again, so the train is braked to standstill (CMP-5, SUP-11).
        """
        self._agreed.restart()
        self._restart_supervision()
        self.verdict.restart()
        self.restart()
        for word in range(len(decision)):
            decision[word] = 0
        decision[_ORDERS] = _TRACTION_CUT | _SERVICE_BRAKE
        decision[_REASON] = RESTART
        decision[_SPEED_MM_S] = self._odometry.speed.mm_s

    def _restart_supervision(self) -> None:
        self._movement.restart()
        self._brakes.restart()
        self._self_test.restart()
        self._doors.restart()
        self._last_cut = True
        self._last_emergency = True
        self._last_permits = 0

    @micropython.native
    def _supervise(self, agreed: Agreement, verdict: Verdict, decision: "Record") -> int:
        """Hold the train to the verdict: write permits, orders, withhold, reason and limit. Returns status bits."""
        movement, brakes = self._movement, self._brakes
        self_test, doors = self._self_test, self._doors
        contacts = agreed.contacts
        limit_kmh = verdict.limit_kmh
        if limit_kmh > self.design_speed_kmh:  # SUP-6
            limit_kmh = self.design_speed_kmh
        limit_mm_s = limit_kmh * 2500 // 9

        pulling = movement.is_pulling(agreed, self._last_cut)
        button_down = contacts.test_pressed
        test_pressed = button_down and not self_test.button_was_down
        self_test.button_was_down = button_down
        if movement.stalls(agreed, pulling):
            self._odometry.condemn_all()
        if test_pressed and agreed.odometry_failed and agreed.speed_mm_s == 0:
            self._odometry.acquit_all()
        movement.watch(agreed, pulling, verdict.backwards, limit_kmh)
        tested = self_test.passed
        service = brakes.wants_service(agreed, limit_mm_s, movement.driven) or verdict.service
        brakes_failed = brakes.have_failed(
            agreed, service, tested, movement.drive, verdict.demand, self._last_emergency
        )
        fault = brakes_failed or movement.rollaway or movement.reverse or verdict.fault != 0
        doors.watch_manual_release(agreed)

        if not tested or (test_pressed and agreed.standstill):
            stage = self_test.next_stage(agreed, fault)
            emergency = True
            permits = STAGE_PERMITS[stage]
            decision[_WITHHOLD] = STAGE_WITHHOLD[stage]
            status = 0
        else:
            self_test.watch_relays(contacts.read_back, self._last_permits)
            relay_fault = self_test.relay_fault
            emergency = fault or relay_fault
            permits = 0 if emergency else _RUN
            decision[_WITHHOLD] = 0
            status = 0 if relay_fault or agreed.odometry_failed else _READY
            if self_test.has_fallen_due():
                status |= _TEST_DUE
            if agreed.standstill and not (relay_fault or pulling):  # DOOR-1
                permits |= doors.release(agreed, verdict.sides, movement.drive) << _DOOR_SIDES_AT
                if doors.manual_sides:
                    status |= _MANUAL_RELEASE

        orders = _orders(agreed, limit_mm_s, service, emergency)
        if emergency:
            decision[_REASON] = emergency_reason(agreed, self_test.relay_fault, verdict.fault, brakes, movement)
        elif orders:
            decision[_REASON] = cut_reason(agreed, verdict.refusal, verdict.restriction, brakes.overspeed)
        else:
            decision[_REASON] = 0
        decision[_PERMITS] = self._last_permits = permits
        decision[_ORDERS] = orders
        decision[_LIMIT_KMH] = limit_kmh
        self._last_cut = orders != 0  # every order comes with a traction cut
        self._last_emergency = emergency
        return status


def _orders(agreed: Agreement, limit_mm_s: int, service: bool, emergency: bool) -> int:
    """The orders to the train computer (TIU-1): no traction at the limit (SUP-1) or with open doors (DOOR-2)."""
    orders = 0
    if service or emergency:
        orders = _TRACTION_CUT | _SERVICE_BRAKE
    elif agreed.speed_mm_s >= limit_mm_s:
        orders = _TRACTION_CUT
    if emergency or not agreed.contacts.doors_closed:
        orders |= _TRACTION_CUT
        if agreed.standstill:
            orders |= _PARKING_BRAKE
    return orders
