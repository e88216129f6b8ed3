import math
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from hil.errors import InputError
from hil.systems.sop.capture import fsk
from hil.systems.sop.capture.wav import write_wav
from tests.systems.sop.capture.signals import TELEGRAM, read, tones, traffic

BITS = TELEGRAM * 3
MINIMODEM = "minimodem -q -R 192000 -M 36000 -S 37200 --startbits 0 --stopbits 0".split()
needs_minimodem = pytest.mark.skipif(not shutil.which("minimodem"), reason="minimodem is not installed")


@pytest.fixture
def record(tmp_path):
    def record(audio, rate=192000, subtype="PCM_16", format="WAV"):
        soundfile.write(tmp_path / "a.wav", audio, rate, subtype, format=format)
        return tmp_path / "a.wav"

    return record


def modulated(bits, rate=192000, snr_db=None):
    return np.concatenate(list(fsk.modulate([bits], rate, snr_db)))


def noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count)


@pytest.mark.req("TEL-1")
@pytest.mark.parametrize(("bit", "hertz"), [("0", 37200), ("1", 36000)])
def test_a_second_holds_1200_bits_of_the_right_tone(bit, hertz):
    audio = modulated(bit * 1200)
    assert len(audio) == 192000
    assert np.abs(np.fft.rfft(audio)).argmax() == hertz


@pytest.mark.parametrize("rate", [80000, 88200, 96000, 100001, 176400, 192000, 384000, 2_000_000])
def test_every_sample_rate_gives_every_bit(record, rate):
    bits = traffic(20 if rate < 200000 else 3)
    assert read(record(tones(bits, rate), rate)) == bits
    assert read(record(modulated(bits, rate), rate)) == bits


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize("format", ["WAV", "WAVEX", "RF64"])
def test_every_sample_format(record, subtype, format):
    assert read(record(tones(BITS), subtype=subtype, format=format)) == BITS


@pytest.mark.parametrize("other", ["silent", "noisy", "opposite"])
@pytest.mark.parametrize("side", [0, 1])
def test_the_loop_is_found_in_either_channel(record, side, other):
    loop = tones(BITS) / 10
    channels = [{"silent": 0 * loop, "noisy": noise(len(loop)) / 4, "opposite": -loop}[other]] * 2
    channels[side] = loop
    assert read(record(np.column_stack(channels))) == BITS


@pytest.mark.req("TEL-8")
@pytest.mark.parametrize("rate_error", [-0.01, 0.002, 0.01])
def test_rate_error_jitter_and_tones_off_tune(record, rate_error):
    bits = traffic(40)
    assert read(record(tones(bits, offset_hz=100, rate_error=rate_error, jitter=0.2))) == bits


def test_a_faint_loop_under_hum_an_offset_and_a_whistle(record):
    loop = tones(BITS * 3) / 100
    time_s = np.arange(len(loop)) / 192000
    others = 0.2 + sum(0.2 * np.sin(2 * np.pi * hertz * time_s) for hertz in (50, 600, 17000))
    assert read(record(loop + others))[2:-2] == (BITS * 3)[2:-2]


@pytest.mark.parametrize("floor", [0, 0.01])
def test_bursts_between_pauses_keep_their_first_and_last_bits(record, floor):
    pause = np.zeros(40037)
    audio = np.concatenate([pause, tones(BITS), pause, tones(BITS), pause])
    assert read(record(audio + floor * noise(len(audio)))).count(BITS) == 2


def test_the_result_does_not_depend_on_the_blocks():
    bits = traffic(15)
    audio = tones(bits, rate_error=0.01)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(audio), 300))
    for blocks in ([audio], np.split(audio, [1, 1, 2, 30]), np.split(audio, cuts)):
        pieces = list(fsk.Demodulator(192000).bits(blocks))
        assert "".join(piece.text for piece in pieces) == bits
        assert not any(piece.after_gap for piece in pieces)


def test_the_bit_error_rate_in_noise_is_that_of_theory(record):
    bits = traffic(150)
    heard = read(record(modulated(bits, snr_db=9)))
    errors = sum(a != b for a, b in zip(bits, heard, strict=True))
    assert errors / len(bits) == pytest.approx(math.exp(-(10**0.9) / 2) / 2, rel=0.3)


def sine(hertz):
    return 0.5 * np.sin(2 * np.pi * hertz / 192000 * np.arange(192000))


@pytest.mark.parametrize(
    "audio",
    [np.zeros(0), np.zeros(5), np.zeros(96000), noise(2_000_000) / 5, *map(sine, (50, 440, 1000, 12000, 36000, 37200))],
)
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16"])
def test_a_recording_without_a_carrier_says_so(record, audio, subtype):
    with pytest.raises(InputError, match="a.wav: no carrier"):
        read(record(audio, subtype=subtype))


@pytest.mark.parametrize("rate", [44100, 48000, 74400])
def test_a_low_sample_rate_says_so(record, rate):
    with pytest.raises(InputError, match=f"{rate} Hz is too low for the 37.2 kHz tone"):
        read(record(np.zeros(1000), rate))


def test_damaged_files(record):
    audio = tones(BITS)
    path = record(audio)
    whole = path.read_bytes()
    path.write_bytes(whole[: -47 * 320])
    assert read(path) == TELEGRAM * 2
    path.write_bytes(whole[:20])
    with pytest.raises(InputError, match="not a readable WAV file"):
        read(path)
    audio[1920] = math.nan
    with pytest.raises(InputError, match="the sample at 0.010000 s is nan"):
        read(record(audio, subtype="FLOAT"))


@needs_minimodem
@pytest.mark.req("TEL-1")
def test_minimodem_reads_what_we_write(tmp_path):
    bits = traffic(8) * 8
    write_wav(tmp_path / "a.wav", fsk.modulate([bits], 192000), 192000, fsk.sample_count(len(bits), 192000))
    heard = subprocess.check_output([*MINIMODEM, "--rx", "--binary-raw", "8", "-f", tmp_path / "a.wav", "1200"])
    assert "".join(heard.decode().split()) == bits


@needs_minimodem
@pytest.mark.req("TEL-1")
def test_we_read_what_minimodem_writes(tmp_path):
    bits = traffic(8) * 8
    data = np.packbits(np.array(list(bits), int), bitorder="little").tobytes()
    subprocess.run([*MINIMODEM, "--tx", "-f", tmp_path / "a.wav", "1200"], input=data, check=True)
    assert bits in read(tmp_path / "a.wav")
