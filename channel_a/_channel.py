"""One cycle of the channel: the rules are asked in the order of the specification, and the records are filled."""

from channel_a._agreement import Agreement
from channel_a._brakes import Brakes
from channel_a._compiler import const, micropython
from channel_a._decoder import Decoder
from channel_a._doors import Doors
from channel_a._memory import memory_word, merge_memories, restore_memory
from channel_a._mode import NO_MODE, TBN, TN, ModeSelector, mode_limit_kmh
from channel_a._movement import Movement
from channel_a._odometry import Odometry
from channel_a._reason import RESTART, cut_reason, emergency_reason
from channel_a._self_test import STAGE_PERMITS, STAGE_WITHHOLD, SelfTest
from channel_a._track import Track
from channel_a._vigilance import Vigilance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    Record = array[int] | memoryview

# Words of the input record; odometry reads the others.
_IN_BITS = const(1)
_IN_COUNT = const(2)
_IN_CONTACTS = const(9)
_IN_RELAYED = const(10)

# Words of the measurement record.
_MEASURED_SPEED_MM_S = const(0)
_MEASURED_MOVED_UM = const(1)
_MEASURED_HEARD = const(2)
_MEASURED_RELAYED = const(3)
_MEASURED_CONTACTS = const(4)
_MEASURED_CONDEMNED = const(5)
_MEASURED_MEMORY = const(6)

# Flags of the memory word.
_RETURNING_AT = const(20)
_BLIND_AT = const(21)
_APART_AT = const(22)
_SPIN_AT = const(23)

# Words of the decision record.
_PERMITS = const(0)
_ORDERS = const(1)
_WITHHOLD = const(2)
_REASON = const(3)
_MODE = const(4)
_SPEED_MM_S = const(5)
_LIMIT_KMH = const(6)
_STATUS = const(7)
_BLOCK = const(8)
_STEP_KMH = const(9)
_NEXT_KMH = const(10)
_DISTANCE_M = const(11)
_FREE_BLOCKS = const(12)
_TELEGRAM = const(13)
_BLANK = const(-1)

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
_RECEPTION = const(4)
_P20_GRANTED = const(8)
_STANDSTILL = const(16)
_BARRED = const(32)
_MANUAL_RELEASE = const(64)
_CONDEMNED_AT = const(7)
_ACTIVE = const(1024)

_CARRIER_BITS = const(12)  # half of what a cycle brings
_RETURNING_CYCLES = const(10)


