"""Between the boards and the train: the contacts' wires, the order lines and the CAN bus (TIU-1)."""

from collections.abc import Sequence

from firmware.tiu import TRAIN_CONTACTS
from hil.core.receiver import Response, Stimulus
from hil.scenario.keys import Keys
from hil.tiu.computer import TrainComputer


class Cabling:
    """`frames` are all that were on the bus in this cycle."""

    def __init__(self, wiring: str) -> None:
        self.frames: list[bytes] = []
        self.bus_is_cut = False
        self._bus_only = wiring == "can"
        self._computer = None if wiring == "parallel" else TrainComputer()
        self._stuck_open = self._stuck_closed = 0

    def apply(self, keys: Keys) -> None:
        if keys.can:
            self.bus_is_cut = keys.can == "cut"
        if keys.stuck_contact:
            contact, _, state = keys.stuck_contact.rpartition("_")
            self._stuck_open = keys.CONTACTS[contact] if state == "open" else 0
            self._stuck_closed = keys.CONTACTS[contact] if state == "closed" else 0

    def bring(self, contacts: int, stimulus: Stimulus) -> None:
        """Tells the boards of these contacts."""
        stimulus.contacts = contacts & ~self._stuck_open | self._stuck_closed
        if self._computer:
            self.frames = self._computer.status(stimulus.contacts)
            stimulus.can = () if self.bus_is_cut else tuple(self.frames)
            if self._bus_only:
                stimulus.contacts &= ~TRAIN_CONTACTS

    def orders(self, response: Response, others: Sequence[bytes]) -> int:
        """The orders as the train gets them. `others` are the frames that something else has put on the bus."""
        if not self._computer:
            return response.orders
        frames = [] if self.bus_is_cut else [frame for board in response.boards if board for frame in board.can]
        self.frames = [*self.frames, *others, *frames]
        orders = self._computer.orders(frames)
        return orders if self._bus_only else response.orders
