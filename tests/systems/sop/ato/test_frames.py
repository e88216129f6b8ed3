"""What ATO says on the bus, read with the DBC."""

from itertools import groupby

import cantools
import pytest

from firmware.tiu import DATA, identifier_of
from hil.bench.session import Session
from hil.tiu import DBC_PATH
from tests.support import scenario

pytestmark = pytest.mark.long

NOON_S = 12 * 3600


@pytest.fixture(scope="module")
def run():
    """From Harbour to Mill and out again: every fifth cycle's row, with ATO's signals."""
    database = cantools.database.load_file(DBC_PATH)
    start = {"driver": "ato", "clock_s": NOON_S, "correction_s": -5}
    seen = []
    with Session(
        scenario(duration_s=95.0, line={"track": "riverside", "dwell_s": 15.0}, start=start), "cpython"
    ) as session:
        while not session.is_over:
            for _ in range(5):
                (row,) = session.step()
            messages = {
                database.get_message_by_frame_id(identifier_of(f)): f[DATA:] for f in session.rigs[0].cabling.frames
            }
            signals = {message.name: message.decode(bytes(data)) for message, data in messages.items()}
            seen.append((row, signals["AtoCommand"], signals["AtoCab"]))
    return seen[5:]


def sequence(values):
    return [value for value, _ in groupby(values)]


@pytest.mark.req("CAB-2", "ATO-4", "ATO-2")
def test_the_display_tells_where_and_when_by_the_line_s_clock(run):
    arrived_s = next(row.t_s for row, _, _ in run if row.position_m > 790 and not row.speed_kmh)
    on_the_way = [cab for row, _, cab in run if 3 < row.t_s < arrived_s]
    assert {(cab["NextStation"], str(cab["DoorSide"]), cab["Correction"]) for cab in on_the_way} == {(1, "right", -5)}
    (arrival_s,) = {cab["ArrivalTime"] for cab in on_the_way}
    assert 0 <= NOON_S + arrived_s - arrival_s <= 5
    assert (run[-1][2]["NextStation"], str(run[-1][2]["DoorSide"])) == (2, "left")


@pytest.mark.req("CAB-2", "ATO-3")
def test_it_counts_down_and_is_ready_once_the_doors_have_closed(run):
    at_mill = [(row, cab) for row, _, cab in run if row.position_m > 790 and not row.speed_kmh and row.doors_right]
    counted = sequence(cab["TimeToDepart"] for _, cab in at_mill)
    assert counted[0] >= 10 and counted == list(range(counted[0], counted[-1] - 1, -1)) and counted[-1] <= 1
    assert sequence(cab["Ready"] for _, cab in at_mill)[:2] == [0, 1]
    assert all(row.doors_closed for row, cab in at_mill if cab["Ready"])


@pytest.mark.req("ATO-3")
def test_it_opens_the_doors_and_warns_before_it_closes_them(run):
    at_mill = [(row, command) for row, command, _ in run if row.position_m > 790]
    assert sequence(row.doors_closed for row, _ in at_mill) == [1, 0, 1]
    closed_s = max(row.t_s for row, _ in at_mill if not row.doors_closed)
    warned_s = [row.t_s for row, command in at_mill if command["Warning"]]
    assert warned_s[0] == pytest.approx(closed_s - 2, abs=0.3) and warned_s[-1] == pytest.approx(closed_s, abs=0.2)


@pytest.mark.req("ATO-4")
def test_it_announces_and_dips_its_headlights(run):
    said = sequence(
        (str(c["Announcement"]), c["AnnouncedStation"]) for _, c, _ in run if str(c["Announcement"]) != "none"
    )
    assert said == [("next_station", 1), ("arrival", 1), ("departure", 1), ("next_station", 2)]
    for row, command, _ in run:
        if 10 < row.position_m < 675 or 685 < row.position_m < 801 or row.position_m > 810:
            assert command["DipHeadlights"] == (685 < row.position_m < 801)


@pytest.mark.req("TIU-1", "WAY-6")
def test_the_train_runs_on_the_effort_in_the_frame_and_pages_do_not_disturb_atp(run):
    assert all(
        command["Effort"] == pytest.approx(row.effort_percent, abs=6) for row, command, _ in run if row.speed_kmh
    )
    assert all(row.reception for row, _, _ in run)
