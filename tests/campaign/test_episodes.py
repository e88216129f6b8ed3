"""The platform's episodes suit every train. SOP under its highest step serves as the system."""

from random import Random

import pytest

from hil.campaign.episodes import Episodes
from hil.core.stock import stock_names
from tests.campaign.demands import failed_checks
from tests.support import SOP, run_rows, scenario

CHECK_OF_EPISODE = {"doors_open": "doors", "rollaway": "backwards rollback", "design_speed": "overspeed"}
STOCKS = [name if name == "regional" else pytest.param(name, marks=pytest.mark.long) for name in stock_names()]


def journey_of(stock, *episodes):
    author = Episodes(SOP, Random(stock), [stock])
    for episode in episodes:
        getattr(author, episode)()
    return author.journey(step=85)


@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.parametrize("episode", CHECK_OF_EPISODE)
def test_a_receiver_that_stops_protecting_fails_the_demand(episode, stock):
    journey = journey_of(stock, episode)
    assert failed_checks(journey, *journey.demands) & set(CHECK_OF_EPISODE[episode].split())


@pytest.mark.long
@pytest.mark.parametrize("stock", STOCKS)
def test_a_sound_receiver_passes_and_the_train_ends_at_rest(stock):
    journey = journey_of(stock, *CHECK_OF_EPISODE)
    result, rows = run_rows(scenario(**journey.tables))
    assert result.passed and not rows[-1].speed_kmh
    assert [row.t_s for row in rows if row.emergency_brake and not journey.calls_for(row.reason, row.t_s)] == []
    assert {"doors_open", "at_limit"} <= {row.reason for row in rows}
