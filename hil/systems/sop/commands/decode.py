"""`atp decode`."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from hil.errors import InputError
from hil.systems.sop.capture.listening import Difference, Listener, Passed
from hil.systems.sop.capture.opening import choose_signal, count_telegrams, inverted, open_capture
from hil.systems.sop.capture.source import Bits
from hil.systems.sop.capture.timeline import difference_line, json_line, summary, timeline


class _Hearing:
    """A capture's events, and the likeliest reason if no telegram passes."""

    def __init__(self, pieces: Iterator[Bits], invert: bool) -> None:
        self.listener = Listener()
        self._pieces = pieces
        self._invert = invert
        self._frames_in_other_polarity = 0

    def __iter__(self) -> Iterator[Passed | Difference]:
        for bits in map(inverted, self._pieces) if self._invert else self._pieces:
            yield from self.listener.listen(bits)
            if not self.listener.passed:
                self._frames_in_other_polarity += count_telegrams(inverted(bits).text)

    def why_nothing_passed(self) -> str:
        checked = self.listener.tallies[0].checked
        if self._frames_in_other_polarity > checked:
            return f"the signal is inverted; {'leave out' if self._invert else 'add'} --invert"
        if checked:
            return "there are valid frames, but not three equal ones in a row"
        return "no frame is valid at 1200 bit/s"


def decode_command(
    file: Annotated[Path, typer.Argument(help="Bit text, VCD, CSV or WAV; - is standard input.", readable=False)],
    as_json: Annotated[bool, typer.Option("--json", help="A line for each telegram that passes all stages.")] = False,
    signal: Annotated[str | None, typer.Option(help="The wire, column or audio channel. Default: search.")] = None,
    invert: Annotated[bool, typer.Option("--invert", help="Take 0 for 1 and 1 for 0.")] = False,
    sample_rate: Annotated[float | None, typer.Option(help="Rows a second, for a CSV file without times.")] = None,
) -> None:
    """Give a capture to both channels' decoders, and show what they make of it."""
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise InputError(f"--sample-rate: {sample_rate} is not a number of rows a second")
    with open_capture(file, sample_rate) as capture:
        chosen = choose_signal(capture, str(file), signal)
        hearing = _Hearing(capture.bits(chosen), invert)
        if as_json:
            for event in hearing:
                if isinstance(event, Passed):
                    print(json_line(event))
                else:
                    print(difference_line(event), file=sys.stderr)
        else:
            for row in timeline(hearing):
                print(row)
            named = f", signal {capture.signals[chosen]!a} of {len(capture.signals)}" if capture.signals[1:] else ""
            print("", f"Read as {capture.kind}{named}", *summary(hearing.listener), sep="\n")
    if not hearing.listener.passed:
        print(f"atp: {file}: no telegram passed: {hearing.why_nothing_passed()}", file=sys.stderr)
    if hearing.listener.differences:
        raise typer.Exit(1)
