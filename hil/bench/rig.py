"""One train with its receiver, its driver, and the wiring between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from firmware import records as r
from hil import names
from hil.backends.interface import BoardView, Receiver, Response, Stimulus, Upset
from hil.bench.antenna import Antenna
from hil.bench.drivers import Driver, HoldsSpeed, Steady
from hil.bench.row import NO_BOARD, Row
from hil.bench.train import DRY_ADHESION, Train
from hil.bench.wheels import Wheels
from hil.bench.world import Trackside, World
from hil.scenario.keys import CONTACTS, SIDES, Keys
from hil.telegram.codec import Step, Telegram
from hil.tiu.computer import TrainComputer
from hil.vehicle import Vehicle

_STEADY_EFFORTS = {"power": 1.0, "coast": 0.0, "brake": -1.0}
_RELAYS = {"none": 0, "run": r.RUN, "left": r.DOORS_LEFT, "right": r.DOORS_RIGHT}
_SWITCH = {mode: r.SWITCH_TN << index for index, mode in enumerate(names.MODES[1:])}
_LOOP_FAULTS = ("wrong-step", "deaf")
_TRAIN_CONTACTS = r.DOORS_CLOSED | r.BRAKE_CONFIRMED | r.DRIVE
_NO_DECISION = (0,) * r.BLOCK + (-1,) * (r.TELEGRAM - r.BLOCK) + (0,)


@dataclass(slots=True)
class Desk:
    """The cab's switches."""

    mode: str = "TR"
    p20: bool = False
    manual_release: int = 0
    test_button: bool = False
    opens_doors: bool = False
    """Set by a driver at a platform, once the doors are released."""
    depart: bool = True
    """Whether the driver presses the button when ATO is ready."""
    ato_cap_kmh: int = 85
    ato_button: str = "none"


