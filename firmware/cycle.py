"""One board's 20 ms cycle, the same on every back end. A port brings the inputs and carries the frames."""

from comparator import frame, trips
from comparator.gate import Comparator, Limits
from comparator.tolerance import Tolerance
from firmware import fuse_file, settings
from firmware.crc import is_intact, seal, words
from firmware.memory import MEMORY_WORD, Memory
from firmware.memory_format import NOTHING
from firmware.pacing import Pacing
from firmware.recorder import Recorder
from firmware.records import (
    IN_CONTACTS,
    IN_ELAPSED_US,
    OUT_CLOCK,
    OUT_CLOCKING,
    OUT_FUSE_BLOWN,
    OUT_PERIOD_US,
    OUT_PERMITS,
    OUT_TRIP,
    OUTPUT_WORDS,
)
from firmware.tiu import TrainLink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_EARLIEST_US = 15000
_LATEST_US = 25000
# A damaged board still reports, and never clocks.
_STAND_IN_SETTINGS = (1000, 1000, 1000, 60, 20, settings.BOTH) + settings.SINCE_VERSION_2


class Cycle:
    """A port does this in each cycle:

    1. fills `inputs`, hands over what came from the train computer and on the system's link, and calls `measure`;
    2. sends `mine`, and puts the other board's frame into `theirs`;
    3. calls `decide`, sets its lines from `outputs` and `decision`, then calls `report` and sends what that made;
    4. calls `store` in the time that is left. Only that step may allocate.
    """

    def __init__(
        self,
        program: "Any",
        fitting: "Any",
        vehicle: "tuple[int, ...] | None",
        folder: str,
        log_store: "Any",
        memory_store: "Any",
        first_sequence: int,
    ) -> None:
        """`program` is a system's channel package, and `fitting` its module in firmware/systems.

        `vehicle` is None if the settings or the program failed their check.
        """
        if vehicle and vehicle[settings.SYSTEM] != fitting.CODE:
            vehicle = None
        identity = program.IDENTITY
        values = vehicle or _STAND_IN_SETTINGS
        input_words, measurement_words, decision_words = fitting.RECORD_WORDS
        decision_at = frame.MEASUREMENT + measurement_words
        self.folder = folder
        self.channel = program.Channel(*(values[: settings.WIRING] + values[settings.SYSTEM + 1 :]))
        self.inputs = words(input_words)
        self.outputs = words(OUTPUT_WORDS)
        self.mine = mine = words(decision_at + decision_words + 1)
        self.theirs = theirs = words(len(mine))
        self.measurement = mine[frame.MEASUREMENT : decision_at]
        self.their_measurement = theirs[frame.MEASUREMENT : decision_at]
        self.decision = mine[decision_at:-1]
        self.mine[frame.SEQUENCE] = first_sequence
        self.mine[frame.SETTINGS_CRC] = settings.checksum(values)
        self.fuse_stored = fuse_file.is_blown(folder)
        self.blown_by = trips.NONE
        self.failed_check = vehicle is None
        stored = NOTHING if memory_store.word == NOTHING else fitting.restorable(memory_store.word)
        self.memory = Memory(memory_store, stored, fitting.worth_storing)
        damaged = self.failed_check or self.memory.stale
        tolerance = Tolerance(fitting.tolerances())
        self.comparator = Comparator(
            identity, mine, theirs, measurement_words, tolerance, self.fuse_stored, damaged, Limits()
        )
        self.pacing = Pacing(identity == 2)
        self.link = fitting.Link and fitting.Link(identity)
        on_bus, signal, place = fitting.REPORTED_WORDS
        self.wiring = values[settings.WIRING]
        self.train_link = TrainLink(identity, self.wiring, on_bus, fitting.can_frames(values[settings.DESIGN_SPEED]))
        self.recorder = Recorder(identity, log_store, fitting.CODE, signal, place)
        self.can_count = 0  # frames for the train computer, in train_link.frames
        self.relaying = False  # whether link.outgoing is to be sent
        if stored != NOTHING:
            self.channel.restore(stored)
        self.channel.hold(self.decision)

    def measure(self) -> None:
        """Turns `inputs` into the frame `mine`."""
        inputs = self.inputs
        inputs[IN_CONTACTS] = self.train_link.contacts(inputs[IN_CONTACTS])
        if self.link:
            self.link.feed(inputs)
        self.channel.measure(inputs, self.measurement)
        self.comparator.stamp()
        seal(self.mine)

    def decide(self, arrived: bool, waited_us: int) -> None:
        """Fills `decision` and `outputs`. `arrived`: `theirs` was written in this cycle, intact or not."""
        comparator = self.comparator
        punctual = _EARLIEST_US <= self.inputs[IN_ELAPSED_US] <= _LATEST_US
        trip = comparator.review(arrived and is_intact(self.theirs), punctual)
        if trip:
            self.channel.hold(self.decision)
            if trip != trips.FUSE:
                self.blown_by = trip
        else:
            self.channel.decide(self.measurement, self.their_measurement, self.decision)
        comparator.release()
        outputs = self.outputs
        outputs[OUT_CLOCK] = comparator.clock
        outputs[OUT_PERMITS] = comparator.permits
        outputs[OUT_TRIP] = trip
        outputs[OUT_CLOCKING] = comparator.clocking
        outputs[OUT_FUSE_BLOWN] = comparator.fuse.blown
        outputs[OUT_PERIOD_US] = self.pacing.period_us(comparator.link_trip, waited_us)

    def report(self) -> None:
        """Tells the train computer, the system's link and the recorder."""
        decision = self.decision
        self.can_count = self.train_link.transmit(self.outputs, decision)
        if self.link:
            self.relaying = self.comparator.clocking and self.link.prepare(decision)
        self.recorder.note(self.outputs, decision, self.inputs[IN_CONTACTS])

    def store(self) -> None:
        """Writes what must outlast the power. The board does not clock while its stored memory word is stale."""
        memory = self.memory
        # A store that goes on failing must leave the recorder its turn.
        flash_was_used = not (memory.stale and self.recorder.waiting) and memory.keep(self.measurement[MEMORY_WORD])
        if flash_was_used:
            self.comparator.damaged = self.failed_check or memory.stale
        if self.comparator.fuse.blown and not self.fuse_stored:
            fuse_file.blow(self.folder, self.blown_by)
            self.fuse_stored = True
        self.recorder.flush(flash_was_used)
