"""What the hunt does whatever the system."""

import pytest

from hil.hunt.judge import FINISHED, NEEDLESS, UNSAFE
from hil.hunt.runs import Outcome
from hil.hunt.shrink import first_of_each_kind
from tests.support import atp


def test_only_the_first_findings_of_each_kind_are_shrunk():
    verdicts = [NEEDLESS, NEEDLESS, NEEDLESS, FINISHED, UNSAFE]
    outcomes = [Outcome(seed, verdict, "check", "", "", 1) for seed, verdict in enumerate(verdicts)]
    assert [each.seed for each in first_of_each_kind(outcomes)] == [4, 0, 1]


@pytest.mark.long
@pytest.mark.parametrize(("arguments", "cause"), [(("--system", "spo"), "sop"), (("-o", "no/such"), "cannot write")])
def test_bad_input_gets_one_message(arguments, cause, tmp_path):
    result = atp("hunt", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr
