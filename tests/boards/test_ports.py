"""Every way in which there are not two boards at hand gets a message that says what to do."""

import errno
import os
from contextlib import closing
from pathlib import Path

import pytest

from hil.boards import console
from hil.boards.ports import Port, attached
from hil.errors import InputError
from tests.boards.desk import Babbler

COMMANDS = [("flash",), ("status",), ("reset-fuse",), ("run", "s.toml", "--backend", "serial")]


@pytest.fixture(autouse=True)
def scenario(usb):
    Path("s.toml").write_text("duration_s = 1")


def refusal(result):
    assert result.status == 2 and result.out == ""
    return result.err


@pytest.mark.parametrize("command", [*COMMANDS, ("log",)])
def test_no_board(atp, attach, command):
    attach("some-modem", vid=0x1234)
    assert "no board found: connect each Pico" in refusal(atp(*command))


@pytest.mark.long
def test_one_board(atp, pair, usb):
    usb.pop()
    assert "connect the other Pico as well; or flash one board with --only" in refusal(atp("flash"))
    assert "give --port twice" in refusal(atp(*COMMANDS[-1], "--port", pair[0].url))


def test_too_many_boards(atp, pair, attach):
    assert "2 boards are too many: give --port once" in refusal(atp("log"))
    attach("third")
    assert "3 boards are too many: give --port twice" in refusal(atp("flash"))


def test_one_port_under_two_names(atp, pair):
    assert "given twice" in refusal(atp("flash", "--port", pair[0].url, "--port", os.readlink(pair[0].url)))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_busy_port_is_named_and_no_board_is_stopped(atp, pair, command):
    pair[0].running = True
    with closing(Port(pair[1].url).open(1)):
        assert f"{pair[1].url}: the port is busy: close the program" in refusal(atp(*command))
    assert pair[0].running


def test_missing_permission(atp, pair, monkeypatch):
    def guarded_open(path, *arguments, real_open=os.open, **options):  # file modes would not stop root
        if path == pair[0].url:
            raise OSError(errno.EACCES, "Permission denied")
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", guarded_open)
    assert "no permission to open the port: join the group" in refusal(atp("status"))


@pytest.mark.parametrize(
    "url, message",
    [
        ("nothing", "no such port"),
        ("s.toml", "not a serial port"),
        (".", "not a serial port"),
        ("nonsense://x", "not a port or pyserial URL"),
        ("loop://?what=1", "not a port or pyserial URL"),
    ],
)
def test_something_that_is_no_port(atp, url, message):
    assert f"{url}: {message}" in refusal(atp("status", "--port", url))


@pytest.mark.parametrize("chatter", [b"", b"$GPGGA,1,2,3\r\n"])
def test_a_device_that_is_no_pico(atp, switch_on, tmp_path, monkeypatch, chatter):
    monkeypatch.setattr(console, "STOP_WITHIN_S", 0.3)
    device = switch_on(Babbler(tmp_path / "tty", chatter))
    assert "no MicroPython prompt" in refusal(atp("status", "--port", device.url))


def test_a_board_that_comes_back_under_another_name_is_found_by_its_serial_number(pair, usb):
    usb[0].serial_number, usb[1].serial_number = "E1", "E2"
    first = attached()[0]
    usb[0].serial_number, usb[1].serial_number = "E2", "E1"
    with closing(first.open(1)) as port:
        assert port.name == pair[1].url
    usb.pop()
    with pytest.raises(InputError, match="the board has gone"):
        first.open(1)


def test_a_board_that_does_not_come_back_from_its_reset(atp, pair, monkeypatch):
    monkeypatch.setattr(console, "STOP_WITHIN_S", 1)
    pair[0].running = True
    pair[0].cable.plug = lambda: None
    assert f"{pair[0].url}: the port has not come back" in refusal(atp("status"))