class Rig:
    """`decision` and the three outputs below it are as the last cycle left them."""

    def __init__(self, number: int, train: Train, vehicle: Vehicle, receiver: Receiver, seed: int) -> None:
        self.number = number
        self.train = train
        self.wheels = Wheels(seed)
        self.vehicle = vehicle
        self.receiver = receiver
        self.far_receiver: Receiver | None = None
        self.trackside = Trackside()
        self.desk = Desk()
        self.driver: Driver = Steady(-1)
        self.effort = -1.0
        self.calls = 0  # at stations; the world counts them
        self.seed = seed
        self.in_processes = False  # whether ATO, like the boards, is to run in a MicroPython process

        self.stimulus = Stimulus()
        self.faults = self.stimulus.faults
        self.channels = ["ok", "ok"]
        self.bit_error_rate = 0.0
        self.door_contact = True
        self._silent = False
        self._silent_until_m = 0.0
        self._raw_bits: str | None = None
        self.can_cut = False
        self.ato_state = "ok"
        self._far_cab_cut = False
        self._stuck_open = self._stuck_closed = 0

        self.response = Response(0, r.TRACTION_CUT | r.SERVICE_BRAKE, (None, None))
        self.decision: Sequence[int] = _NO_DECISION
        self.orders = self.response.orders  # as the train gets them
        self.emergency = True
        self.doors_released = 0  # laid out like a telegram's
        self.can_frames: list[bytes] = []  # all that were on the bus in this cycle
        self.fuse_blown = False

        true_size = 1 + train.build.wheel_error_percent / 100
        self.edges_per_m = [6000 * vehicle.pulses_per_rev / (math.pi * mm * true_size) for mm in vehicle.wheel_mm]
        self._tacho_factors = [1.0, 1.0, 1.0]
        self._antenna, self._false_antenna, self._far_antenna = (Antenna(seed * 3 + n) for n in range(3))
        self._far_stimulus = Stimulus(contacts=r.DOORS_CLOSED)
        self._computer = None if vehicle.wiring == "parallel" else TrainComputer()

    @property
    def doors_closed(self) -> bool:
        return self.door_contact and not self.desk.opens_doors

    @property
    def hears_loop(self) -> bool:
        return not self._silent and self.train.travelled_m >= self._silent_until_m

    @property
    def loop_is_legible(self) -> bool:
        return self._antenna.is_legible

    def apply(self, keys: Keys, world: World) -> None:
        """Takes the keys of `[start]` or an event that concern a train."""
        for key, value in keys.given().items():
            match key:
                case "mode" | "p20" | "test_button" | "depart" | "ato_cap_kmh" | "ato_button":
                    setattr(self.desk, key, value)
                case "manual_release":
                    self.desk.manual_release = SIDES[value]
                case "doors_closed":
                    self.door_contact = value
                case "driver":
                    self._relieve_driver(value, world)
                case "effort_percent":
                    self.driver.close()
                    self.desk.opens_doors = False
                    self.driver = Steady(value / 100)
                case "loop":
                    self._silent, self._raw_bits = value == "silent", None
                case "loop_bits":
                    self._silent, self._raw_bits = True, value
                case "gap_m":
                    self._silent_until_m = self.train.travelled_m + value
                case "bit_error_rate":
                    self.bit_error_rate = value
                case "adhesion":
                    self.train.adhesion = DRY_ADHESION if value == "dry" else value
                case _:
                    self._apply_fault(key, value)
        if keys.upset:
            change = keys.upset
            value = change.stuck_at if change.stuck_at is not None else 1 << (change.flip_bit or 0)
            self.faults.upsets.append(Upset("ab".index(change.board), change.variable, change.flip_bit is None, value))

    def _relieve_driver(self, name: str | float, world: World) -> None:
        self.driver.close()
        self.desk.opens_doors = False
        if not isinstance(name, str):
            self.driver = HoldsSpeed(name)
        elif name in _STEADY_EFFORTS:
            self.driver = Steady(_STEADY_EFFORTS[name])
        else:
            self.driver = world.driver(name, self)

    def _apply_fault(self, key: str, value: str) -> None:
        match key:
            case "service_brake":
                self.train.service_brake = value
            case "tacho1" | "tacho2" | "tacho3":
                index = int(key[-1]) - 1
                self._tacho_factors[index] = float(value != "dead") if isinstance(value, str) else value
                self.faults.lost_phase[index] = value == "lost-phase"
            case "channel_a" | "channel_b":
                index = "ab".index(key[-1])
                self.channels[index] = value
                self.faults.channels[index] = "ok" if value in _LOOP_FAULTS else value
            case "crosslink":
                self.faults.crosslink = value
            case "can":
                self.can_cut = value == "cut"
            case "ato":
                self.ato_state = value
            case "far_cab":
                self._far_cab_cut = value == "cut"
            case "welded":
                self.faults.welded = _RELAYS[value]
            case "stuck_pin":
                pin, _, level = value.rpartition("_")
                self.faults.stuck_pins = {pin: int(level == "high")} if pin else {}
            case "stuck_contact":
                contact, _, state = value.rpartition("_")
                self._stuck_open = CONTACTS[contact] if state == "open" else 0
                self._stuck_closed = CONTACTS[contact] if state == "closed" else 0

    def move(self) -> None:
        """Runs the train for one cycle, on what the driver wants and the receiver allows (SUP-6)."""
        train = self.train
        train.direction = -1 if self.decision[r.MODE] == r.MODE_TBN else 1
        effort = self.effort = self.driver.effort(self)
        if self.orders & r.SERVICE_BRAKE:
            effort = -1.0
        elif self.orders & r.TRACTION_CUT:
            effort = min(effort, 0.0)
        start_m = train.position_m
        train.run(effort, self.emergency, self.orders & r.PARKING_BRAKE != 0, self.trackside.gradient_permil)
        way_m = train.position_m - start_m
        rolls_true = train.adhesion >= DRY_ADHESION and not self.wheels.slipping
        rims_m = None if rolls_true else self.wheels.roll(train, way_m)
        for index in range(3):
            rim_m = rims_m[index] if rims_m else way_m
            self.stimulus.edges[index] += rim_m * self.edges_per_m[index] * self._tacho_factors[index]
            self._far_stimulus.edges[index] -= way_m * self.edges_per_m[index]

    def supervise(self, telegram: Telegram | None) -> None:
        """Runs the receiver for one cycle, over a loop that sends this."""
        stimulus = self.stimulus
        self._pick_up(telegram if self.hears_loop else None)
        stimulus.contacts = self._contacts() & ~self._stuck_open | self._stuck_closed
        if self.far_receiver:
            self._run_far_cab(self.far_receiver)
        if self._computer:
            self.can_frames = self._computer.status(stimulus.contacts)
            stimulus.can = () if self.can_cut else tuple(self.can_frames)
            if self.vehicle.wiring == "can":
                stimulus.contacts &= ~_TRAIN_CONTACTS
        response = self.response = self.receiver.cycle(stimulus)
        view = self._view()
        self.decision = view.decision if view else _NO_DECISION
        self.fuse_blown = any(board.fuse_blown for board in response.boards if board) if view else self.fuse_blown
        self.orders = self._orders_by_can(self._computer) if self._computer else response.orders
        self.emergency = not response.relays & r.RUN
        self.doors_released = response.relays >> 1
        if self.desk.mode == "TN":  # the isolation switch bridges VOUT and opens the order lines (SUP-8)
            self.orders, self.emergency, self.doors_released = 0, False, self.desk.manual_release

    def _pick_up(self, telegram: Telegram | None) -> None:
        bits = self._antenna.receive(self._raw_bits or telegram, self.trackside.loop, self.bit_error_rate)
        false_bits = None
        if telegram and "wrong-step" in self.channels:
            false_bits = self._false_antenna.receive(Step(telegram.address, "85", telegram.format), 0, 0)
        for index, channel in enumerate(self.channels):
            self.stimulus.bits[index] = false_bits if channel == "wrong-step" else None if channel == "deaf" else bits

    def _contacts(self) -> int:
        desk = self.desk
        return (
            _SWITCH[desk.mode]
            | desk.p20 * r.P20
            | self.doors_closed * r.DOORS_CLOSED
            | self.train.confirms_brake * r.BRAKE_CONFIRMED
            | (self.effort > 0) * r.DRIVE
            | desk.manual_release * r.MANUAL_LEFT
            | desk.test_button * r.TEST_BUTTON
        )

    def _run_far_cab(self, receiver: Receiver) -> None:
        side = self.trackside
        bits = self._far_antenna.receive(
            side.far_telegram if self.hears_loop else None, side.far_loop, self.bit_error_rate
        )
        self._far_stimulus.bits[:] = bits, bits
        boards = receiver.cycle(self._far_stimulus).boards
        self.stimulus.far_cab = [board.far_cab if board and not self._far_cab_cut else None for board in boards]

    def _orders_by_can(self, computer: TrainComputer) -> int:
        frames = [] if self.can_cut else [frame for board in self.response.boards if board for frame in board.can]
        self.can_frames = [*self.can_frames, *self.driver.can_frames, *frames]
        orders = computer.orders(frames)
        return orders if self.vehicle.wiring == "can" else self.response.orders

    def _view(self) -> BoardView | None:
        """The board whose word counts in the trace: one that has tripped, else A."""
        a, b = self.response.boards
        return b if a is None or (b is not None and b.trip and not a.trip) else a

    def row(self, t_s: float) -> Row:
        train, decision = self.train, self.decision
        a, b = self.response.boards
        view = self._view()
        trip = names.TRIPS[view.trip] if view else ""
        status = decision[r.STATUS]
        isolated = self.desk.mode == "TN"
        orders = 0 if isolated else self.response.orders
        speed_kmh, measured_kmh = train.speed_m_s * 3.6, decision[r.SPEED_MM_S] * 0.0036
        mode = decision[r.MODE]
        return Row(
            t_s,
            self.number,
            train.position_m,
            speed_kmh,
            measured_kmh,
            decision[r.LIMIT_KMH],
            orders & 1,
            orders >> 1 & 1,
            int(self.emergency),
            self.doors_released & 1,
            self.doors_released >> 1,
            int(self.fuse_blown),
            names.MODES[mode] if 0 < mode < len(names.MODES) and not isolated else self.desk.mode,
            "" if isolated else trip or self._reason(view),
            trip,
            orders >> 2 & 1,
            a.clock if a else 0,
            b.clock if b else 0,
            status & 1,
            status >> 1 & 1,
            status >> 2 & 1,
            status >> 3 & 1,
            status >> 4 & 1,
            (status >> r.CONDEMNED_SHIFT & 7).bit_count(),
            decision[r.BLOCK],
            decision[r.STEP_KMH],
            decision[r.NEXT_KMH],
            decision[r.DISTANCE_M],
            decision[r.FREE_BLOCKS],
            measured_kmh - abs(speed_kmh),
            train.acceleration,
            self.effort * 100,
            int(self.doors_closed),
            self.calls,
        )

    def _reason(self, view: BoardView | None) -> str:
        if view is None:
            return NO_BOARD
        code = view.decision[r.REASON]
        if 0 < code < len(names.REASONS):
            return names.REASONS[code]
        return "relay_fault" if self.emergency else ""  # VOUT has dropped by itself; the read-back will find that

    def close(self) -> None:
        self.driver.close()
        self.receiver.close()
        if self.far_receiver:
            self.far_receiver.close()
