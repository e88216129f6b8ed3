"""The `serial` back end against the bench image's entry point on unix MicroPython."""

import random
import select
import socket
import threading
from itertools import count
from pathlib import Path

import pytest

from firmware.settings import to_text
from hil.backends import serial as serial_backend
from hil.backends.process import find_micropython
from hil.bench.session import Session
from hil.boards.images import build_image
from hil.boards.manifest import with_manifest
from hil.boards.ports import Port
from hil.core.receiver import BackendOptions, Installation
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from tests.boards.desk import Babbler, BenchProcess
from tests.support import settings

pytestmark = [pytest.mark.long, pytest.mark.skipif(not find_micropython(), reason="no MicroPython on this machine")]

VEHICLE = settings()
SCENARIO = """
duration_s = 4
start = { step = 35, driver = "power" }
event = [{ at_s = 3, step = "0n" }]
expect = [{ to_s = 3, never = { traction_cut = true } }, { from_s = 3.2, always = { traction_cut = true } }]
"""


@pytest.fixture
def bench_board(switch_on, tmp_path):
    Path("s.toml").write_text(SCENARIO)

    def bench_board(name, channel, files=None):
        image = build_image(channel, "bench", VEHICLE) | (files or {})
        return switch_on(BenchProcess(tmp_path / f"tty-{name}", channel, tmp_path / name, image))

    return bench_board


@pytest.fixture
def boards(bench_board):
    return [bench_board(channel, channel) for channel in "ab"]


def run(atp, boards, *more):
    ports = [word for board in boards for word in ("--port", board.url)]
    return atp("run", "s.toml", "--backend", "serial", *ports, *more)


def assert_same_as_cpython(atp, boards):
    result = run(atp, boards, "--trace", "serial.csv", "--recorder-log", "serial.log")
    assert result.status == 0, result.out + result.err
    atp("run", "s.toml", "--backend", "cpython", "--trace", "cpython.csv", "--recorder-log", "cpython.log")
    for suffix in ("csv", "log"):
        assert Path(f"serial.{suffix}").read_bytes() == Path(f"cpython.{suffix}").read_bytes()


def session(boards):
    return Session(load_scenario(Path("s.toml")), "serial", BackendOptions([board.url for board in boards]))


@pytest.mark.req("SUP-3")
def test_scenarios_run_one_after_another_with_the_ports_in_either_order(atp, boards):
    assert_same_as_cpython(atp, boards)
    assert_same_as_cpython(atp, boards[::-1])


def test_attached_boards_are_found(atp, boards, attach):
    for board in boards:
        attach(board.url)
    assert run(atp, []).status == 0


def test_a_board_can_be_behind_a_socket_url(atp, boards):
    def relay(server):
        with server, server.accept()[0] as link, Port(boards[0].url).open(10) as port:
            while True:
                if port in select.select([link, port], [], [])[0]:
                    link.sendall(port.read(port.in_waiting))
                elif not port.write(link.recv(4096)):
                    return

    server = socket.create_server(("127.0.0.1", 0))
    remote = Port(f"socket://127.0.0.1:{server.getsockname()[1]}")
    threading.Thread(target=relay, args=(server,), daemon=True).start()
    assert_same_as_cpython(atp, [remote, boards[1]])


def test_junk_in_both_directions_and_damaged_or_lost_messages_change_nothing(atp, boards, monkeypatch):
    monkeypatch.setattr(serial_backend, "ANSWER_WITHIN_S", 0.3)
    harms = {
        50: lambda data: data[:40] + bytes([data[40] ^ 1]) + data[41:],
        150: lambda data: data[:100],
        250: lambda data: b"",
        350: lambda data: data * 2,
    }
    harmed = []

    def spoiler(seed):
        numbers, dice = count(), random.Random(seed)

        def spoil(data):
            number = next(numbers) - seed * 20
            if number in harms:
                harmed.append(number)
                return harms[number](data)
            return b"\x03?" + dice.randbytes(dice.randrange(200)) + data if number % 30 == 7 else data

        return spoil

    boards[0].to_board, boards[1].to_host = spoiler(0), spoiler(1)
    assert_same_as_cpython(atp, boards)
    assert len(harmed) == 2 * len(harms)


