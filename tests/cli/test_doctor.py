import os
import re

import pytest
import serial

from hil.boards import modules
from hil.boards.ports import Port
from hil.cli import doctor
from hil.errors import InputError
from tests.support import atp, needs_micropython

posix = pytest.mark.skipif(os.name != "posix", reason="needs device files and shell scripts")


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch):
    monkeypatch.delenv("ATP_PICO_UF2", raising=False)
    monkeypatch.setattr(doctor, "attached", list)
    monkeypatch.setattr(doctor, "find_micropython", lambda: None)
    monkeypatch.setattr(serial.Serial, "open", lambda self: pytest.fail("the doctor has opened a port"))


@pytest.fixture
def device():
    ends = os.openpty()
    yield os.ttyname(ends[1])
    for end in ends:
        os.close(end)


@pytest.mark.long
@needs_micropython
def test_this_machine_is_fit_for_the_default_back_end():
    done = atp("doctor", "--backend", "micropython")

    assert re.search(r"ok +MicroPython +1\.\d+\.\d+ runs both channels", done.stdout)
    assert re.search(r"ok +mpy-cross", done.stdout)


def test_what_is_absent_is_a_fault_only_for_the_back_end_that_needs_it(capsys):
    doctor.doctor_command()

    assert re.search(r"absent +MicroPython.*\n +put MicroPython's unix port on PATH", capsys.readouterr().out)
    for backend, subject in (("micropython", "MicroPython"), ("serial", "boards"), ("rp2040", "Pico image|emulator")):
        with pytest.raises(InputError, match=f"needs attention: ({subject})$"):
            doctor.doctor_command(backend)


@posix
def test_a_micropython_that_does_not_work_is_broken(tmp_path, monkeypatch, capsys):
    (tmp_path / "micropython").write_text("echo 'libffi.so.7: not found' >&2; exit 127")
    monkeypatch.setattr(doctor, "find_micropython", lambda: ["sh", str(tmp_path / "micropython")])

    with pytest.raises(InputError, match="attention: MicroPython$"):
        doctor.doctor_command()

    assert "libffi.so.7: not found" in capsys.readouterr().out


def test_an_mpy_cross_that_does_not_start_is_broken(monkeypatch):
    def refuse(*arguments, **options):
        raise OSError("Exec format error")

    modules._compile.cache_clear()
    monkeypatch.setattr(modules.mpy_cross, "run", refuse)

    with pytest.raises(InputError, match="attention: mpy-cross$"):
        doctor.doctor_command()


def test_a_file_that_is_no_image_is_broken(tmp_path, capsys):
    pytest.importorskip("littlefs")
    (tmp_path / "a.uf2").write_text("<html>")

    with pytest.raises(InputError, match="attention: Pico image$"):
        doctor.doctor_command(image=tmp_path / "a.uf2")

    assert re.search(r"a.uf2: not a UF2 file.*\n +use the RPI_PICO file", capsys.readouterr().out)


@posix
def test_ports_are_judged_without_being_opened(device, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(doctor, "attached", lambda: [Port(device), Port("loop://")])
    doctor.doctor_command("serial")
    assert f"{device} may be read and written" in capsys.readouterr().out

    monkeypatch.setattr(os, "access", lambda path, mode: path != device)
    with pytest.raises(InputError, match="attention: port$"):
        doctor.doctor_command(port=[device, str(tmp_path / "ttyACM9"), __file__])

    said = capsys.readouterr().out
    assert re.search(r"no permission.*\n.*(usermod -aG|udev rule)", said)
    assert "ttyACM9: no such port" in said
    assert "not a serial port" in said
