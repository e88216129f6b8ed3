"""The timetable, the dispatcher's orders, and all that happens at a station (ATO-3, ATO-4, WAY-6)."""

from firmware.systems.sop.ato import bus, curves, inputs
from firmware.systems.sop.ato.bus import Frames, Protection
from firmware.systems.sop.ato.pace import FLAT_OUT, Pacer
from firmware.systems.sop.ato.pilot import NEAR_ENOUGH_MM, STANDING, Pilot
from firmware.systems.sop.ato.position import Position
from firmware.systems.sop.ato.route import SIDING, Route
from firmware.systems.sop.ato.stock import AT_MARK_MM, LENGTH_MM
from firmware.systems.sop.words import MODE_TBN

READY, RUNNING, OPEN, WARNING, IN_SIDING, ENDED = range(6)
RECALL_KMH = 20

_PREPARING_MS = 2000  # before the first departure: the line's pages come in this time
_WARNING_MS = 2000
_CLOSING_MS = 1000
_LEAST_OPEN_MS = 10_000  # for a late train; a third of the dwell if that is less
_LEAVING_MM_S = 200
_ANNOUNCED_WITHIN_MM = 250_000


class Calls:
    """`stop` is the next stop on the route, or the one at which the train stands with its doors open."""

    def __init__(self, route: Route, position: Position, pilot: Pilot, pacer: Pacer, atp: Protection) -> None:
        self._route, self._position, self._pilot, self._pacer, self._atp = route, position, pilot, pacer, atp
        self.state = ENDED
        self.flags = self.announcement = self.announced = 0
        self.has_departed = False
        self.hands_back = False  # it stands without a fix where any move could take it past the mark

    def begin(self, at_mark: bool, now_ms: int, station: int = -1) -> None:
        """The timetable starts with the first departure from a mark.

        A stop that may still be ahead is the next, unless it is the `station` that the driver has entered.
        """
        route, position = self._route, self._position
        passed_mm = position.least_mm - AT_MARK_MM - 1
        if 0 <= station < route.stops and route.stop(station).at_mm <= position.most_mm + AT_MARK_MM:
            passed_mm = max(passed_mm, route.stop(station).at_mm)
        self._index = route.stop_before(passed_mm)
        self._here = route.stop(self._index)
        self._has_left = not at_mark
        self._is_timed = self._is_at_station = at_mark
        self._depart_ms = self._due_ms = now_ms + _PREPARING_MS * at_mark  # _due_ms is without the correction
        self._correction_ms = 0
        self._skips = self.has_departed = self._turns_back = False
        if self._here.at_mm > passed_mm:
            self._index -= 1
        if self._index + 1 < route.stops:
            self._head_for_next()
            self.state = READY
        else:
            self.stop = self._aim = self._here
            self.state = ENDED

    def come_back(self, now_ms: int) -> None:
        """Out of the siding, on the route of the other direction. Nobody is there to press a button."""
        self.begin(False, now_ms)
        self._pacer.begin(self.stop.at_mm, self._rate(), FLAT_OUT, False)
        self.state, self.has_departed, self._turns_back = RUNNING, True, True

    def interrupt(self) -> None:
        """ATO is not driving. It will need the button again."""
        if self.state == RUNNING and not self._turns_back:
            self.state = READY

    def attend(self, now_ms: int, buttons: int) -> None:
        state = self.state
        self._has_left = self._has_left or self._atp.speed_mm_s > _LEAVING_MM_S
        if (state == RUNNING or state == READY) and self._has_arrived():
            self._arrive(now_ms)
        elif state == RUNNING:
            self._run(now_ms)
        elif state == READY:
            self._await_departure(now_ms, buttons)
        elif state == OPEN or state == WARNING:
            self._dwell(now_ms)
        pilot, state = self._pilot, self.state
        self.hands_back = (state == RUNNING or state == READY) and self._is_lost()
        pilot.may_go = state == RUNNING
        if state != RUNNING:
            pilot.is_about_to_go = self._is_ready()
        self._pacer.left_ms = self._arrival_ms() - (max(now_ms, self._depart_ms) if state == READY else now_ms)
        self.flags = self._flags()

    def show(self, frames: Frames, now_ms: int) -> None:
        """CAB-2."""
        atp, aim, state = self._atp, self._aim, self.state
        arrival_s = atp.time_of_day_s(self._arrival_ms() if self._is_timed else now_ms)
        frames.show_arrival(self._route.number >> 1, aim.number, arrival_s, atp.correction_s)
        waits = state == READY or state == OPEN or state == WARNING
        in_s = -((now_ms - self._depart_ms) // 1000) if waits else 0
        frames.show_departure(aim.side, self._is_ready(), in_s)

    def _has_arrived(self) -> bool:
        """Without a fix, or after the driver has made the stop, only released doors show it (DOOR-1)."""
        position, stop_mm = self._position, self.stop.at_mm
        if self._pilot.phase != STANDING or self._skips or position.least_mm > stop_mm + AT_MARK_MM:
            return False
        if self._turns_back and self.state == RUNNING:  # no doors, and no driver to hand back to
            return stop_mm - position.most_mm <= NEAR_ENOUGH_MM
        if self.state == RUNNING and position.is_fixed:
            return stop_mm - position.front_mm <= NEAR_ENOUGH_MM
        return bool(self._atp.released_doors) and self._has_left and position.most_mm >= stop_mm - AT_MARK_MM

    def _is_lost(self) -> bool:
        position, stop_mm = self._position, self._aim.at_mm
        if position.is_fixed or self._pilot.phase != STANDING or self._turns_back:
            return False
        return position.most_mm >= stop_mm - NEAR_ENOUGH_MM and position.least_mm <= stop_mm + AT_MARK_MM

    def _is_held(self) -> bool:
        return self._is_at_station and (self._atp.order == bus.HOLD or self._atp.order == bus.RECALL)

    def _is_ready(self) -> bool:
        return self.state == READY and self._atp.doors_closed and not self._is_held() and not self.hands_back

    def _arrival_ms(self) -> int:
        """At the stop that it aims for."""
        skipped_s = self.stop.dwell_s + self._aim.run_s if self._skips else 0
        return self._due_ms + (self._atp.correction_s + skipped_s) * 1000

    def _rate(self) -> float:
        return curves.braking_rate(self._pilot.likely_brake_force, self._aim.descent_permil)

    def _head_for_next(self) -> None:
        self._index += 1
        self.stop = self._route.stop(self._index)
        self._due_ms += self.stop.run_s * 1000
        self._aim_at(False)

    def _aim_at(self, skips: bool) -> None:
        self._skips = skips
        aim = self._aim = self._route.stop(self._index + 1) if skips else self.stop
        self._pilot.aim(aim.at_mm, aim.descent_permil)
        self._pacer.begin(aim.at_mm, self._rate(), aim.pace_tenths / 10, self._is_timed and aim.side != SIDING)
        if skips:
            self._pacer.run_through(self.stop.at_mm)

    def _is_terminus(self) -> bool:
        return self._index + 1 == self._route.stops or self._route.stop(self._index + 1).side == SIDING

    def _await_departure(self, now_ms: int, buttons: int) -> None:
        if not self.has_departed and now_ms > self._depart_ms:
            self._due_ms += now_ms - self._depart_ms
            self._depart_ms = now_ms
        if self.stop.side == SIDING and self._atp.order == bus.TURN_BACK:
            self._turns_back = True
        starts = self._turns_back if self.stop.side == SIDING else buttons & inputs.DEPART
        if starts and self._is_ready() and now_ms >= self._depart_ms:
            self.state, self.has_departed, self._is_at_station = RUNNING, True, False

    def _run(self, now_ms: int) -> None:
        if self._position.least_mm > self.stop.at_mm + AT_MARK_MM:
            if not self._is_terminus():
                self._due_ms += self.stop.dwell_s * 1000
                self._head_for_next()
            elif self._pilot.phase == STANDING:
                self.state = ENDED
        else:
            self._mind_skip(self.stop.at_mm - self._position.most_mm)
            is_near = self._aim.at_mm - self._position.front_mm < _ANNOUNCED_WITHIN_MM
            self.announcement = 0 if self._turns_back else bus.ARRIVAL if is_near else bus.NEXT_STATION
            self.announced = self._aim.number

    def _mind_skip(self, left_mm: int) -> None:
        """WAY-6. An order that is withdrawn too late for a stop still holds."""
        if (self._atp.order == bus.SKIP) == self._skips:
            return
        if not self._skips:
            if not self._is_terminus() and left_mm > AT_MARK_MM:
                self._aim_at(True)
            return
        speed_m_s = self._atp.speed_mm_s / 1000
        rate = self._pilot.grip.rate(self._pilot.brake_force, self.stop.descent_permil)
        if left_mm / 1000 > speed_m_s * (speed_m_s / (2 * rate) + 3):
            self._aim_at(False)

    def _arrive(self, now_ms: int) -> None:
        self.announcement, self._has_left = 0, False
        self._pilot.grip.forget()
        if self._turns_back:
            self.state = IN_SIDING if self.stop.side == SIDING else ENDED
            return
        if not self._position.is_fixed:
            self._position.narrow(self.stop.at_mm - AT_MARK_MM, self.stop.at_mm + AT_MARK_MM)
        self._correction_ms = self._atp.correction_s * 1000
        if not self._is_timed:
            self._is_timed, self._due_ms = True, now_ms - self._correction_ms
        self._here, self._is_at_station, self._since_ms, self.state = self.stop, True, now_ms, OPEN

    def _dwell(self, now_ms: int) -> None:
        dwell_ms = (self._atp.dwell_s or self.stop.dwell_s) * 1000
        self._depart_ms = self._due_ms + self._correction_ms + dwell_ms
        stays = self._is_held() or (self._is_terminus() and self._atp.order != bus.TURN_BACK)
        if stays or self._index + 1 == self._route.stops:
            if self.state == WARNING:
                self.state, self.announcement = OPEN, 0
        elif self.state == OPEN:
            earliest_ms = self._since_ms + min(_LEAST_OPEN_MS, dwell_ms // 3)
            if now_ms >= max(earliest_ms, self._depart_ms - _CLOSING_MS - _WARNING_MS):
                self.state, self.announcement, self._since_ms = WARNING, bus.DEPARTURE, now_ms
        elif now_ms >= self._since_ms + _WARNING_MS:
            self._due_ms += dwell_ms
            self._head_for_next()
            self.state, self.announcement = READY, 0

    def _flags(self) -> int:
        state, front_mm = self.state, self._position.front_mm
        flags = 0
        if state == OPEN or state == WARNING:
            side = self.stop.side
            flags = side << bus.SIDE_SHIFT | (bus.OPEN_DOORS if self._atp.released_doors & side else 0)
            flags |= bus.WARNING if state == WARNING else 0
        elif state == READY:
            flags = bus.CLOSE_DOORS
        for stop in (self.stop, self._here):
            if stop.side != SIDING and -LENGTH_MM <= front_mm - stop.at_mm <= AT_MARK_MM:
                flags |= bus.DIP_HEADLIGHTS
        return flags | bus.SELECT_TBN if state == IN_SIDING and self._atp.mode != MODE_TBN else flags
