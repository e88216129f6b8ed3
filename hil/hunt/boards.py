"""The hunt's boards: the `cpython` back end's, without the recorder, on which no decision depends."""

from hil.backends.cpython import InProcessBoard
from hil.backends.virtual import VirtualReceiver
from hil.core.receiver import Installation


def _nothing(*_: object) -> None:
    pass


class _Board(InProcessBoard):
    def boot(self, settings: tuple[int, ...], first_sequence: int, wipe: bool) -> None:
        super().boot(settings, first_sequence, wipe)
        self.cycle.recorder.note = self.cycle.recorder.flush = _nothing  # type: ignore[method-assign, assignment]


def unrecorded(installation: Installation) -> VirtualReceiver:
    """A `Backend`."""
    return VirtualReceiver(installation, [_Board(installation.system, identity) for identity in installation.programs])
