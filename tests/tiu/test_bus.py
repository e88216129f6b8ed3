import subprocess
import sys

import can
import pytest

from hil.errors import InputError
from hil.tiu import DBC_PATH
from hil.tiu.bus import CanTap
from hil.tiu.computer import TrainComputer

pytestmark = pytest.mark.req("TIU-1", "REC-1")


def as_frame(message):
    assert message.is_extended_id
    return message.arbitration_id.to_bytes(4, "little") + message.data


@pytest.mark.long
def test_frames_reach_a_bus_and_a_log_that_python_can_and_cantools_read(tmp_path):
    computer, log = TrainComputer(), tmp_path / "run.log"
    frames = computer.status(2) + computer.status(8)
    with can.Bus("tap", "virtual") as listener, CanTap("Virtual:tap", log) as tap:
        tap.send(0.02, frames[:1])
        tap.send(61.5, frames[1:])
        assert [as_frame(listener.recv(1)) for _ in frames] == frames
    with can.LogReader(log) as reader:
        assert [(item.timestamp, as_frame(item)) for item in reader] == [(0.02, frames[0]), (61.5, frames[1])]
    command = [sys.executable, "-m", "cantools", "decode", "--single-line", DBC_PATH]
    decoded = subprocess.run(command, input=log.read_text(), capture_output=True, text=True, check=True).stdout
    assert "TrainStatus(DoorsClosed: 0, BrakeConfirmed: 0, Drive: 1, Counter: 2)" in decoded


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("can0", "INTERFACE:CHANNEL"), ("", "INTERFACE:CHANNEL"), ("virtaul:x", 'did you mean "virtual"')],
)
def test_a_bad_bus_is_named(spec, cause):
    with pytest.raises(InputError, match=cause), CanTap(spec, None):
        pass


def test_a_bus_that_cannot_open_is_named(tmp_path):
    with pytest.raises(InputError, match="no-adapter.*cannot open"), CanTap(f"slcan:{tmp_path}/no-adapter", None):
        pass


def test_a_failed_run_keeps_the_earlier_log(tmp_path):
    log = tmp_path / "run.log"
    log.write_text("earlier")
    with pytest.raises(RuntimeError), CanTap(None, log) as tap:
        tap.send(0, TrainComputer().status(0))
        raise RuntimeError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
