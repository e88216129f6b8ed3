"""`driver = "ato"` on a line: ATO's board, the person who presses its buttons, and the train computer that obeys it."""

from collections.abc import Callable, Sequence
from struct import Struct
from weakref import WeakKeyDictionary

from firmware.records import LIMIT_KMH, MODE
from firmware.systems.sop.ato import bus, inputs
from firmware.systems.sop.ato.bus import ATO_COMMAND_ID
from firmware.systems.sop.words import MODE_TA, MODE_TBN
from firmware.tiu import DATA, SILENT_CYCLES, new_frame
from hil.bench.rig import Driver
from hil.line.line import AT_MARK_M, Station
from hil.systems.sop.ato.boards import Board, InProcess, OwnProcess
from hil.systems.sop.ato.logbook import Logbook
from hil.systems.sop.ato.routemap import Route, map_bytes, plan_route
from hil.systems.sop.ato.sensors import Sensors
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.driver import Careful
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.world import Wayside

_COMMAND = Struct("<IhB4xB")  # identifier, effort, flags, counter
_SHOWN = Struct("<8xh2x")  # the part of the cab frame that tells of the departure
_READY, _TIME_TO_DEPART_SHIFT = 8, 4
_HEARD = tuple(bytes(new_frame(identifier)[:DATA]) for identifier in bus.HEARD_IDS)
_BUTTONS = {"none": 0, "coast": inputs.COAST, "brake": inputs.BRAKE}
_HANDOVER_CYCLES = 100  # for which the controller stays where it was, if ATO takes over a moving train
_NOTICING_CYCLES = 500  # until the driver takes a train that ATO has handed back
_routes: "WeakKeyDictionary[Wayside, dict[int, Route]]" = WeakKeyDictionary()


def ato_driver(world: Wayside, rig: Rig) -> "AtoDriver":
    """Selects TA. The map is made when a world's first train needs it."""
    number = int(world.line.sign < 0)
    if world not in _routes:
        _routes[world] = {number: plan_route(world.track.cascade, world.table.stops)}
        if world.return_track:
            _routes[world][number ^ 1] = plan_route(world.return_track.cascade, stops=False)
    routes = _routes[world]
    logbook = Logbook(world, rig, routes[number].stops)
    world.reports.append(logbook.summary)
    return AtoDriver(rig, lambda: world.journeys[rig.number], routes, number, logbook)


def rail_switch(adhesion: float) -> int:
    """Where the driver sets it: the best position that promises no more than the rail gives."""
    return next((rail for rail, least in enumerate(inputs.ADHESIONS) if adhesion >= least), inputs.SLIPPERY)


