"""A whole run over CAN: cantools reads from the log what the trace holds."""

import csv
import subprocess
import sys

import can
import cantools
import pytest

from hil.tiu import DBC_PATH

SCENARIO = """
duration_s = 24
vehicle = { wiring = "can" }
start = { step = 40, driver = "power" }
event = [{ at_s = 12, step = "0p" }]
"""


@pytest.mark.req("TIU-1", "CAB-1", "REC-1")
@pytest.mark.long
def test_a_logged_run_decodes_to_its_trace(tmp_path):
    (tmp_path / "run.toml").write_text(SCENARIO)
    options = "run run.toml --backend cpython --trace run.csv --can-log run.log".split()
    subprocess.run([sys.executable, "-m", "hil.cli", *options], cwd=tmp_path, check=True, capture_output=True)
    database, heard = cantools.database.load_file(DBC_PATH), {}
    with can.LogReader(tmp_path / "run.log") as reader:
        for frame in reader:
            message = database.get_message_by_frame_id(frame.arbitration_id)
            heard[round(frame.timestamp, 2), message.name] = message.decode(frame.data)
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert {row["service_brake"] for row in rows} == {"0", "1"}
    for row in rows:
        for board in "AB":
            orders, cab = (heard[float(row["t_s"]), name + board] for name in ("Orders", "Cab"))
            assert cab["Speed"] == pytest.approx(float(row["measured_kmh"]), abs=0.01)
            assert cab["Limit"] == float(row["permitted_kmh"])
            assert f"{orders['TractionCut']}{orders['ServiceBrake']}" == row["traction_cut"] + row["service_brake"]
            assert (str(orders["Mode"]), str(orders["Reason"])) == (row["mode"], row["reason"] or "none")
