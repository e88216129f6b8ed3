"""`decide`, steps 5 and 7: open doors, the platform's side and the manual release."""

import pytest

from tests.channel_b.cases import either_restart
from tests.channel_b.rig import (
    CLOSED,
    CUT,
    DRIVE,
    FRESH,
    GLIDE_CYCLES,
    LEFT,
    LEFT_DOORS,
    LINK_DOWN,
    MANUAL,
    PARKING,
    RIGHT,
    RIGHT_DOORS,
    RUN,
    SERVICE,
    TA,
    TB,
    TBN,
    TR,
    Rig,
    activated,
    outputs,
    running,
)


@pytest.mark.req("DOOR-2")
def test_open_doors_hold_a_standing_train_and_brake_a_moving_one():
    assert outputs(activated().open(CLOSED).run()) == (RUN, CUT | PARKING, "doors_open")
    assert outputs(running().open(CLOSED).run()) == (RUN, CUT | SERVICE, "doors_open")


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("position", "doors"), [(TR, LEFT_DOORS), (TA, LEFT_DOORS), (TB, 0), (TBN, 0)])
def test_the_platform_side_is_released_to_an_informed_train_in_passenger_service(position, doors):
    rig = activated(position=position, doors=1)
    assert (rig.last.permits, rig.last.status & MANUAL) == (RUN | doors, 0)
    assert rig.run(245).permits == RUN


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(
    ("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS), (LEFT | RIGHT, LEFT_DOORS | RIGHT_DOORS)]
)
def test_the_manual_release_works_at_standstill_and_shows(button, doors):
    rig = activated(doors=1).close(button)
    assert (rig.run().permits, rig.last.status & MANUAL) == (RUN | LEFT_DOORS | doors, MANUAL)
    assert rig.close(LINK_DOWN).run(245).permits == doors
    assert (rig.run(speed=61).permits, rig.last.status & MANUAL) == (0, 0)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("speed", "doors"), [(1000, LEFT_DOORS | RIGHT_DOORS), (1001, RIGHT_DOORS)])
def test_a_manual_release_serves_one_stop(speed, doors):
    rig = activated()
    rig.close(LEFT).run()
    rig.run(speed=100)
    rig.close(RIGHT).run(2, speed=speed)
    assert rig.run(GLIDE_CYCLES, speed=0).permits == RUN | doors


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS)])
def test_a_spent_release_works_again_once_let_go(button, doors):
    rig = activated().close(button)
    rig.run()
    rig.run(speed=2000)
    assert (rig.run(GLIDE_CYCLES, speed=0).permits, rig.last.status & MANUAL) == (RUN, 0)
    rig.open(button).run(speed=2000)
    rig.close(button).run(speed=2000)
    assert rig.run(GLIDE_CYCLES + 91, heard=FRESH, speed=0).permits == RUN | doors


@pytest.mark.req("DOOR-1")
def test_asking_for_traction_locks_the_doors_once_they_have_closed():
    rig = activated(doors=2).close(DRIVE)
    assert rig.open(CLOSED).run().permits == RUN  # still pulling
    assert rig.run().permits == RUN | RIGHT_DOORS
    assert rig.close(CLOSED).run().permits == RUN
    assert rig.open(CLOSED).run(speed=61).permits == RUN


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("button", "doors"), [(LEFT, LEFT_DOORS), (RIGHT, RIGHT_DOORS)])
@either_restart
def test_a_release_that_is_pressed_from_the_start_opens_nothing(restart, button, doors):
    rig = Rig(TR | CLOSED | button)
    for _ in range(2):
        assert rig.select(TR).run(101).permits == RUN
        rig.open(button).run()
        assert rig.close(button).run().permits == RUN | doors
        restart(rig)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("kmh", "doors"), [(60, 0), ("0p", LEFT_DOORS)])
def test_only_pulling_overrides_a_manual_release(kmh, doors):
    rig = activated(kmh, doors=2)
    assert rig.close(LEFT | DRIVE).run().permits == RUN | doors
    assert rig.open(DRIVE).run().permits == RUN | LEFT_DOORS | RIGHT_DOORS


@pytest.mark.req("DOOR-1")
def test_the_manual_release_needs_neither_a_platform_nor_a_traction_cut():
    assert outputs(activated(position=TBN).close(LEFT).run()) == (RUN | LEFT_DOORS, 0, "none")
