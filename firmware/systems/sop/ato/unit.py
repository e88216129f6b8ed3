"""The whole of ATO, one cycle of 20 ms at a time. It has no clock or pin of its own."""

from firmware.records import CONDEMNED_SHIFT, SERVICE_BRAKE, TRACTION_CUT
from firmware.systems.sop.ato import bus, curves, inputs
from firmware.systems.sop.ato.bus import Frames, Protection
from firmware.systems.sop.ato.calls import IN_SIDING, RECALL_KMH, Calls
from firmware.systems.sop.ato.motion import Motion
from firmware.systems.sop.ato.pace import Pacer
from firmware.systems.sop.ato.pilot import MOVING, STANDING, Pilot
from firmware.systems.sop.ato.position import Position
from firmware.systems.sop.ato.road import Road
from firmware.systems.sop.ato.route import Route
from firmware.systems.sop.ato.stock import CYCLE_MS, STRONGEST_BRAKE
from firmware.systems.sop.ato.wheels import Wheels
from firmware.systems.sop.words import MODE_TBN, RECEPTION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator, Sequence

_ROUND = 10  # cycles: the even ones plan, and the odd ones are named below
_CALLS_TURN = 1
_HEARING_TURN = 3
_SHOW_TURN = 5
_IDLE_TURN = 9
_LAST_STRETCH_MM = 300_000  # the longest block

# ATP goes by a block's address until the next one's step comes: for up to a gap and a P (SUP-4, ACT-3)
_ADDRESS_LAGS_MM = 32_000
_ADDRESS_LAGS_S = 1.5
_ADDRESS_SETTLES_MS = 1600  # at rest, with reception


