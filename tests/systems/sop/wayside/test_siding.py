"""The route out of a turnback siding."""

import pytest

from hil.bench.session import Session
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.keys import Keys
from tests.systems.sop.wayside.helpers import riverside, scenario

pytestmark = pytest.mark.req("SUP-8", "WAY-5")

POINTS_M = 650
LINE = {"track": "junction", "start_m": 600, "turnback": True, "dwell_s": 5, "headway_s": 1}


def run_for(session, seconds, **keys):
    session.apply(Keys(**keys))
    for _ in range(round(seconds * 50)):
        session.step()
    return {row.train: row for row in session.rows}


def routes(session):
    return [entry.text.split()[7] for entry in session.timeline.entries if "the route out" in entry.text]


@pytest.mark.long
def test_a_route_that_is_given_up_is_cancelled_and_the_way_forwards_sends_again():
    with Session(scenario(LINE, start={"driver": "careful"}), "cpython") as session:
        run_for(session, 35)
        run_for(session, 2, driver="brake", mode="TBN")
        row = run_for(session, 3, mode="TR", p20=True)[1]
        assert routes(session) == ["set", "cancelled"]
        assert row.permitted_kmh == 20


@pytest.mark.long
def test_no_route_is_set_while_another_train_is_over_the_points():
    with Session(scenario(LINE | {"trains": 2}, start={"driver": "careful"}), "cpython") as session:
        run_for(session, 35)
        while run_for(session, 0.1, train=2, mode="TN", driver=5)[2].position_m < POINTS_M:
            pass
        run_for(session, 3, train=2, driver="brake")
        rows = run_for(session, 10, train=1, mode="TBN")
        assert routes(session) == [] and rows[1].position_m == pytest.approx(775, abs=1)


@pytest.mark.long
def test_p20_does_not_carry_a_train_to_the_points_even_with_a_gap_and_no_service_brake():
    line = LINE | {"trains": 2, "start_m": 520, "stops": False}
    with Session(scenario(line, start={"driver": "careful"}), "cpython") as session:
        run_for(session, 45)
        row = run_for(session, 0.1, train=2, p20=True, driver="power", service_brake="failed")[2]
        while row.position_m < 611 and session.t_s < 75:
            row = run_for(session, 0.1)[2]
        assert 590 < run_for(session, 15, train=2, gap_m=25)[2].position_m < POINTS_M


def test_no_override_leads_towards_the_points_through_a_silent_loop():
    track = LineWorld(scenario({"turnback": True}), riverside()).track
    track.show_occupied([3060])
    track.settle()
    before, platform, beyond = (track.line.block_at(x) for x in (2940, 2990, 3020))
    assert [track.step(each) for each in (before, platform, beyond)] == ["0p", "0p", "0n"]
    track.set_transmitter(platform, "differs")
    assert [track.step(each) for each in (before, platform, beyond)] == ["0n"] * 3