class Channel:
    """Channel A. Every cycle calls `measure`, then `decide` after a good comparison or `hold` after a bad one.

    Wheels are 600 to 1000 mm, pulses 60 to 100 and the design speed 20 to 100 km/h; the caller has checked them.
    """

    def __init__(
        self, wheel1_mm: int, wheel2_mm: int, wheel3_mm: int, pulses_per_rev: int, design_speed_kmh: int
    ) -> None:
        self._design_speed_kmh = design_speed_kmh
        self._decoder = Decoder()
        self._carrier_cycles = _RETURNING_CYCLES
        self._odometry = Odometry(wheel1_mm, wheel2_mm, wheel3_mm, pulses_per_rev)
        self._agreed = Agreement()
        self._selector = ModeSelector()
        self._vigilance = Vigilance()
        self._track = Track()
        self._movement = Movement()
        self._brakes = Brakes()
        self._self_test = SelfTest()
        self._doors = Doors()
        self._memories_merged = False
        self._restart_supervision()

    def restore(self, memory: int) -> None:
        """Take the memory word that the board had stored. Optional, and only before any other call."""
        restore_memory(self._track.place, self._track.bar, memory)

    @micropython.native
    def measure(self, inputs: "Record", mine: "Record") -> None:
        """First half of a cycle: read the input record and fill the measurement record."""
        count = inputs[_IN_COUNT]
        returning = False
        if count >= _CARRIER_BITS:
            mine[_MEASURED_HEARD] = self._decoder.feed(inputs[_IN_BITS], count)
            if self._carrier_cycles < _RETURNING_CYCLES:
                self._carrier_cycles += 1
                returning = True
        else:
            self._decoder._restart()
            self._carrier_cycles = 0
            mine[_MEASURED_HEARD] = 0
        odometry, track = self._odometry, self._track
        speed, lead = odometry.speed, odometry.lead
        mine[_MEASURED_MOVED_UM] = odometry.sample(inputs, self._movement.powered, self._agreed)
        mine[_MEASURED_SPEED_MM_S] = speed.mm_s
        mine[_MEASURED_CONDEMNED] = odometry.condemned
        mine[_MEASURED_RELAYED] = inputs[_IN_RELAYED]
        mine[_MEASURED_CONTACTS] = inputs[_IN_CONTACTS]
        if odometry.seen_moving:
            track.place.placed = False
        flags = returning << _RETURNING_AT | speed.blind << _BLIND_AT | lead.apart << _APART_AT | lead.spin << _SPIN_AT
        mine[_MEASURED_MEMORY] = memory_word(track.place, track.bar) | flags

    @micropython.native
    def decide(self, mine: "Record", theirs: "Record", decision: "Record") -> None:
        """Second half after a good comparison: fill the decision record from both measurements."""
        agreed, track, selector = self._agreed, self._track, self._selector
        agreed.update(mine, theirs, self._movement.stalling)
        self._odometry.condemned = agreed.condemned
        if not self._memories_merged:
            merge_memories(track.place, track.bar, mine[_MEASURED_MEMORY], theirs[_MEASURED_MEMORY])
            self._memories_merged = True

        mode_refused = selector.follow(agreed.contacts.mode_switch, agreed.standstill)
        mode = selector.mode
        turning_back = mode == TBN
        if turning_back != track.place.reversed and mode != NO_MODE:
            track.turn_round()

        p20_granted = self._vigilance.grants(agreed.contacts.p20_pressed, mode, track.limit_kmh)
        word = agreed.relayed if turning_back else agreed.heard
        track.update(agreed, word, mode, p20_granted)
        # P20 does not pass a 0n, and in a turnback only gets the train out of a gap (SUP-7).
        on_sight = p20_granted and (track.may_leave_gap() if turning_back else not track.barred)
        limit_kmh = min(mode_limit_kmh(mode, track.limit_kmh, on_sight), self._design_speed_kmh)  # SUP-6

        if mode == TN:
            self._restart_supervision()
            decision[_PERMITS] = decision[_ORDERS] = decision[_WITHHOLD] = decision[_REASON] = 0
            status = 0
        else:
            status = self._supervise(mode, mode_refused, limit_kmh, decision)

        decision[_MODE] = mode
        decision[_SPEED_MM_S] = agreed.speed_mm_s
        decision[_LIMIT_KMH] = limit_kmh
        decision[_STATUS] = status | _running_status(agreed, track, p20_granted)
        decision[_TELEGRAM] = word
        _show_track(track, decision)

    def hold(self, decision: "Record") -> None:
        """Second half after a bad comparison: permit nothing, and restart.

        The self-test must then be passed again, so the train is braked to standstill (CMP-5, SUP-11).
        """
        self._agreed.restart()
        self._selector.restart()
        self._vigilance.restart()
        self._track.restart()
        self._memories_merged = False
        self._restart_supervision()
        decision[_PERMITS] = decision[_WITHHOLD] = decision[_LIMIT_KMH] = decision[_STATUS] = decision[_TELEGRAM] = 0
        decision[_ORDERS] = _TRACTION_CUT | _SERVICE_BRAKE
        decision[_REASON] = RESTART
        decision[_MODE] = NO_MODE
        decision[_SPEED_MM_S] = self._odometry.speed.mm_s
        decision[_BLOCK] = _BLANK
        decision[_STEP_KMH] = decision[_NEXT_KMH] = decision[_DISTANCE_M] = decision[_FREE_BLOCKS] = _BLANK

    def _restart_supervision(self) -> None:
        self._movement.restart()
        self._brakes.restart()
        self._self_test.restart()
        self._doors.restart()
        self._last_cut = True
        self._last_permits = 0

    @micropython.native
    def _supervise(self, mode: int, mode_refused: bool, limit_kmh: int, decision: "Record") -> int:
        """Hold the train to its limit: write permits, orders, withhold and reason. Returns its share of the status."""
        agreed, movement, brakes = self._agreed, self._movement, self._brakes
        self_test, doors, track = self._self_test, self._doors, self._track
        contacts = agreed.contacts
        limit_mm_s = limit_kmh * 2500 // 9
        turning_back = mode == TBN

        pulling = movement.is_pulling(agreed, self._last_cut)
        test_pressed = self_test.is_newly_pressed(contacts.test_pressed)
        if movement.stalls(agreed, pulling):
            self._odometry.condemn_all()
        if test_pressed and agreed.odometry_failed and agreed.speed_mm_s == 0:
            self._odometry.acquit_all()
        movement.watch(agreed, pulling, turning_back, limit_kmh)
        tested = self_test.has_passed()
        service = brakes.wants_service(agreed, limit_mm_s, movement.driven, mode_refused)
        brakes_failed = brakes.have_failed(agreed, service, turning_back, tested, track.place.slope)
        fault = brakes_failed or movement.rollaway or movement.reverse
        doors.watch_manual_release(agreed)

        if tested and test_pressed and agreed.standstill:
            self_test.repeat()
            tested = False
        if not tested:
            stage = self_test.next_stage(agreed, fault)
            emergency = True
            permits = STAGE_PERMITS[stage]
            decision[_WITHHOLD] = STAGE_WITHHOLD[stage]
            status = 0
        else:
            self_test.watch_relays(contacts.read_back, self._last_permits)
            relay_fault = self_test.relay_fault
            emergency = fault or relay_fault
            sides = doors.release(agreed, track, mode, relay_fault or pulling, movement.drive)
            permits = sides << _DOOR_SIDES_AT | (0 if emergency else _RUN)
            decision[_WITHHOLD] = 0
            status = 0 if relay_fault or agreed.odometry_failed else _READY
            if self_test.has_fallen_due():
                status |= _TEST_DUE
            if sides & doors.manual_sides:
                status |= _MANUAL_RELEASE

        orders = _orders(agreed, limit_mm_s, service, emergency)
        if emergency:
            decision[_REASON] = emergency_reason(agreed, self_test.relay_fault, brakes, movement)
        elif orders:
            decision[_REASON] = cut_reason(agreed, mode, mode_refused, track, limit_kmh, brakes.overspeed)
        else:
            decision[_REASON] = 0
        decision[_PERMITS] = self._last_permits = permits
        decision[_ORDERS] = orders
        self._last_cut = orders != 0  # every order comes with a traction cut
        return status


@micropython.native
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


@micropython.native
def _running_status(agreed: Agreement, track: Track, p20_granted: bool) -> int:
    """The status bits that are shown in every mode (CAB-1)."""
    status = agreed.condemned << _CONDEMNED_AT
    if track.informed and track.freshness.is_recent():
        status |= _RECEPTION
    if p20_granted:
        status |= _P20_GRANTED
    if agreed.standstill:
        status |= _STANDSTILL
    if track.barred:
        status |= _BARRED
    if track.place.active:
        status |= _ACTIVE
    return status


@micropython.native
def _show_track(track: Track, decision: "Record") -> None:
    """The line ahead for the cab display (CAB-1). Stale information is not shown."""
    decision[_BLOCK] = track.place.home
    if not track.informed:
        decision[_STEP_KMH] = decision[_NEXT_KMH] = decision[_DISTANCE_M] = decision[_FREE_BLOCKS] = _BLANK
        return
    decision[_STEP_KMH] = track.limit_kmh
    decision[_NEXT_KMH] = track.next_kmh
    decision[_DISTANCE_M] = track.place.left_mm // 1000 if 0 <= track.next_kmh < track.limit_kmh else _BLANK
    decision[_FREE_BLOCKS] = track.free_blocks