class Ato:
    """Give it the bus's frames with `receive`, call `cycle`, and send the two frames in `frames`."""

    def __init__(self, map_file: "Any", settings: "Sequence[int]") -> None:
        """`settings` are the vehicle's, as in firmware/settings.py."""
        self.frames = Frames()
        self._atp = atp = Protection()
        self._route = route = Route(map_file)
        self._wheels = Wheels(settings[:3], settings[3])
        self._design_speed_kmh = settings[4]
        self.position = position = Position(route)
        self.motion = motion = Motion()
        self._road = Road(route)
        self._pacer = pacer = Pacer(route, position, motion)
        self.pilot = Pilot(position, motion, self._road, pacer, atp)
        self._calls = Calls(route, position, self.pilot, pacer, atp)
        self._now_ms = self._turn = self._unsettled_ms = 0
        self._effort_permil = -1000  # what the train has now: it was sent in the cycle before the last
        self._direction = 1
        self._entered: "tuple[int, int] | None" = None
        self._setting_up: "Iterator[None] | None" = None
        self._is_set_up = False
        self._surveying: "Iterator[None] | None" = None
        self._surveyed: "tuple[int, ...]" = ()
        self._pressed = 0

    @property
    def has_time(self) -> bool:
        """Whether this cycle did so little that there is time to collect the garbage."""
        return self._turn == _IDLE_TURN

    def receive(self, frame: "bytes | bytearray | memoryview") -> None:
        self._atp.receive(frame, self._now_ms)

    def cycle(self, record: "Sequence[int]") -> None:
        """Takes an input record (firmware/systems/sop/ato/inputs.py), and fills `frames`."""
        self._now_ms += CYCLE_MS
        self._turn = (self._turn + 1) % _ROUND
        atp, calls = self._atp, self._calls
        drives = atp.is_automatic(self._now_ms) and (atp.mode == MODE_TBN) == (self._direction < 0)
        way_m = self._measure(record, drives and atp.may_run and not atp.orders)
        self._set_up(record)
        if not self._is_set_up:
            self.frames.order(-1000, 0, 0, 0)
            return
        if record[inputs.MARK]:
            self.position.fix(record[inputs.MARK], self._wheels.since_latch_m(record) * self._direction)
        slope = self._road.slope(self.position.front_mm)
        drives = drives and not calls.hands_back
        self._follow_train(way_m, slope, drives)
        self._take_turn(record, slope, drives)
        self.pilot.act(slope)
        effort_permil = self.pilot.controller.effort_permil
        self.frames.order(
            effort_permil, calls.flags | (bus.DRIVING if drives else 0), calls.announcement, calls.announced
        )

    def _measure(self, record: "Sequence[int]", is_own: bool) -> float:
        """Follows the wheels and the rail, and returns this cycle's way."""
        atp, wheels, position, grip = self._atp, self._wheels, self.position, self.pilot.grip
        is_pulling = self._effort_permil > 0 if is_own else not atp.orders and self.motion.acceleration > 0
        way_m = wheels.way_m(record, atp.status >> CONDEMNED_SHIFT, is_pulling, position.is_wet)
        way_m *= position.scale * self._direction
        position.advance(way_m)
        if wheels.slip_cycles:
            position.slip(way_m, is_pulling)
        grip.watch(record[inputs.RAIL], wheels.slip_cycles > 0, is_own)
        position.is_wet = grip.rail != inputs.DRY
        if atp.speed_mm_s or not atp.status & RECEPTION:
            self._unsettled_ms = self._now_ms
        return way_m

    def _lag_mm(self) -> int:
        """How far the antenna may be beyond the block whose address ATP gives."""
        if self._now_ms - self._unsettled_ms >= _ADDRESS_SETTLES_MS:
            return 0
        return _ADDRESS_LAGS_MM + int(self._atp.speed_mm_s * _ADDRESS_LAGS_S)

    def _follow_train(self, way_m: float, slope: float, drives: bool) -> None:
        atp, effort = self._atp, self._effort_permil / 1000
        self._effort_permil = self.pilot.controller.effort_permil
        is_own = drives and atp.may_run and not atp.orders
        if atp.orders & SERVICE_BRAKE or not atp.may_run:
            effort = -1.0
        elif not drives:  # the driver's effort is not known
            effort = -1.0 if self.motion.is_still else 0.0
        elif atp.orders & TRACTION_CUT:
            effort = min(effort, 0.0)
        self.motion.advance(way_m, effort, slope, is_own and not self._wheels.slip_cycles)

    def _take_turn(self, record: "Sequence[int]", slope: float, drives: bool) -> None:
        """The slower work, shared out so that no cycle has much of it."""
        turn, calls = self._turn, self._calls
        self._pressed |= record[inputs.BUTTONS]
        if not turn & 1:
            self.pilot.plan(slope, record[inputs.BUTTONS])
        elif turn == _CALLS_TURN:
            if not drives:
                calls.interrupt()
                if self.pilot.phase == STANDING and self.motion.speed_m_s > 0.5:  # by hand
                    self.pilot.phase = MOVING
            calls.attend(self._now_ms, self._pressed if drives else 0)
            self._pressed = 0
            cap_kmh = RECALL_KMH if self._atp.order == bus.RECALL else record[inputs.CAP_KMH]
            self._pacer.cap_m_s = curves.under_m_s(min(cap_kmh, self._design_speed_kmh))
            self._pacer.most_traction = self.pilot.grip.traction
            self._pacer.most_rate = self.pilot.stopping_rate(STRONGEST_BRAKE)
        elif turn != _IDLE_TURN:
            if turn == _HEARING_TURN:
                self._check_position()
            if turn == _SHOW_TURN:
                calls.show(self.frames, self._now_ms)
            if not self._survey():
                self._pacer.think()

    def _check_position(self) -> None:
        position = self.position
        if position.is_fixed and self.pilot.stop_mm - position.front_mm < _LAST_STRETCH_MM:
            position.admit_drift()
        elif not position.is_fixed and self._atp.status & RECEPTION:
            position.hear(self._atp.address, self._lag_mm())

    def _survey(self) -> bool:
        """Whether there was anything to do."""
        atp, position = self._atp, self.position
        if self._surveying is None:
            rail, is_past_gap = self.pilot.grip.rail, self._road.gap_mm[1] < position.front_mm
            stop_mm = self.pilot.stop_mm if rail else 0
            heard = (atp.address, atp.step_kmh, atp.next_kmh, atp.free_blocks, is_past_gap, rail, stop_mm)
            if heard == self._surveyed or not atp.status & RECEPTION or atp.address < 0:
                return False
            self._surveyed = heard
            position.hear(atp.address, self._lag_mm())
            self._surveying = self._survey_road()
        if _has_ended(self._surveying):
            self._surveying = None
        return True

    def _survey_road(self) -> "Iterator[None]":
        position, pilot = self.position, self.pilot
        return self._road.survey(position.block, position.least_mm, self._atp, pilot.grip.rail, pilot.stop_mm)

    def _set_up(self, record: "Sequence[int]") -> None:
        """The driver's entry counts until the first departure, and whenever ATO is not driving a train at rest."""
        if self._setting_up:
            if _has_ended(self._setting_up):
                self._setting_up = None
        elif self._calls.state == IN_SIDING and self._atp.mode == MODE_TBN:
            self._setting_up = self._change_ends()
        elif not self._turn or self._entered is None:
            entered = (record[inputs.ROUTE], record[inputs.STATION])
            is_idle = not self._calls.has_departed or not self._atp.is_automatic(self._now_ms)
            if entered != self._entered and is_idle and self.motion.is_still:
                self._entered, self._setting_up = entered, self._begin(*entered)

    def _begin(self, route: int, station: int) -> "Iterator[None]":
        atp = self._atp
        yield from self._load(route)
        if self._route.is_loaded:
            while atp.address < 0 or atp.step_kmh < 0:  # an address without a step may be long out of date
                yield
            self._direction = 1
            at_mark = self.position.begin(station, atp.address, self._lag_mm()) and not atp.speed_mm_s
            self._calls.begin(at_mark, self._now_ms, station)
            if atp.speed_mm_s:
                self.motion.join(atp.speed_mm_s / 1000)
                self.pilot.join()
                self._effort_permil = 0
            yield from self._survey_road()
            self._is_set_up = True

    def _change_ends(self) -> "Iterator[None]":
        """ATO-4: the way back is the line's other direction."""
        self._direction = -1
        yield from self._load(self._route.number ^ 1)
        if self._route.is_loaded:
            self.position.change_ends()
            self._calls.come_back(self._now_ms)
            self._is_set_up = True

    def _load(self, route: int) -> "Iterator[None]":
        self._is_set_up, self._surveying, self._surveyed = False, None, ()
        self._road.forget()
        yield from self._route.load(route)


def _has_ended(task: "Iterator[None]") -> bool:
    """Does the next piece of a task."""
    for _ in task:
        return False
    return True
