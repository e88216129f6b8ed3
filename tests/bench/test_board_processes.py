"""A MicroPython process that dies, hangs or allocates ends the run with a clear error."""

import os
import signal

import pytest

from hil.backends import choose_backend, process
from hil.backends.remote import RemoteBoard
from hil.backends.virtual import BoardCrashed
from hil.bench.session import Session
from hil.core.receiver import Upset
from hil.errors import InputError
from tests.support import SOP, needs_micropython, run_rows, scenario, settings


@pytest.fixture
def started(monkeypatch):
    """The MicroPython processes that the test starts."""
    processes = []
    start = process.MicroPythonProcess.__init__

    def recording(self, *arguments):
        start(self, *arguments)
        processes.append(self)

    monkeypatch.setattr(process.MicroPythonProcess, "__init__", recording)
    return processes


@needs_micropython
@pytest.mark.parametrize(
    ("how", "message"), [(signal.SIGKILL, "is gone.*status -9"), (signal.SIGSTOP, "has not answered")]
)
def test_a_board_that_dies_or_hangs(started, how, message):
    with pytest.raises(InputError, match="board B " + message), Session(scenario(), "micropython") as session:
        started[1].port.timeout = 0.5
        os.kill(started[1].process.pid, how)
        for _ in range(3):
            session.step()

    assert [each.process.poll() is None for each in started] == [False, False]


@needs_micropython
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux binds a process to a core")
def test_the_boards_follow_the_bench_from_core_to_core_and_leave_it_free(started):
    allowed = os.sched_getaffinity(0)
    with Session(scenario(), "micropython") as session:
        session.step()
        assert os.sched_getaffinity(0) == allowed
        try:
            for core in sorted(allowed)[:2]:
                os.sched_setaffinity(0, {core})
                session.step()
                assert [os.sched_getaffinity(each.process.pid) for each in started] == [{core}, {core}]
        finally:
            os.sched_setaffinity(0, allowed)


@needs_micropython
def test_a_run_goes_on_where_binding_to_a_core_is_forbidden(monkeypatch):
    def forbidden(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setaffinity", forbidden, raising=False)

    assert run_rows(scenario(duration_s=0.2), "micropython")[0].passed


@needs_micropython
def test_a_board_ends_by_itself_when_the_bench_is_gone(tmp_path):
    board = process.MicroPythonProcess("firmware.bench.unix", ["channel_a", SOP.fitting.__name__, str(tmp_path)])
    board.port.close()

    assert board.process.wait(30) == 0


@needs_micropython
def test_the_cycle_runs_with_the_heap_locked(tmp_path, monkeypatch):
    (tmp_path / "greedy.py").write_text(
        "import channel_a\n"
        "IDENTITY = 1\n"
        "class Channel(channel_a.Channel):\n"
        "    def measure(self, inputs, mine):\n"
        "        self.copy = list(inputs)\n"
    )
    monkeypatch.setattr(process, "_IMPORT_PATH", f"{process._IMPORT_PATH}:{tmp_path}")
    micropython = process.MicroPythonProcess("firmware.bench.unix", ["greedy", SOP.fitting.__name__, str(tmp_path)])
    try:
        board = RemoteBoard("board A", micropython.port, SOP, 1)
        board.boot(settings(), 0, wipe=True)
        board.upset(Upset(0, "outputs.0", True, 1))  # outside the cycle, allocation works
        board.begin_measure([20000] + [0] * 10, (), None)
        with pytest.raises(BoardCrashed, match="MemoryError"):
            board.end_measure()
    finally:
        micropython.close()


@pytest.mark.parametrize("backend", ["cpython", pytest.param("micropython", marks=needs_micropython)])
def test_an_upset_of_no_variable_is_refused(backend):
    upset = {"board": "a", "variable": "channel.nothing", "flip_bit": 0}

    with pytest.raises(InputError, match='no variable "channel.nothing"'):
        run_rows(scenario(start={"upset": upset}), backend)


def test_an_upset_that_crashes_a_board_ends_in_a_braked_train():
    upset = {"board": "b", "variable": "comparator.limits.sequence_modulus", "stuck_at": 0}

    result, rows = run_rows(scenario(duration_s=1, vehicle={"wiring": "both"}, start={"step": 60, "upset": upset}))

    assert result.passed
    assert (rows[-1].emergency_brake, rows[-1].reason) == (1, "link_silent")


def test_without_micropython_the_default_says_so_and_uses_cpython(monkeypatch):
    monkeypatch.setattr("hil.backends.find_micropython", lambda: None)
    told = []

    assert choose_backend(None, told.append) == "cpython"
    assert "no MicroPython" in told[0]
