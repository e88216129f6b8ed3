"""A train under SOP: its antennas, its desk, and the unit in its far cab."""

from dataclasses import dataclass

from firmware import records as r
from firmware.systems.sop.words import MODE_TBN
from hil.bench import rig
from hil.bench.rig import Depot
from hil.bench.train import Train
from hil.core.receiver import Receiver, Stimulus
from hil.core.vehicle import Settings
from hil.scenario import keys as any_keys
from hil.scenario import model
from hil.systems.sop import SWITCH
from hil.systems.sop.antennas import Antennas
from hil.systems.sop.keys import Keys, Scenario
from hil.systems.sop.trackside import Trackside
from hil.telegram.codec import Page, Telegram
from hil.telegram.shaping import shaped

_TELEGRAM_CYCLES = 15


@dataclass(slots=True)
class Desk(rig.Desk):
    p20: bool = False
    depart: bool = True
    """Whether the driver presses the button when ATO is ready."""
    ato_cap_kmh: int = 85
    ato_button: str = "none"


class FarCab:
    """The other cab's unit, which gets the true travel, and relays what it hears (SUP-8)."""

    def __init__(self, receiver: Receiver) -> None:
        self.receiver = receiver
        self.link_is_cut = False
        self.stimulus = Stimulus(contacts=r.DOORS_CLOSED)

    def relay(self, bits: int | None) -> list[bytes | None]:
        """Runs for one cycle, and gives the frame for each of this cab's boards."""
        self.stimulus.track[:] = bits, bits
        boards = self.receiver.cycle(self.stimulus).boards
        return [board.link if board and not self.link_is_cut else None for board in boards]


class Rig(rig.Rig):
    """The world keeps `trackside` up to date."""

    desk: Desk

    def __init__(self, number: int, train: Train, vehicle: Settings, receiver: Receiver, seed: int) -> None:
        super().__init__(number, train, vehicle, receiver, seed)
        self.desk = Desk(self.desk.mode)
        self.trackside = Trackside()
        self.antennas = Antennas(train, seed)
        self.far_cab: FarCab | None = None
        self.ato_state = "ok"
        self.in_processes = False  # whether ATO, like the boards, is to run in a MicroPython process
        self._is_to_activate = True
        self._first_step: Telegram | None = None

    def equip(self, scenario: model.Scenario, depot: Depot) -> None:
        assert isinstance(scenario, Scenario)
        self.in_processes, self._is_to_activate = depot.in_processes, scenario.boards.activated
        if scenario.has_far_cab:
            self.far_cab = FarCab(depot.second_receiver())

    def apply(self, keys: any_keys.Keys) -> None:
        assert isinstance(keys, Keys)
        super().apply(keys)
        self.antennas.apply(keys)
        for name in ("p20", "depart", "ato_cap_kmh", "ato_button"):
            if (value := getattr(keys, name)) is not None:
                setattr(self.desk, name, value)
        self.ato_state = keys.ato or self.ato_state
        if keys.far_cab and self.far_cab:
            self.far_cab.link_is_cut = keys.far_cab == "cut"

    def move(self) -> float:
        self.train.direction = -1 if self.decision[r.MODE] == MODE_TBN else 1
        way_m = super().move()
        if self.far_cab:
            for index, edges_per_m in enumerate(self.tachometers.edges_per_m):
                self.far_cab.stimulus.edges[index] -= way_m * edges_per_m
        return way_m

    def sense(self) -> int:
        self.antennas.pick_up(self.trackside, self.stimulus)
        if self.far_cab:
            self.stimulus.link = self.far_cab.relay(self.antennas.pick_up_far(self.trackside))
        return SWITCH[self.desk.mode] | self.desk.p20 * r.BUTTON

    def prepare(self) -> None:
        """The loop is silent until the boards are in step."""
        self._first_step, self.trackside.telegram = self.trackside.telegram, None
        super().prepare()

    def start_up(self) -> None:
        """The driver holds P20 while the loop sends P and then its step, as on entering a first block (ACT-2)."""
        step = self._first_step
        if step and self._is_to_activate:
            for telegram in (shaped(Page(step.address, 0, step.format)), step):
                self.desk.p20, self.trackside.telegram = telegram is not step, telegram
                for _ in range(_TELEGRAM_CYCLES):
                    self.supervise()
        self.trackside.telegram = step

    def close(self) -> None:
        super().close()
        if self.far_cab:
            self.far_cab.receiver.close()
