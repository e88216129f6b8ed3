"""`atp encode`."""

from pathlib import Path
from typing import Annotated

import typer

from hil.errors import InputError
from hil.files.output import replacing
from hil.systems.sop.capture import fsk
from hil.telegram.codec import LENGTH, Format, Page, Step, Telegram, encode, step_name
from hil.telegram.shaping import to_send

# Together these keep a WAV file under the 4 GiB that its header can state.
_MOST_REPEATS = 100_000
_HIGHEST_SAMPLE_RATE = 384_000
_SNR_RANGE_DB = (-30, 100)


def _require_range(option: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{option}: {value} is out of range; use {low} to {high}")


def _telegram(step: str, address: int, format_name: str) -> Telegram:
    format: Format | None = next((name for name in LENGTH if name == format_name.lower().replace("-", "")), None)
    if format is None:
        raise InputError(f"--format: {format_name!r} is not known; use {' or '.join(LENGTH)}")
    _require_range("--address", address, 0, 255)
    if step.strip().upper() == "P":
        return Page(address, format=format)
    try:
        return Step(address, step_name(step, format), format)
    except ValueError as error:
        raise InputError(f"--step: {error}") from None


def encode_command(
    step: Annotated[str, typer.Option(help="A speed in km/h, 0p, 0n, or P for a free block.")],
    address: Annotated[int, typer.Option(help="The loop's address, 0 to 255.")],
    format: Annotated[str, typer.Option(help="sop3 or sop2w.")] = "sop3",
    repeat: Annotated[int, typer.Option(help="How many copies. A receiver needs 3.")] = 1,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write here; a .wav gets FSK.")] = None,
    snr: Annotated[float | None, typer.Option(help="For a .wav: add white noise, at this Eb/N0 in dB.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the noise.")] = 0,
    sample_rate: Annotated[int, typer.Option(help="For a .wav: samples a second.")] = 192_000,
) -> None:
    """Print a telegram as one line of 0 and 1, or write it as bits or as the loop's signal."""
    _require_range("--repeat", repeat, 1, _MOST_REPEATS)
    bits = encode(to_send(_telegram(step, address, format))) * repeat
    if output is not None and output.suffix.lower() == ".wav":
        from hil.systems.sop.capture.wav import write_wav  # loads libsndfile, which bit text does not need

        _require_range("--sample-rate", sample_rate, fsk.LOWEST_SAMPLE_RATE, _HIGHEST_SAMPLE_RATE)
        _require_range("--snr", snr or 0, *_SNR_RANGE_DB)
        _require_range("--seed", seed, 0, 2**64 - 1)
        audio = fsk.modulate([bits], sample_rate, snr, seed)
        write_wav(output, audio, sample_rate, fsk.sample_count(len(bits), sample_rate))
    elif snr is not None:
        raise InputError("--snr: only a signal can have noise; add -o FILE.wav")
    elif output is None or str(output) == "-":
        print(bits)
    else:
        with replacing(output) as file:
            file.write(bits + "\n")
