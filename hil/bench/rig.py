"""One train with its receiver and its driver. Each system has a subclass, which adds its sensor and its buttons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from firmware import records as r
from hil.bench.cabling import Cabling
from hil.bench.faults import apply_faults
from hil.bench.tachometers import Tachometers
from hil.bench.train import DRY_ADHESION, Train
from hil.core.names import SIDES
from hil.core.receiver import BoardView, Faults, Receiver, Response, Stimulus
from hil.core.vehicle import Settings
from hil.scenario.keys import Keys
from hil.scenario.model import Scenario

_PATIENCE_CYCLES = 400  # boards that are set up wrongly on purpose never get ready; the run then starts braked


@dataclass(slots=True)
class Desk:
    """The cab's switches that every system has."""

    mode: str
    manual_release: int = 0
    test_button: bool = False
    door_contact: bool = True
    opens_doors: bool = False
    """Set by a driver at a platform, once the doors are released."""


class Depot(NamedTuple):
    """What a system may draw on for equipment beyond the two boards."""

    second_receiver: Callable[[], Receiver]
    """Makes another pair of boards."""
    in_processes: bool
    """Whether the boards are MicroPython processes."""


class Driver:
    """Whoever or whatever works the controller. This one leaves it at full brake."""

    can_frames: Sequence[bytes] = ()
    """What it puts on the train's bus in this cycle."""
    is_careful = False
    """Whether it means to drive by the book."""

    def effort(self, rig: Any) -> float:
        """From -1 (full service brake) to 1 (full power). It is called once a cycle, and may also work `rig.desk`."""
        return -1.0

    def close(self) -> None:
        """Called when the driver is relieved."""


class Rig:
    """`response` and the five values below it are as the last cycle left them."""

    def __init__(self, number: int, train: Train, vehicle: Settings, receiver: Receiver, seed: int) -> None:
        self.number = number
        self.seed = seed
        self.train = train
        self.vehicle = vehicle
        self.receiver = receiver
        self.tachometers = Tachometers(train, vehicle, seed)
        self.cabling = Cabling(vehicle.wiring)
        self.faults = Faults(lost_phase=self.tachometers.lost_phase)
        self.stimulus = Stimulus(self.tachometers.edges, faults=self.faults)
        self.desk = Desk(vehicle.system.modes[1])
        self.driver = Driver()
        self.effort = -1.0
        self.gradient_permil = 0.0  # along the train, uphill forwards, with any curve's resistance; the world sets it
        self.calls = 0  # at stations; the world counts them
        self._cycles_to_prepare = _PATIENCE_CYCLES

        self.response = Response(0, r.TRACTION_CUT | r.SERVICE_BRAKE, (None, None))
        self.decision = self._no_decision()
        self.orders = self.response.orders  # as the train gets them
        self.emergency = True
        self.doors_released = 0  # 1 left, 2 right
        self.fuse_blown = False

    @property
    def doors_closed(self) -> bool:
        return self.desk.door_contact and not self.desk.opens_doors

    @property
    def is_isolated(self) -> bool:
        return self.desk.mode == self.vehicle.system.modes[0]

    @property
    def view(self) -> BoardView | None:
        """The board whose word counts in the trace: one that has tripped, else A."""
        a, b = self.response.boards
        return b if a is None or (b is not None and b.trip and not a.trip) else a

    def equip(self, scenario: Scenario, depot: Depot) -> None:
        """Fits whatever else the system's train needs for this scenario."""

    def apply(self, keys: Keys) -> None:
        """Takes the keys of `[start]` or an event that concern a train, but for its driver."""
        desk, train = self.desk, self.train
        desk.mode = keys.mode or desk.mode
        if keys.manual_release:
            desk.manual_release = SIDES.index(keys.manual_release)
        if keys.test_button is not None:
            desk.test_button = keys.test_button
        if keys.doors_closed is not None:
            desk.door_contact = keys.doors_closed
        if keys.adhesion is not None:
            train.adhesion = DRY_ADHESION if isinstance(keys.adhesion, str) else keys.adhesion
        if keys.service_brake is not None:
            train.service_brake = keys.service_brake
        self.tachometers.apply(keys)
        self.cabling.apply(keys)
        apply_faults(keys, self.faults)

    def move(self) -> float:
        """Runs the train for one cycle, on what the driver wants and the receiver allows (SUP-6). Returns the way."""
        train = self.train
        effort = self.effort = self.driver.effort(self)
        if self.orders & r.SERVICE_BRAKE:
            effort = -1.0
        elif self.orders & r.TRACTION_CUT:
            effort = min(effort, 0.0)
        start_m = train.position_m
        train.run(effort, self.emergency, self.orders & r.PARKING_BRAKE != 0, self.gradient_permil)
        way_m = train.position_m - start_m
        self.tachometers.turn(way_m)
        return way_m

    def supervise(self) -> None:
        """Runs the receiver for one cycle."""
        desk = self.desk
        contacts = (
            self.doors_closed * r.DOORS_CLOSED
            | self.train.confirms_brake * r.BRAKE_CONFIRMED
            | (self.effort > 0) * r.DRIVE
            | desk.manual_release * r.MANUAL_LEFT
            | desk.test_button * r.TEST_BUTTON
        )
        self.cabling.bring(contacts | self.sense(), self.stimulus)
        response = self.response = self.receiver.cycle(self.stimulus)
        view = self.view
        self.decision = view.decision if view else self._no_decision()
        self.fuse_blown = any(board.fuse_blown for board in response.boards if board) if view else self.fuse_blown
        self.orders = self.cabling.orders(response, self.driver.can_frames)
        self.emergency = not response.relays & r.RUN
        self.doors_released = response.relays >> 1
        if self.is_isolated:  # the switch bridges VOUT and opens the order lines
            self.orders, self.emergency, self.doors_released = 0, False, desk.manual_release

    def sense(self) -> int:
        """The system's part of a cycle: fills `stimulus.track`, and returns its own contacts."""
        raise NotImplementedError

    def prepare(self) -> None:
        """Before its time begins, the equipment is started and tested through its real inputs."""
        self.wait(lambda: all(board and board.clocking for board in self.response.boards))
        self.start_up()
        self.wait(lambda: self.decision[r.STATUS] & r.READY and not (self.emergency or self.orders & r.SERVICE_BRAKE))

    def start_up(self) -> None:
        """What the system needs done once the boards are in step."""

    def wait(self, until: Callable[[], object]) -> None:
        """Runs the receiver of a train that is being prepared."""
        while self._cycles_to_prepare and not until():
            self.supervise()
            self._cycles_to_prepare -= 1

    def close(self) -> None:
        self.driver.close()
        self.receiver.close()

    def _no_decision(self) -> Sequence[int]:
        """Stands in while neither board runs: the core's words are 0, and the system's unknown."""
        return (0,) * (r.STATUS + 1) + (-1,) * (self.vehicle.system.fitting.RECORD_WORDS[2] - r.STATUS - 1)
