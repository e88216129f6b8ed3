"""What the campaign does whatever the system: batches, forks, tables and bad input."""

import os

import pytest

from hil.campaign import summary
from hil.campaign.fork import in_a_fork
from hil.campaign.plan import SEEDS_PER_JOURNEY, by_journey
from hil.campaign.runs import HARMLESS, Outcome
from tests.support import atp


@pytest.mark.parametrize("seeds", [range(0), range(7, 8), range(40, 160), range(3, 400, 70)])
def test_batches_hold_each_seed_once_and_one_journey_each(seeds):
    batches = by_journey(seeds)
    assert [seed for batch in batches for seed in batch] == list(seeds)
    assert [len({seed // SEEDS_PER_JOURNEY for seed in batch}) for batch in batches] == [1] * len(batches)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--control", "one-chanel"), "one-channel"),
        (("--system", "spo"), "sop"),
        (("-o", "no/such/folder.csv"), "cannot write"),
        pytest.param(("--tx", "popen//python=/no/such/python"), "made 0 of 200 runs", marks=pytest.mark.long),
    ],
)
@pytest.mark.long
def test_bad_input_gets_one_message(arguments, cause, tmp_path):
    result = atp("campaign", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr


def test_detection_times_are_ranked_and_leave_out_the_unnoticed():
    times = [None, *(cycle / 50 for cycle in range(200, 0, -1))]
    made = [Outcome(0, "tachometer", "", "", HARMLESS, time, "", "", 0) for time in times]
    assert summary.detection(made) == [200, "2.00 s", "3.60 s", "3.96 s", "4.00 s"]
    assert summary.detection(made[:1]) == [0, "", "", "", ""]


def test_a_fork_reports_an_exception_a_death_and_an_endless_loop():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        in_a_fork(lambda: 1 // 0)
    with pytest.raises(RuntimeError, match="status 3"):
        in_a_fork(lambda: os._exit(3))
    with pytest.raises(TimeoutError):
        in_a_fork(lambda: any(False for _ in iter(int, 1)), cpu_limit_s=0.02)