@pytest.mark.parametrize(
    "mishap, message",
    [
        (lambda board: board.reset(), "has been reset during the run"),
        (lambda board: board.close(), "is gone"),
        (lambda board: setattr(board, "to_host", lambda data: b""), "has not answered for 1.5 s"),
    ],
    ids=["reset", "unplugged", "silent"],
)
def test_a_board_that_is_lost_ends_the_run_with_its_name_and_frees_the_other(boards, monkeypatch, mishap, message):
    monkeypatch.setattr(serial_backend, "ANSWER_WITHIN_S", 0.3)
    with pytest.raises(InputError, match=f"board B on {boards[1].url} {message}.*check its USB cable"):
        with session(boards) as running:
            running.step()
            mishap(boards[1])
            running.step()
    Port(boards[0].url).open(1).close()


@pytest.mark.req("CMP-4")
def test_the_bench_has_a_fuse_of_its_own(atp, bench_board):
    a, b = bench_board("a", "a", {"/atp/fuse": b"service"}), bench_board("b", "b")
    Path("s.toml").write_text("""
        duration_s = 5
        event = [{ at_s = 1, crosslink = "cut" }]
        expect = [{ to_s = 3.9, never = { fuse_blown = true } }, { at_end = { fuse_blown = true } }]
    """)
    assert run(atp, [a, b]).status == run(atp, [a, b]).status == 0
    assert (a.root / "atp/fuse").read_bytes() == b"service"
    assert (b.root / "atp/bench/fuse").exists() and not (b.root / "atp/fuse").exists()


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize(
    "channel, files, message",
    [("a", {}, "both boards run channel A"), ("b", {"/atp/settings": b""}, "program or settings are damaged")],
)
def test_boards_with_the_wrong_image_are_refused(atp, bench_board, channel, files, message):
    result = run(atp, [bench_board("a", "a"), bench_board("b", channel, files)])
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize(
    "chatter, message",
    [
        (b"", "no bench image answers"),
        (b"x" * 50, "no bench image"),
        (b"sop-atp bench 99 A ready\r\n", "another release"),
    ],
)
def test_another_program_is_sent_nothing_that_would_stop_it(atp, boards, switch_on, monkeypatch, chatter, message):
    monkeypatch.setattr(serial_backend, "ANSWER_WITHIN_S", 0.1)
    monkeypatch.setattr(serial_backend, "GREETING_WITHIN_S", 0.3)
    other = switch_on(Babbler(Path("tty").absolute(), chatter))
    result = run(atp, [other, boards[1]])
    assert result.status == 2 and message in result.err
    assert set(other.heard) <= set(b"?")


@pytest.mark.req("SYS-1")
@pytest.mark.parametrize(
    "greeting, cause",
    [
        (b"sop-atp bench 1 A ready\r\n", "of another release; run `atp flash --bench`"),
        (b"sop-atp bench 2 A ready 15\r\n", "of another system; run `atp flash --bench --system sop`"),
    ],
)
def test_an_image_of_protocol_1_or_of_another_system_is_refused_in_one_line(atp, boards, switch_on, greeting, cause):
    other = switch_on(Babbler(Path("tty").absolute(), greeting))
    result = run(atp, [other, boards[1]])
    assert (result.status, result.err) == (2, f"atp: {other.url}: the bench image is {cause}\n")
    assert set(other.heard) <= set(b"?")


@pytest.mark.req("SUP-11", "SYS-1")
def test_a_bench_image_with_the_settings_of_another_system_says_that_it_is_damaged(bench_board):
    files = build_image("a", "bench", VEHICLE) | {"/atp/settings": to_text((*VEHICLE[:6], 15, 3, 50)).encode()}
    del files["/atp/manifest"]
    with Port(bench_board("a", "a", with_manifest(files, "a", "bench", "1")).url).open(10) as port:
        port.write(b"?")
        assert port.readline() == b"sop-atp bench 2 A damaged 0\r\n"


@pytest.mark.parametrize("keys", [b"\r\x03", b"\x03\x03"])
def test_copy_tools_and_people_get_back_to_the_repl(boards, keys):
    with Port(boards[0].url).open(10) as port:
        port.write(b"x\x03?")
        assert port.readline() == b"sop-atp bench 2 A ready 0\r\n"
        port.write(keys)
        assert boards[0].process.wait(10) == 0


def test_what_one_flashed_pair_cannot_do_is_refused(boards):
    backend = serial_backend.backend(BackendOptions([board.url for board in boards]))
    with pytest.raises(InputError, match="two copies of one channel"):
        backend(Installation((VEHICLE, VEHICLE), programs=(1, 1)))
    first = backend(Installation((VEHICLE, VEHICLE)))
    with pytest.raises(InputError, match="one train at a time"):
        backend(Installation((VEHICLE, VEHICLE)))
    first.close()
    backend(Installation((VEHICLE, VEHICLE))).close()
