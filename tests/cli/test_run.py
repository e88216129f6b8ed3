import csv
import os
import re
import signal
import subprocess
import time

import pytest

from hil.recorder import read_log
from tests.support import ATP, atp, needs_micropython

COLUMNS = (
    "t_s,train,position_m,speed_kmh,measured_kmh,permitted_kmh,traction_cut,service_brake,"
    "emergency_brake,doors_left,doors_right,fuse_blown,mode,reason,"
)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.long
def test_a_run_writes_its_trace_and_recorder_log(tmp_path):
    done = atp("run", "sup-3-reaction", "--trace", tmp_path / "t.csv", "--recorder-log", tmp_path / "a.log")

    assert (done.returncode, done.stderr) == (0, "")
    assert re.search(r"10.1\d s ! service brake at (29|30).\d km/h.*over the limit", done.stdout)
    assert (tmp_path / "t.csv").read_text().startswith(COLUMNS)
    assert [row["t_s"] for row in rows_of(tmp_path / "t.csv")] == [f"{cycle / 50:.2f}" for cycle in range(601)]
    assert ("step", "20") in [(e.event, e.value) for e in read_log((tmp_path / "a.log").read_bytes(), "").entries]


@pytest.mark.long
def test_a_failed_expectation_gives_status_1_and_the_users_text_as_written(tmp_path):
    (tmp_path / "a.toml").write_text('duration_s = 1\n[[expect]]\nsays = "[red]go[/x] :car:"\never = { speed_kmh = 5 }')

    done = atp("run", tmp_path / "a.toml", "tel-9-fields", "--backend", "cpython", "--trace", tmp_path / "t.csv")

    assert done.returncode == 1
    assert "FAILED  [red]go[/x] :car:" in done.stdout
    assert "1 passed, 1 failed" in done.stdout
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["t.a.csv", "t.tel-9-fields.csv"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sup-3-reacton"], 'did you mean "sup-3-reaction"?'),
        (["nothing.toml"], "nothing.toml: No such file"),
        (["."], "Is a directory"),
        (["--backend", "cpyton"], 'did you mean "cpython"?'),
        (["tel-9-fields", "--trace", "no/folder.csv"], "no/folder.csv: cannot write"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(tmp_path, arguments, message):
    done = atp("run", *arguments, cwd=tmp_path)

    assert done.returncode == 2
    assert message in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.long
@needs_micropython
@pytest.mark.parametrize("earlier", [False, True])
def test_ctrl_c_leaves_a_readable_trace_no_process_and_the_earlier_file(tmp_path, earlier):
    (tmp_path / "long.toml").write_text("duration_s = 90000")
    trace = tmp_path / "t.csv"
    if earlier:
        trace.write_text("earlier")
    command = [*ATP, "run", tmp_path / "long.toml", "--trace", trace]
    run = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
    )
    while run.poll() is None and not any(draft.stat().st_size for draft in tmp_path.glob(".t.csv*")):
        time.sleep(0.05)

    run.send_signal(signal.SIGINT)

    assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode == 130
    assert rows_of(tmp_path / "t.partial.csv" if earlier else trace)[-1]["calls"] == "0"
    assert not earlier or trace.read_text() == "earlier"
    assert str(tmp_path) not in subprocess.run(["ps", "-ww", "-eo", "args"], capture_output=True, text=True).stdout


def test_a_plain_run_imports_no_heavy_library(tmp_path):
    (tmp_path / "a.toml").write_text("duration_s = 0.1")

    done = atp("run", tmp_path / "a.toml", "--backend", "cpython", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})

    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "pydantic" in imported and not imported & {"numpy", "cantools", "rp2040py", "hypothesis"}
