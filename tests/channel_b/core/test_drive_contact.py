"""`decide`, step 4: a drive contact that is stuck."""

import pytest

from tests.channel_b.cases import either_restart
from tests.channel_b.encoder import step, word
from tests.channel_b.rig import CLOSED, CONFIRMED, DRIVE, HOME, LEFT_DOORS, RUN, TR, activated, outputs


def drive_is_believed(decision):
    return not decision.permits & LEFT_DOORS


@pytest.mark.req("SUP-5", "DOOR-1")
def test_a_drive_contact_that_leaves_the_brake_on_for_100_cycles_counts_as_open_until_it_opens():
    rig = activated(doors=1)
    for _ in range(2):
        assert drive_is_believed(rig.close(DRIVE | CONFIRMED).run(99))
        assert not drive_is_believed(rig.run())
        assert not drive_is_believed(rig.open(CONFIRMED).run(200, heard=word(step(HOME, 60, doors=1))))
        rig.open(DRIVE).run()


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("cycles", "reason"), [(99, "none"), (100, "rollaway")])
def test_a_stuck_drive_contact_does_not_hide_rolling_away(cycles, reason):
    rig = activated()
    rig.close(DRIVE | CONFIRMED).run(cycles)
    assert rig.open(CONFIRMED).run(moved=500_000).reason == reason
    assert rig.run(5, moved=0).reason == reason


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(
    ("pause", "cycles"),
    [
        ({"contacts": TR | CLOSED | CONFIRMED}, 100),
        ({"contacts": TR | CLOSED | DRIVE}, 100),
        ({"contacts": TR | CONFIRMED | DRIVE}, 101),  # open doors cut traction
        ({"speed": 61}, 109),
    ],
)
def test_a_stuck_drive_contact_takes_standstill_a_confirmed_brake_and_no_cut_throughout(pause, cycles):
    rig, heard = activated(doors=1), word(step(HOME, 60, doors=1))
    rig.close(DRIVE | CONFIRMED).run(98)
    rig.run(**pause)
    assert drive_is_believed(rig.run(cycles - 1, heard=heard, speed=0, contacts=TR | CLOSED | CONFIRMED | DRIVE))
    assert not drive_is_believed(rig.run())


@pytest.mark.req("SUP-5", "CMP-5")
@either_restart
def test_a_restart_forgets_a_stuck_drive_contact(restart):
    rig = activated(doors=1)
    rig.close(DRIVE | CONFIRMED).run(100)
    restart(rig)
    decision = rig.select(TR).run(110, heard=word(step(HOME, 60, doors=1)))
    assert outputs(decision) == (RUN, 0, "none")
