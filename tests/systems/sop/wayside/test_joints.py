"""SUP-4's 25 m, wherever they lie about a joint."""

import pytest

from hil.bench.session import Session
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.keys import Keys
from hil.systems.sop.metro import ANTENNA_M
from tests.systems.sop.wayside.helpers import plain_line, scenario

pytestmark = pytest.mark.req("SUP-4", "ACT-2")


def losses(kmh, block_m, format, offsets_m, seed=0):
    """Where the limit is lost, with one gap at each offset from a joint and a clear block or more between them."""
    every_m = block_m * -(-120 // block_m)
    first_m = block_m * -(-(kmh * kmh // 12 + 60) // block_m)
    starts_m = [first_m + n * every_m + offset_m for n, offset_m in enumerate(offsets_m)]
    length_m = starts_m[-1] + 1200
    line = plain_line(length_m, boundaries_m=list(range(-10 * block_m, int(length_m) + 600, block_m)), format=format)
    keys = scenario(start={"driver": kmh}, seed=seed, train={"wheel_error_percent": -1.5})
    lost_m, end_m = [], starts_m[-1] + 100
    with Session(keys, "cpython", world=LineWorld(keys, line)) as session:
        while (row := session.step()[0]).position_m < end_m and not lost_m:
            if starts_m and row.position_m - ANTENNA_M >= starts_m[0]:
                assert row.speed_kmh > kmh - 3
                session.apply(Keys(gap_m=25))
                starts_m.pop(0)
            if row.permitted_kmh < kmh:
                lost_m.append(row.position_m)
    return lost_m


@pytest.mark.long
@pytest.mark.parametrize(("kmh", "block_m", "format"), [(84, 30, "sop3"), (84, 45, "sop2w"), (25, 120, "sop3")])
def test_a_gap_about_a_joint_is_ridden_through(kmh, block_m, format):
    assert losses(kmh, block_m, format, (-24, -10, 0, 2, 7, 12)) == []


@pytest.mark.slow
@pytest.mark.parametrize("block_m", [30, 37, 45, 60])
@pytest.mark.parametrize(("kmh", "format"), [(84, "sop3"), (84, "sop2w"), (60, "sop3"), (35, "sop3")])
def test_a_gap_at_every_metre_about_a_joint_is_ridden_through(kmh, block_m, format):
    assert losses(kmh, block_m, format, range(-26, 30)) == []
