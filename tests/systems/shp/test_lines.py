"""Any train on any line: a careful driver is never braked, and the ready-made searches run."""

import tomllib

import pytest

from hil.bundled import LINES
from hil.core.stock import stock_names
from tests.support import atp, run_rows, scenario

IN_CI = {("freight", "riverside"), *((stock, "open-line") for stock in stock_names() if stock != "freight")}
OUTCOMES = [{"outcome": "finishes"}, {"outcome": "nothing-needless"}]


@pytest.mark.req("SHP-1", "SHP-9")
@pytest.mark.parametrize(
    ("stock", "track"),
    [
        pytest.param(stock, track, marks=pytest.mark.long if (stock, track) in IN_CI else pytest.mark.slow)
        for stock in stock_names()
        for track in sorted(path.stem for path in LINES.glob("*.toml"))
    ],
)
def test_a_careful_driver_finishes(stock, track):
    line = {"track": track, "dwell_s": 10}
    can_start_full = (stock, track) != ("freight", "old-town")  # there it stands half on a climb of 30 per mille
    train = {"stock": stock, "load": int(can_start_full)}
    case = scenario(system="shp", train=train, line=line, start={"driver": "careful"}, expect=OUTCOMES)
    result, rows = run_rows(case)
    assert result.passed and not result.left_to_driver
    assert not any(row.horn or row.speed_kmh < 0 for row in rows)
    assert rows[-1].calls == len(tomllib.loads((LINES / f"{track}.toml").read_text())["station"]) - 1


@pytest.mark.long
@pytest.mark.req("SHP-9")
@pytest.mark.parametrize("error_percent", [-1.5, 1.5])
def test_a_careful_driver_keeps_under_350_kmh_with_worn_wheels(error_percent):
    train, start = {"stock": "high-speed", "wheel_error_percent": error_percent}, {"gradient_permil": -40}
    _, rows = run_rows(scenario(system="shp", duration_s=150, train=train, start=start | {"driver": "careful"}))
    assert rows[-1].speed_kmh > 340 and not any(row.traction_cut for row in rows)


@pytest.mark.long
@pytest.mark.parametrize("search", ["hunt", "campaign"])
def test_a_short_search_finds_nothing(search, tmp_path):
    done = atp(search, "--system", "shp", "--runs", 4, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
