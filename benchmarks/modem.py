"""The FSK demodulator beside minimodem, on the same files: bit errors, speed and memory.

Run `python benchmarks/modem.py`. The exit status is 1 if a target is missed.
"""

import random
import shutil
import subprocess
import sys
from contextlib import suppress
from math import exp
from pathlib import Path
from tempfile import TemporaryDirectory

from hil.systems.sop.capture import fsk
from hil.systems.sop.capture.opening import open_capture
from hil.systems.sop.capture.source import NoSignal
from hil.systems.sop.capture.wav import write_wav
from hil.telegram.codec import BIT_RATE, encode, from_message

SAMPLE_RATE = 192_000
MINIMODEM = "minimodem --rx -q -R 192000 -M 36000 -S 37200 --startbits 0 --stopbits 0 --binary-raw 8".split()
NO_SQUELCH = ["--confidence", "0.1"]  # by default minimodem drops what it is not sure of
SNRS_DB = (None, 16, 14, 12, 10, 8, 6, 4, 2, 0, -4)
NOISY_S = 40
DURATIONS_S = (60, 600)
LEAST_TIMES_REAL = 100
MOST_GROWTH = 1.05
# A child's peak memory starts at its parent's, so a parent that has loaded nothing does the measuring.
METER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


def traffic(duration_s: int) -> str:
    """Random telegrams, four copies of each, cut to whole bytes."""
    draw = random.Random(1)
    bit_count = duration_s * BIT_RATE
    runs = (encode(from_message(1 << 25 | draw.getrandbits(25))) * 4 for _ in range(bit_count // 188 + 1))
    return "".join(runs)[:bit_count]


def record(path: Path, bits: str, snr_db: float | None) -> None:
    write_wav(path, fsk.modulate([bits], SAMPLE_RATE, snr_db), SAMPLE_RATE, fsk.sample_count(len(bits), SAMPLE_RATE))


def edit_distance(sent: str, received: str) -> int:
    """Wrong, lost and added bits, so that a slip counts once. Myers' algorithm, on one long integer."""
    everything = (1 << len(sent)) - 1
    ones = int(sent[::-1], 2)
    equal = {"1": ones, "0": ones ^ everything}
    rises, falls = everything, 0
    for bit in received:
        vertical = equal[bit] | falls
        horizontal = ((equal[bit] & rises) + rises ^ rises) | equal[bit]
        gains = (falls | everything & ~(horizontal | rises)) << 1 | 1
        losses = (rises & horizontal) << 1
        rises, falls = everything & (losses | ~(vertical | gains)), everything & gains & vertical
    return len(received) + rises.bit_count() - falls.bit_count()


def our_bits(path: Path) -> str:
    pieces = []
    with open_capture(path) as capture, suppress(NoSignal):  # raised at the end, if the carrier is lost in noise
        for bits in capture.bits(0):
            pieces.append(bits.text)
    return "".join(pieces)


def minimodem_bits(path: Path, options: list[str]) -> str:
    command = [*MINIMODEM, *options, "-f", str(path), "1200"]
    return "".join(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def bit_errors(path: Path, with_minimodem: bool) -> bool:
    print("| Eb/N0, dB | theory | atp | minimodem | minimodem, no squelch |\n" + "| --- " * 5 + "|")
    sent, held = traffic(NOISY_S), True
    for snr_db in SNRS_DB:
        record(path, sent, snr_db)
        received = [our_bits(path), *(minimodem_bits(path, each) for each in ([], NO_SQUELCH) if with_minimodem)]
        rates = [edit_distance(sent, bits) / len(sent) for bits in received]
        theory = 0 if snr_db is None else exp(-(10 ** (snr_db / 10)) / 2) / 2
        cells = (f"{rate:.3g}" for rate in (theory, *rates))
        print(f"| {'no noise' if snr_db is None else snr_db} | {' | '.join(cells)} |", flush=True)
        held &= rates[0] == min(rates)
    return held


def cost(command: list[str]) -> tuple[float, float]:
    """CPU seconds and peak MiB, start-up included."""
    cpu_s, peak = subprocess.check_output([sys.executable, "-S", "-c", METER, *command]).split()
    return float(cpu_s), int(peak) / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def speed_and_memory(path: Path, with_minimodem: bool) -> bool:
    print("\n| program | recording, s | CPU, s | times real time | peak MiB |\n" + "| --- " * 5 + "|")
    ours = []
    for duration_s in DURATIONS_S:
        record(path, traffic(duration_s), 14)
        ours.append(cost([sys.executable, "-m", "hil.cli", "decode", str(path), "--json"]))
        costs = {"atp decode --json": ours[-1]}
        if with_minimodem:
            costs["minimodem"] = cost([*MINIMODEM, "-f", str(path), "1200"])
        for name, (cpu_s, peak_mib) in costs.items():
            print(f"| {name} | {duration_s} | {cpu_s:.2f} | {duration_s / cpu_s:.0f} | {peak_mib:.0f} |", flush=True)
    return DURATIONS_S[-1] / ours[-1][0] >= LEAST_TIMES_REAL and ours[-1][1] <= MOST_GROWTH * ours[0][1]


def main() -> int:
    with_minimodem = shutil.which("minimodem") is not None
    if not with_minimodem:
        print("minimodem is not installed, so its figures are missing.\n")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "loop.wav"
        held = [bit_errors(path, with_minimodem), speed_and_memory(path, with_minimodem)]
    print("\nAll targets met." if all(held) else "\nA target was missed.")
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
