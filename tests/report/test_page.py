"""What the charts keep of a run."""

import math
import re
from types import SimpleNamespace

import pytest

from hil.bench.run import run
from hil.bench.session import Session
from hil.bench.world import World
from hil.core.row import Row
from hil.report import charts
from hil.report.account import Account
from hil.report.interventions import MOST_OF_AN_ACTION, Interventions
from hil.report.page import Page
from hil.report.plot import LEAST_BAR_PX, LEFT, RIGHT
from hil.report.recording import Recording
from tests.support import scenario

QUIET = Row(*[0] * len(Row._fields))._replace(train=1, mode="TR", reason="", trip="", reception=1, permitted_kmh=60)


def feed(observer, cycles, changes):
    """Gives an observer a train at 50 km/h, with what `changes` says for each cycle."""
    for n in range(cycles):
        moving = {"t_s": n / 50, "position_m": n / 3.6, "speed_kmh": 50, "clock_a": n & 1, "clock_b": n & 1}
        observer(SimpleNamespace(rows=[QUIET._replace(**moving | changes(n))], violations=[], world=World()))


def test_a_pulse_and_a_peak_of_one_cycle_outlast_the_merging():
    recording = Recording(most_slices=100)
    odd = {7001: {"service_brake": 1}, 13_001: {"speed_kmh": 77}, 15_001: {"permitted_kmh": 0}}

    feed(recording, 20_001, lambda n: odd.get(n, {}))

    record = recording.trains[1]
    assert len(record.slices) <= 100
    assert len(record.points) <= 8 * 100
    assert max(record.points, key=lambda point: point.speed_kmh)[:3] == (260.02, 13_001 / 3.6, 77)
    assert min(record.points, key=lambda point: point.permitted_kmh).t_s == 300.02
    (chart,) = charts.time_chart(recording, 1, [])
    (bar,) = chart.findall(".//path[@class='bar service_brake']")
    from_px, to_px = map(float, re.fullmatch(r"M(\S+) \S+H([\d.]+)v.*?Z", bar.get("d")).groups())
    assert from_px <= LEFT + (RIGHT - LEFT) * 7001 / 20_000 <= to_px
    assert LEAST_BAR_PX <= to_px - from_px < 20
    assert not chart.findall(".//path[@class='bar clock_a_stopped']")
    (limit,) = chart.findall(".//path[@class='limit']")
    assert len(set(limit.get("d").split()[1::2])) == 2


def test_the_cuts_of_a_train_that_rides_on_its_limit_are_one_entry():
    interventions = Interventions()

    feed(interventions, 100, lambda n: {"traction_cut": 1, "reason": "at_limit"} if n % 10 == 5 else {})

    assert [(each.from_s, each.to_s, each.times) for each in interventions.entries] == [(0.1, 1.92, 10)]


def test_service_brakes_without_number_leave_room_for_an_emergency_brake():
    interventions = Interventions()
    cycles = 2 * MOST_OF_AN_ACTION + 20

    feed(interventions, cycles + 1, lambda n: {"service_brake": n & 1, "emergency_brake": n == cycles})

    assert (len(interventions.entries), interventions.left_out) == (MOST_OF_AN_ACTION + 1, 10)
    assert interventions.entries[-1].action == "emergency_brake"
    assert interventions.totals["service_brake", ""] == MOST_OF_AN_ACTION + 10


@pytest.mark.long
def test_a_lines_page_has_the_cascade_down_to_the_obstacle_and_every_train():
    line = {"track": "riverside", "obstacle_m": 330, "trains": 2, "headway_s": 1}
    session = Session(scenario(duration_s=40, line=line, start={"driver": "power"}), "cpython")
    page, interventions = Page(trains=2), Interventions()
    recording = page.recording()

    page.add(Account("two", "cpython", 0, run(session, [recording, interventions]), interventions), recording)

    steps_kmh = [ceiling.kmh for ceiling in recording.ceilings(1)]
    assert steps_kmh == sorted(steps_kmh, reverse=True)
    assert steps_kmh[0] > 35 and steps_kmh[-1] == 0
    assert math.isclose(min(recording.obstacles), 330)
    html = page.html()
    for chart in ("Time and distance of every train", "Speed over distance of train 1", "Time chart of train 2"):
        assert f'aria-label="{chart}"' in html
    assert "2 km/h over the limit" in html
