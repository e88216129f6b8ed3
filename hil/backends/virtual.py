"""Two boards in virtual time: the bench is their crystals, their drivers and the wires between them.

Board A samples in the middle of each 20 ms. Board B samples wherever its crystal and its own steering have taken it.
"""

import random
from collections import deque
from collections.abc import Sequence
from struct import Struct
from typing import Protocol

from comparator import frame
from firmware.pacing import PERIOD_US, WAIT_LIMIT_US
from firmware.records import IN_ELAPSED_US, ORDERS, SERVICE_BRAKE, TRACTION_CUT
from hil.backends.sampling import Sampler
from hil.core.names import BOARD_NAMES
from hil.core.receiver import CYCLE_US, BoardView, Faults, Installation, Response, Stimulus, Upset
from hil.core.system import System
from hil.core.vout import Vout
from hil.errors import InputError

_TRANSFER_US = 600  # one frame on the cross-link
_LATE_US = 8000
_LONGEST_US = 1 << 28  # within what a board's tick counter can tell
_BOOT_CYCLES = 50
_REPLAY_CYCLES = 50
_OUTPUT_US = 15_000  # when in the 20 ms the lines change
_LINES_LOW = TRACTION_CUT | SERVICE_BRAKE

Decided = tuple[Sequence[int], Sequence[int], Sequence[bytes], bytes | None]
"""A cycle's outputs, the decision, the CAN frames, and the frame for the system's link."""


class BoardCrashed(Exception):
    """The firmware raised an exception."""


class Board(Protocol):
    """One board. Each half of a cycle is begun on both boards before it is ended on either, so they work at once."""

    def boot(self, settings: tuple[int, ...], first_sequence: int, wipe: bool) -> None: ...
    def begin_measure(self, inputs: list[int], can: Sequence[bytes], link: bytes | None) -> None: ...
    def end_measure(self) -> bytes: ...
    def begin_decide(self, their_frame: bytes | None, waited_us: int) -> None: ...
    def end_decide(self) -> Decided: ...
    def upset(self, upset: Upset, /) -> None: ...
    def log(self) -> bytes: ...
    def close(self) -> None: ...


class _Socket:
    """One board in its place, and what the bench keeps for it."""

    def __init__(
        self, index: int, board: Board, system: System, crystal_ppm: float, sample_us: float, lag_us: float
    ) -> None:
        self.index = index
        self.board = board
        self.sampler = Sampler(system, crystal_ppm)
        self.rate = 1 + crystal_ppm / 1e6
        self.sample_us = sample_us
        self.lag_us = lag_us
        self.period_us = PERIOD_US
        self.boot_cycles = 0  # until it runs again
        self.crashed = False
        self.frozen_us = 0  # its clock runs on
        self.orders = _LINES_LOW
        self.frame: bytes | None = None
        self.sent_us = 0.0
        self.late_frame: bytes | None = None  # from the other board, after this one had stopped waiting
        self.recording: deque[bytes] = deque(maxlen=_REPLAY_CYCLES)


