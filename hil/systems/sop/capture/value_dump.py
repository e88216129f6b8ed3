"""VCD files, from logic analysers and simulators."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from vcd.reader import Token, TokenKind, VCDParseError, tokenize

from hil.systems.sop.capture.logic import END, Change, LogicCapture
from hil.systems.sop.capture.source import File

_UNIT_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15, "as": 1e-18, "zs": 1e-21}
_HIGH = (1, "1", "h", "H")
_PIECE = 1 << 14


class _Ascii(io.RawIOBase):
    """A text file in any encoding, as the ASCII bytes that pyvcd wants."""

    def __init__(self, text: IO[str]) -> None:
        first = text.readline(_PIECE).lstrip("\ufeff")
        # sigrok-cli puts a line of its own in front when it converts a file.
        start = "\n" if first.startswith("META ") else " " + first
        self._pieces = chain([start], iter(lambda: text.read(_PIECE), ""), ["\n"])

    def readinto(self, buffer: Any) -> int:
        data = next(self._pieces, "").replace("\x1a", " ").encode("ascii", "replace")
        buffer[: len(data)] = data
        return len(data)


class VcdCapture(LogicCapture):
    """Each variable of one bit is a signal. A level that is unknown or floating counts as low."""

    kind = "VCD"

    def __init__(self, file: File) -> None:
        super().__init__(file)
        self._tick_s = 0.0
        names: dict[str, tuple[str, str]] = {}  # by identifier code: the plain name, and the name with its scopes
        scopes: list[str] = []
        for token in self._tokens():
            if token.kind is TokenKind.TIMESCALE:
                self._tick_s = int(token.timescale.magnitude) * _UNIT_S[token.timescale.unit.value]
            elif token.kind is TokenKind.SCOPE:
                scopes.append(token.scope.ident)
            elif token.kind is TokenKind.UPSCOPE:
                del scopes[-1:]
            elif token.kind is TokenKind.VAR and token.var.size == 1:
                names.setdefault(token.var.id_code, (token.var.ref_str, ".".join([*scopes, token.var.ref_str])))
            elif token.kind in (TokenKind.ENDDEFINITIONS, TokenKind.CHANGE_TIME):
                break
        if not names:
            raise file.error("the VCD header declares no variable of one bit")
        if not self._tick_s:
            raise file.error("the VCD header has no $timescale")
        unique = len({plain for plain, _ in names.values()}) == len(names)
        self.signals = [plain if unique else scoped for plain, scoped in names.values()]
        self._signal_of = {code: signal for signal, code in enumerate(names)}

    def _tokens(self) -> Iterator[Token]:
        with self._file.text() as text:
            try:
                yield from tokenize(_Ascii(text), 2 * _PIECE)
            except VCDParseError as error:
                raise self._file.error(
                    f"not valid VCD: {str(error).partition(' ')[2]!r:.200}", error.loc.line
                ) from None
            except ValueError as error:
                raise self._file.error(f"not valid VCD: {error!s:.200}") from None

    def _changes(self) -> Iterator[Change]:
        tick = None
        early: dict[int, bool] = {}  # levels given before the first time
        for token in self._tokens():
            if token.kind is TokenKind.CHANGE_TIME:
                if token.time_change < (tick or 0) or token.time_change >> 128:
                    raise self._file.error("the time runs backwards or is out of range", token.span.start.line)
                tick = token.time_change
                while early:
                    yield 0.0, *early.popitem()
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                code, value = token.scalar_change if token.kind is TokenKind.CHANGE_SCALAR else token.vector_change
                if code not in self._signal_of:
                    continue
                if tick is None:
                    early[self._signal_of[code]] = value in _HIGH
                else:
                    yield tick * self._tick_s, self._signal_of[code], value in _HIGH
        yield (tick or 0) * self._tick_s, END, False
