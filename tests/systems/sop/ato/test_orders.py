import pytest

from hil.bench.session import Session
from hil.errors import InputError
from tests.support import run_rows, scenario

NEAR_MILL = {"track": "riverside", "start_m": 500.0, "dwell_s": 5.0}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"correction_s": 7}, "correction_s: should be a multiple of 5"),
        ({"correction_s": 305}, "correction_s: should be less than or equal to 300"),
        ({"ato_cap_kmh": 45}, "45 is not a cap; use one of: 20, 30"),
        ({"ato_cap_kmh": [40]}, "is not a cap"),
        ({"ato": "frozn"}, 'did you mean "frozen"'),
        ({"hold": ["Mil"]}, 'hold: "Mil" is not on the line; did you mean "Mill"'),
        ({"skip": ["park"]}, 'skip: "park" is a terminus'),
    ],
)
def test_a_bad_order_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Session(scenario(line=NEAR_MILL, start=keys), "cpython")


def test_orders_need_a_line():
    with pytest.raises(InputError, match=r"recall: needs a \[line\]"):
        scenario(start={"recall": True})


@pytest.mark.long
@pytest.mark.req("WAY-6")
@pytest.mark.parametrize(("withdrawn_s", "calls"), [(10.0, 1), (24.0, 0)])
def test_a_skip_that_is_withdrawn_too_late_still_holds(withdrawn_s, calls):
    start, events = {"driver": "ato", "skip": ["mill"]}, [{"at_s": withdrawn_s, "skip": []}]
    _, rows = run_rows(scenario(duration_s=46.0, line=NEAR_MILL, start=start, event=events))
    assert rows[-1].calls == calls and rows[-1].position_m > 799.8
    assert not any(row.service_brake for row in rows)


@pytest.mark.long
@pytest.mark.req("WAY-6")
def test_an_order_can_be_for_one_train():
    line = NEAR_MILL | {"start_m": 650.0, "trains": 2, "headway_s": 10.0}
    _, rows = run_rows(
        scenario(
            duration_s=75.0, line=line, start={"driver": "ato"}, event=[{"at_s": 0.0, "train": 1, "skip": ["Mill"]}]
        )
    )
    assert {row.train: row.calls for row in rows} == {1: 0, 2: 1}
