"""What the `rp2040` back end refuses, and a scenario through the command."""

import struct
import subprocess
import sys
from random import Random

import pytest

from hil.backends import open_backend
from hil.core.receiver import BackendOptions, Faults, Installation, Stimulus, Upset
from hil.emulator import flash
from hil.emulator.receiver import EmulatedReceiver
from hil.errors import InputError
from tests.pico.dump import edges, read_dump
from tests.support import settings

SCENARIO = """
duration_s = 2.5

[vehicle]
wiring = "can"

[start]
step = 20
platform = "left"

[[event]]
at_s = 0.5
driver = "power"

[[event]]
at_s = 2
channel_b = "wrong-step"

[[expect]]
to_s = 0.5
ever = { doors_left = true }

[[expect]]
to_s = 2
never = { emergency_brake = true }

[[expect]]
from_s = 2.25
always = { emergency_brake = true, trip = "telegram_differs" }
"""


def uf2(payload=b"MicroPython", address=0x1000_0000, family=0xE48BFF56, total=1):
    return struct.pack("<8s6I476sI", b"UF2\nWQ]\x9e", 0x2000, address, 256, 0, total, family, payload, 0x0AB16F30)


@pytest.fixture
def stand_in(tmp_path):
    (tmp_path / "pico.uf2").write_bytes(uf2())
    return tmp_path / "pico.uf2"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a UF2 file"),
        (uf2()[:300], "not a UF2 file"),
        (uf2() * 9000, "at most 4 MiB"),
        (uf2() + Random(0).randbytes(512), "byte 512: not a UF2 block"),
        (uf2(family=0xE48BFF59), "another board"),
        (uf2(address=0x100A_0000), "another board"),
        (uf2(total=2), "cut short"),
        (uf2(b"blink"), "not MicroPython"),
    ],
    ids=range(8),
)
def test_a_bad_image_is_refused(stand_in, content, cause):
    stand_in.write_bytes(content)
    with pytest.raises(InputError, match=f"pico.uf2: .*{cause}"):
        open_backend("rp2040", BackendOptions(image=stand_in))


def test_a_missing_image_is_refused(monkeypatch, tmp_path):
    monkeypatch.delenv("ATP_PICO_UF2", raising=False)
    with pytest.raises(InputError, match="give --image or set ATP_PICO_UF2"):
        open_backend("rp2040")
    monkeypatch.setenv("ATP_PICO_UF2", str(tmp_path / "gone.uf2"))
    with pytest.raises(InputError, match="gone.uf2: cannot read"):
        open_backend("rp2040")


def test_files_come_back_out_of_the_flash(stand_in):
    files = {"/main.py": b"pass", "/atp/a/b.mpy": Random(0).randbytes(10_000), "/atp/empty": b""}
    assert flash.stored_files(flash.programmed(stand_in, files)) == files


def test_an_upset_is_refused(stand_in):
    receiver = EmulatedReceiver(stand_in, Installation((settings(),) * 2), [{}, {}])
    with pytest.raises(InputError, match="only at their pins"):
        receiver.cycle(Stimulus(faults=Faults(upsets=[Upset(0, "comparator.clock", False, 1)])))


@pytest.mark.slow
@pytest.mark.req("CMP-2", "DOOR-1", "TIU-1")
def test_the_command_runs_a_scenario_and_writes_the_pins(image, tmp_path):
    (tmp_path / "run.toml").write_text(SCENARIO)
    command = ["run", "run.toml", "--backend", "rp2040", "--image", str(image), "--vcd", "pins.vcd"]
    ended = subprocess.run([sys.executable, "-m", "hil.cli", *command], cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    pins = read_dump(tmp_path / "pins.vcd")
    assert len(edges(pins["relay_left"], 1)) == 1
    assert edges(pins["relay_right"], 1) == []
    assert len(edges(pins["b_tacho3_w"], 1)) > 10
    assert len(edges(pins["a_far_cab_tx"], 0)) > 1000
