"""Tells what kind of capture a file is, and which of its signals is the loop."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from hil.errors import InputError
from hil.systems.sop.capture.bit_text import TextCapture
from hil.systems.sop.capture.source import Bits, Capture, File, NoSignal
from hil.systems.sop.capture.table import CsvCapture
from hil.systems.sop.capture.value_dump import VcdCapture
from hil.telegram.codec import LENGTH, MARKER, decode

_HEAD = 4096
_SOUND_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC")
_MOST_SEARCHED = 32  # each is a pass over the file
_INVERT = str.maketrans("01", "10")


@contextmanager
def open_capture(path: Path, sample_rate: float | None = None) -> Iterator[Capture]:
    """Opens a capture by its content, and failing that by its suffix. `-` is standard input."""
    piped = str(path) == "-"
    name = "standard input" if piped else str(path)
    with ExitStack() as stack:
        try:
            if piped or path.is_fifo():  # a capture is read more than once, so a pipe is copied first
                copy = Path(stack.enter_context(TemporaryDirectory())) / f"capture{path.suffix}"
                with copy.open("wb") as file:
                    shutil.copyfileobj(sys.stdin.buffer if piped else stack.enter_context(path.open("rb")), file)
                path = copy
            capture = _recognise(File(path, name), sample_rate)
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}") from None
        yield capture


def _recognise(file: File, sample_rate: float | None) -> Capture:
    suffix = file.path.suffix.lower()
    with file.path.open("rb") as binary:
        mark = binary.read(4)
    if not mark:
        raise file.error("the file is empty")
    if mark == b"PK\x03\x04":
        raise file.error("a zip archive, such as a .sr or .sal session; export the capture as VCD or CSV")
    with file.text() as text:
        head = text.read(_HEAD).lstrip("\ufeff \t\n")
    if re.match(r"[01]{9}", head):
        return TextCapture(file)
    if mark in _SOUND_MARKS or suffix == ".wav":
        from hil.systems.sop.capture.wav import WavCapture  # loads libsndfile, which no other kind needs

        return WavCapture(file)
    if suffix == ".vcd" or re.match(r"(META .*\s*)?\$", head):
        return VcdCapture(file)
    if suffix in (".csv", ".tsv") or sample_rate or re.match(r'; CSV|META |"?time.*[,;\t]', head, re.IGNORECASE):
        return CsvCapture(file, sample_rate)
    return TextCapture(file)


def inverted(bits: Bits) -> Bits:
    """The same bits from a line of the other polarity."""
    return Bits(bits.text.translate(_INVERT), bits.ends_s, bits.after_gap)


def count_telegrams(text: str) -> int:
    """How many valid frames begin in these bits, by the host codec."""
    starts = (marker.start() for marker in re.finditer(MARKER, text))
    frames = {(at, text[at : at + length]) for at in starts for length in LENGTH.values()}
    return sum(decode(frame) is not None for _, frame in frames)


def choose_signal(capture: Capture, source: str, name: str | None) -> int:
    """The signal of this name. With no name, the first to show telegrams, in either polarity."""
    candidates = capture.candidates()
    if name is not None:
        for names, wanted in ((capture.signals, name), ([each.lower() for each in capture.signals], name.lower())):
            if wanted in names:
                return names.index(wanted)
        raise InputError(f"{source}: no signal {name!r}; the signals are {str(capture.signals)[1:-1]:.500}")
    if len(candidates) > _MOST_SEARCHED:
        raise InputError(f"{source}: {len(candidates)} signals change; name the loop's with --signal")
    return candidates[0] if len(candidates) == 1 else _search(capture, candidates)


def _search(capture: Capture, candidates: list[int]) -> int:
    """Reads the signals side by side until one has shown the three frames that a telegram needs."""
    readers = {signal: capture.bits(signal) for signal in candidates}
    frames = dict.fromkeys(candidates, 0)
    bit_counts = dict.fromkeys(candidates, 0)
    while readers and max(frames.values()) < 3:
        for signal, reader in list(readers.items()):
            bits = None
            with suppress(NoSignal):
                bits = next(reader, None)
            if bits is None:
                del readers[signal]
            else:
                frames[signal] += max(count_telegrams(bits.text), count_telegrams(inverted(bits).text))
                bit_counts[signal] += len(bits.text)
    return max(candidates, key=lambda signal: (frames[signal], bit_counts[signal]))
