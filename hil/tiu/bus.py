"""The bench's frames, copied to a python-can bus and to a log in candump form."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import IO, TYPE_CHECKING, Self

from firmware.tiu import DATA, identifier_of
from hil.errors import InputError
from hil.files.output import replacing
from hil.files.tables import suggestion
from hil.tiu import BIT_RATE

if TYPE_CHECKING:
    import can

_LOG_CHANNEL = "can0"
_SEND_TIMEOUT_S = 1.0


class CanTap:
    """`spec` is a python-can `INTERFACE:CHANNEL`. The log takes its place only if the block ends without an error."""

    def __init__(self, spec: str | None, log: Path | None) -> None:
        self._spec = spec
        self._log_path = log
        self._bus: can.BusABC | None = None
        self._log: IO[str] | None = None
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._spec is not None:
                self._bus = stack.enter_context(_open_bus(self._spec))
            if self._log_path is not None:
                self._log = stack.enter_context(replacing(self._log_path))
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._stack.__exit__(kind, error, traceback)

    def send(self, t_s: float, frames: Sequence[bytes]) -> None:
        """Passes on the frames of the cycle at the bench's time `t_s`."""
        for frame in frames:
            if self._log is not None:
                self._log.write(
                    f"({t_s:017.6f}) {_LOG_CHANNEL} {identifier_of(frame):08X}#{frame[DATA:].hex().upper()}\n"
                )
            if self._bus is not None:
                self._put_on_bus(self._bus, t_s, frame)

    def _put_on_bus(self, bus: "can.BusABC", t_s: float, frame: bytes) -> None:
        import can

        message = can.Message(t_s, identifier_of(frame), is_extended_id=True, data=bytes(frame[DATA:]))
        try:
            bus.send(message, _SEND_TIMEOUT_S)
        except (can.CanError, OSError) as error:
            raise InputError(f'CAN bus "{self._spec}", at {t_s:.2f} s: cannot send: {error}') from None


def _open_bus(spec: str) -> "can.BusABC":
    import can  # takes a fifth of a second, which most runs need not spend

    interface, _, channel = (part.strip() for part in spec.partition(":"))
    interface = interface.lower()
    if not interface or not channel:
        raise InputError(f'CAN bus "{spec}": give INTERFACE:CHANNEL, such as socketcan:can0 or virtual:bench')
    if interface not in can.VALID_INTERFACES:
        hint = suggestion(interface, sorted(can.VALID_INTERFACES))
        raise InputError(f'CAN bus "{spec}": python-can has no interface "{interface}"; {hint}')
    logger = logging.getLogger("can")
    if not logger.handlers:  # or its drivers print their own account of a failure beside ours
        logger.addHandler(logging.NullHandler())
    try:
        return can.Bus(int(channel) if channel.isdecimal() else channel, interface, bitrate=BIT_RATE)
    except Exception as error:  # each vendor's driver fails in its own way
        raise InputError(f'CAN bus "{spec}": cannot open: {error}') from None
