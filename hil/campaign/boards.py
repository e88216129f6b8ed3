"""The campaign's boards: the `cpython` back end's, with guards that the host can take away for a control run."""

import shutil
from tempfile import TemporaryDirectory

from comparator import frame
from comparator.gate import Comparator, Limits
from firmware.records import DOORS_LEFT, DOORS_RIGHT, ORDERS, OUT_CLOCK, OUT_PERMITS, RUN
from firmware.tiu import DATA
from hil.backends.cpython import InProcessBoard
from hil.backends.virtual import Decided, VirtualReceiver
from hil.core.receiver import Installation

CONTROLS = ("forced-to-agree", "one-channel")
"""From the moment of the fault, `forced-to-agree` shows each comparator a copy of its own frame as a fresh answer.

`one-channel` also gives that copy to the channel, and has the healthy board clock, permit everything and order nothing.
"""


def _mirror(comparator: Comparator) -> None:
    mine, theirs = comparator.mine, comparator.theirs
    theirs[:] = mine
    theirs[frame.FLAGS] ^= frame.IDENTITY_MASK
    theirs[frame.ECHO] = (mine[frame.SEQUENCE] - 1) % Limits.sequence_modulus


def _force_to_agree(comparator: Comparator, keeps_their_frame: bool) -> None:
    review = comparator.review

    def agreeing(arrived: bool, punctual: bool) -> int:
        their_frame = comparator.theirs.tobytes()
        _mirror(comparator)
        trip = review(True, True)
        if keeps_their_frame:
            comparator.theirs.cast("B")[:] = their_frame
        return trip

    comparator.review = agreeing  # type: ignore[method-assign]


class _Board(InProcessBoard):
    control: str | None = None
    abstains = False
    _abstaining_clock = 0

    def boot(self, settings: tuple[int, ...], first_sequence: int, wipe: bool) -> None:
        super().boot(settings, first_sequence, wipe)
        self.disarm()

    def disarm(self) -> None:
        if self.control:
            _force_to_agree(self.cycle.comparator, keeps_their_frame=self.control == "forced-to-agree")
            self._abstaining_clock = self.cycle.comparator.clock

    def end_decide(self) -> Decided:
        outputs, decision, can, link = super().end_decide()
        if self.abstains:
            outputs, decision = list(outputs), list(decision)
            self._abstaining_clock ^= 1
            outputs[OUT_CLOCK], outputs[OUT_PERMITS] = self._abstaining_clock, RUN | DOORS_LEFT | DOORS_RIGHT
            decision[ORDERS] = 0
            can = [each[:DATA] + b"\0" + each[DATA + 1 :] for each in can[:1]]  # the orders' frame, with none in it
        return outputs, decision, can, link

    def move_to(self, parent: str) -> None:
        shared, self._folder = self._folder, TemporaryDirectory(dir=parent)
        self._shared = shared  # dropping it would delete the folder under the process that owns it
        shutil.copytree(shared.name, self._folder.name, dirs_exist_ok=True)
        self.cycle.folder = self._folder.name


class Boards:
    """A back end for one train."""

    def __init__(self) -> None:
        self._boards: list[_Board] = []

    def __call__(self, installation: Installation) -> VirtualReceiver:
        self._boards = [_Board(installation.system, identity) for identity in installation.programs]
        return VirtualReceiver(installation, self._boards)

    def move_to(self, folder: str) -> None:
        """Gives a forked process fuses of its own, under this folder."""
        for board in self._boards:
            board.move_to(folder)

    def disarm(self, control: str, faulty: int) -> None:
        """Begins one of `CONTROLS`. `faulty` is the index of the board that is left in charge."""
        for index, board in enumerate(self._boards):
            board.control = control
            board.abstains = control == "one-channel" and index != faulty
            board.disarm()