class VirtualReceiver:
    """A `Receiver` made of two `Board`s, which it closes."""

    def __init__(self, installation: Installation, boards: Sequence[Board]) -> None:
        self._installation = installation
        self._random = random.Random(installation.seed)
        phase_us = (CYCLE_US / 2 + installation.phase_ms * 1000) % CYCLE_US
        system = installation.system
        self._measurement = Struct(f"<{4 * frame.MEASUREMENT}x{system.decision_at - frame.MEASUREMENT}i")
        self._sockets = (
            _Socket(0, boards[0], system, 0, CYCLE_US / 2, 0),
            _Socket(1, boards[1], system, installation.crystal_ppm, phase_us, installation.lag_ms * 1000),
        )
        self._vout = Vout()
        self._t_us = 0
        self._relays = 0
        self._was_upset = False
        try:
            for socket in self._sockets:
                self._boot(socket, wipe=True)
        except BaseException:
            self.close()
            raise

    def cycle(self, stimulus: Stimulus) -> Response:
        faults = stimulus.faults
        a, b = self._sockets
        running = [socket for socket in self._sockets if self._begin_measure(socket, stimulus)]
        for socket in running:
            try:
                socket.frame = socket.board.end_measure()
            except BoardCrashed as error:
                self._crash(socket, error)
        running = [socket for socket in running if socket.frame]
        for socket in running:
            self._upset(socket, faults)
            socket.board.begin_decide(*self._carry(b if socket is a else a, socket, faults.crosslink))
        views: list[BoardView | None] = [None, None]
        for socket in running:
            views[socket.index] = self._end_decide(socket, faults)
        b.sample_us = (b.sample_us + b.period_us / b.rate) % CYCLE_US
        self._t_us += CYCLE_US
        self._relays = self._vout.relays(self._t_us, faults)
        return Response(self._relays, a.orders | b.orders, views)

    def log(self, board: int) -> bytes:
        return self._sockets[board].board.log()

    def close(self) -> None:
        for socket in self._sockets:
            socket.board.close()

    def _boot(self, socket: _Socket, wipe: bool) -> None:
        try:
            socket.board.boot(self._installation.settings[socket.index], self._random.getrandbits(16), wipe)
        except BoardCrashed as error:
            raise InputError(f"board {BOARD_NAMES[socket.index]} did not start: {error}") from error

    def _begin_measure(self, socket: _Socket, stimulus: Stimulus) -> bool:
        """Starts a board's cycle, and says whether it runs."""
        index = socket.index
        state = stimulus.faults.channels[index]
        inputs, can = socket.sampler.sample(stimulus, stimulus.track[index], socket.sample_us, self._relays)
        socket.frame = None
        socket.period_us = PERIOD_US
        if state == "off" or state == "crashed":
            socket.crashed = False
            socket.boot_cycles = _BOOT_CYCLES
        if socket.boot_cycles or socket.crashed:
            socket.orders = _LINES_LOW
            self._vout.drive(self._t_us, index, 0, 0, stimulus.faults)
            if socket.boot_cycles == 1:
                self._boot(socket, wipe=False)
            socket.boot_cycles = max(socket.boot_cycles - 1, 0)
            return False
        if state == "frozen":
            socket.frozen_us = min(socket.frozen_us + inputs[IN_ELAPSED_US], _LONGEST_US)
            return False
        inputs[IN_ELAPSED_US] += socket.frozen_us
        socket.frozen_us = 0
        socket.sent_us = socket.sample_us + socket.lag_us + (_LATE_US if state == "late" else 0)
        self._upset(socket, stimulus.faults)
        socket.board.begin_measure(inputs, can, stimulus.link[index])
        return True

    def _carry(self, sender: _Socket, receiver: _Socket, crosslink: str) -> tuple[bytes | None, int]:
        """The frame that a board has when it stops waiting, and how long it waited."""
        sent = sender.frame
        if crosslink == "ok":
            if sent:
                receiver.recording.append(sent)
        elif crosslink == "cut":
            sent = None
        elif crosslink == "looped":
            return receiver.frame, _TRANSFER_US
        elif crosslink == "replayed":
            receiver.recording.rotate(-1)
            sent = receiver.recording[-1] if receiver.recording else None
        elif sent:
            flipped = int.from_bytes(sent, "big") ^ 1 << self._random.randrange(8 * len(sent))
            sent = flipped.to_bytes(len(sent), "big")
        wait_us = int(sender.sent_us + _TRANSFER_US - receiver.sent_us)
        if sent and wait_us <= WAIT_LIMIT_US:
            receiver.late_frame = None
            return sent, max(wait_us, 0)
        earlier, receiver.late_frame = receiver.late_frame, sent
        return earlier, WAIT_LIMIT_US

    def _end_decide(self, socket: _Socket, faults: Faults) -> BoardView | None:
        try:
            outputs, decision, can, link = socket.board.end_decide()
        except BoardCrashed as error:
            self._crash(socket, error)
            return None
        clock, permits, trip, clocking, fuse_blown, socket.period_us = outputs
        socket.orders = decision[ORDERS]
        self._vout.drive(self._t_us + _OUTPUT_US, socket.index, clock, permits, faults)
        measurement = self._measurement.unpack_from(socket.frame or b"")
        return BoardView(measurement, decision, clock, permits, clocking != 0, trip, fuse_blown != 0, can, link)

    def _upset(self, socket: _Socket, faults: Faults) -> None:
        for upset in faults.upsets[:]:
            if upset.board != socket.index:
                continue
            self._was_upset = True
            try:
                socket.board.upset(upset)
            except BoardCrashed as error:
                name = BOARD_NAMES[socket.index]
                raise InputError(
                    f'upset: board {name} has no variable "{upset.path}" that can take it: {error}'
                ) from None
            if not upset.sticks:
                faults.upsets.remove(upset)

    def _crash(self, socket: _Socket, error: BoardCrashed) -> None:
        """After an upset in either board, an exception is one more way to fail. Else it is a bug, and ends the run."""
        if not self._was_upset:
            raise InputError(f"board {BOARD_NAMES[socket.index]} failed: {error}") from error
        socket.crashed = True
        socket.frame = None