class AtoDriver(Driver):
    """The train acts on the frames of the cycle before. After 100 ms without a new command it brakes."""

    def __init__(
        self, rig: Rig, journey: Callable[[], Journey], routes: dict[int, Route], number: int, logbook: Logbook
    ) -> None:
        self.logbook = logbook
        self.board: Board | None = None
        self._rig, self._journey = rig, journey
        self._map, self._stops = map_bytes(routes), routes[number].stops
        self._sensors = Sensors(rig.seed)
        self._record = [0] * inputs.WORDS
        self._record[inputs.ROUTE] = number
        self._counter, self._silent_cycles = -1, SILENT_CYCLES
        self._handed_over, self._handover_cycles = min(rig.effort, 0), _HANDOVER_CYCLES * bool(rig.train.speed_m_s)
        self._command = (0, 0)
        self._declined_cycles = 0
        self._by_hand: Careful | None = None
        self._drawn_from: Station | None = None
        rig.desk.mode = "TA"

    def effort(self, rig: Rig) -> float:
        effort = self._obey(rig)
        if self._by_hand:
            effort = self._draw_up(rig, self._by_hand)
        elif self._is_handed_back(rig):
            self._by_hand, self._drawn_from, rig.desk.mode = (
                Careful(lambda _: self._journey()),
                self._journey().platform,
                "TR",
            )
        self.can_frames = self._run_board(rig)
        self.logbook.watch(departs=bool(self._record[inputs.BUTTONS] & inputs.DEPART))
        return effort

    def close(self) -> None:
        self._switch_off()
        if self._rig.desk.mode == "TA":
            self._rig.desk.mode = "TR"

    def _obey(self, rig: Rig) -> float:
        """The train computer's part. `Rig.move` lets ATP's orders outrank the effort (SUP-6)."""
        self._silent_cycles += 1
        if self.can_frames and not rig.cabling.bus_is_cut:
            _, effort_permil, flags, counter = _COMMAND.unpack(self.can_frames[0])
            if counter != self._counter:
                self._command, self._counter, self._silent_cycles = (effort_permil, flags), counter, 0
        effort_permil, flags = self._command
        desk = rig.desk
        if (
            self._silent_cycles >= SILENT_CYCLES
            or not flags & bus.DRIVING
            or rig.decision[MODE] not in (MODE_TA, MODE_TBN)
        ):
            self._handover_cycles -= 1
            return self._handed_over if self._handover_cycles > 0 else -1.0
        self._handover_cycles = 0
        if flags & bus.OPEN_DOORS and rig.doors_released & flags >> bus.SIDE_SHIFT:
            desk.opens_doors = True
        elif flags & bus.CLOSE_DOORS:
            desk.opens_doors = False
        if flags & bus.SELECT_TBN and not rig.train.speed_m_s:
            desk.mode = "TBN"
        return float(max(-1000, min(effort_permil, 1000)) / 1000)

    def _is_handed_back(self, rig: Rig) -> bool:
        """Whether ATO has for some time declined to drive a standing train that is free to go."""
        declines = not self._command[1] & bus.DRIVING and self._silent_cycles < SILENT_CYCLES and rig.ato_state == "ok"
        may_go = declines and rig.decision[MODE] == MODE_TA and rig.decision[LIMIT_KMH] and rig.desk.depart
        self._declined_cycles = self._declined_cycles + 1 if may_go and not rig.train.speed_m_s else 0
        return self._declined_cycles > _NOTICING_CYCLES

    def _draw_up(self, rig: Rig, by_hand: Careful) -> float:
        """The driver goes on in TR, and selects TA again at a mark."""
        if rig.desk.mode == "TR" and self._journey().platform in (None, self._drawn_from):
            return by_hand.effort(rig)
        if rig.desk.mode == "TR":
            rig.desk.mode = "TA"
        self._by_hand, self._declined_cycles = None, 0
        return -1.0

    def _run_board(self, rig: Rig) -> Sequence[bytes]:
        record, state = self._record, rig.ato_state
        self._sensors.sample(rig, self._journey(), record)
        self._press_buttons(rig)
        if state == "ok":
            heard = (
                [] if rig.cabling.bus_is_cut else [frame for frame in rig.cabling.frames if frame.startswith(_HEARD)]
            )
            return (self.board or self._switch_on(rig)).cycle(record, heard[-2:])
        self._switch_off()
        if state == "runaway":
            flags = bus.DRIVING | bus.OPEN_DOORS | 3 << bus.SIDE_SHIFT
            return [_COMMAND.pack(ATO_COMMAND_ID, 1000, flags, self._counter + 16 & 0xF0)]
        return self.can_frames if state == "frozen" else ()

    def _press_buttons(self, rig: Rig) -> None:
        """The driver goes by the display: depart once it shows ready, and no time left."""
        desk, record = rig.desk, self._record
        (shown,) = _SHOWN.unpack(self.can_frames[1]) if len(self.can_frames) > 1 else (0,)
        departs = desk.depart and shown & _READY and shown >> _TIME_TO_DEPART_SHIFT <= 0
        record[inputs.BUTTONS] = _BUTTONS[desk.ato_button] | (inputs.DEPART if departs else 0)
        record[inputs.CAP_KMH] = desk.ato_cap_kmh
        record[inputs.RAIL] = rail_switch(rig.train.adhesion)

    def _switch_on(self, rig: Rig) -> Board:
        """The driver enters the station at which the train stands, or which it has last left."""
        journey = self._journey()
        stood_m = max([journey.start_m, *(s.stop_m for s in journey.calls if s.name in journey.stopping_errors_m)])
        is_arriving = rig.train.speed_m_s and journey.front_m > stood_m + 2 * AT_MARK_M
        front_mm = (journey.front_m + (-AT_MARK_M if is_arriving else AT_MARK_M)) * 1000
        self._record[inputs.STATION] = max(sum(stop.at_mm <= front_mm for stop in self._stops) - 1, 0)
        self.board = (OwnProcess if rig.in_processes else InProcess)(self._map, rig.vehicle.values())
        return self.board

    def _switch_off(self) -> None:
        if self.board:
            self.board.close()
            self.board = None
