"""Recordings of the loop itself."""

import wave
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from hil.files.output import replacing
from hil.systems.sop.capture.fsk import LOWEST_SAMPLE_RATE, ONE_HZ, ZERO_HZ, Demodulator
from hil.systems.sop.capture.source import LONGEST_S, Bits, File, Floats, NoSignal

_HIGHEST_SAMPLE_RATE = 100_000_000
_BLOCK_SAMPLES = 1 << 18
_LOUDEST = 1e30  # float files are not bound to ±1, but sums of their samples must stay finite


class WavCapture:
    """A WAV file, or another lossless one that libsndfile reads. Each audio channel is a signal."""

    def __init__(self, file: File) -> None:
        self._file = file
        with self._open() as sound:
            self._rate, channels, frames = sound.samplerate, sound.channels, sound.frames
            self.kind = f"{sound.format}, {self._rate} Hz, {sound.subtype_info.lower()}"
        self.signals = {1: ["mono"], 2: ["left", "right"]}.get(channels, [str(n + 1) for n in range(channels)])
        if self._rate < LOWEST_SAMPLE_RATE:
            raise file.error(
                f"the sample rate of {self._rate} Hz is too low for the {ZERO_HZ / 1000:g} kHz tone; "
                "record at 96000 Hz or more"
            )
        if self._rate > _HIGHEST_SAMPLE_RATE:
            raise file.error(f"the sample rate of {self._rate} Hz is above the limit of {_HIGHEST_SAMPLE_RATE} Hz")
        if frames > LONGEST_S * self._rate:
            raise file.error(f"longer than the limit of {LONGEST_S // 3600} hours")

    def candidates(self) -> list[int]:
        """Every audio channel."""
        return list(range(len(self.signals)))

    def bits(self, signal: int) -> Iterator[Bits]:
        """The bits of one audio channel."""
        demodulator = Demodulator(self._rate)
        yield from demodulator.bits(self._audio(signal))
        if len(demodulator.tones_heard) < 2:
            advice = "there is only a steady tone" if demodulator.tones_heard else "check the antenna and the recorder"
            raise NoSignal(
                f"{self._file.name}: no carrier keyed between {ONE_HZ / 1000:.1f} and {ZERO_HZ / 1000:.1f} kHz"
                f" stands clear of the noise; {advice}"
            )

    def _open(self) -> soundfile.SoundFile:
        try:
            return soundfile.SoundFile(bytes(self._file.path))
        except soundfile.LibsndfileError as error:
            raise self._file.error(f"not a readable WAV file: {error.error_string}") from None

    def _audio(self, signal: int) -> Iterator[NDArray[np.float32]]:
        with self._open() as sound:
            done = 0
            while True:
                try:
                    block = sound.read(_BLOCK_SAMPLES // sound.channels, "float32", always_2d=True)[:, signal]
                except soundfile.LibsndfileError as error:
                    raise self._file.error(
                        f"unreadable after {done / self._rate:.3f} s: {error.error_string}"
                    ) from None
                if not len(block):
                    return
                if not -_LOUDEST < block.min() <= block.max() < _LOUDEST:
                    at = int((np.abs(block) < _LOUDEST).argmin())
                    raise self._file.error(f"the sample at {(done + at) / self._rate:.6f} s is {block[at]}")
                done += len(block)
                yield block


def write_wav(path: Path, audio: Iterable[Floats], sample_rate: int, sample_count: int) -> None:
    """Writes 16-bit mono. Given the count first, `wave` never seeks, so unlike libsndfile it can write to a pipe."""
    with replacing(path, binary=True) as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, sample_rate, sample_count, "NONE", ""))
        for block in audio:
            sound.writeframesraw(np.rint(block * 32767).astype(np.int16).tobytes())
