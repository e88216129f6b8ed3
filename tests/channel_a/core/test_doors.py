"""When the doors are unlocked, and what open doors do to the train."""

import pytest

from tests.channel_a.encoder import short_step, step, thrice
from tests.channel_a.rig import (
    CUT,
    FREE,
    GLIDE,
    LEFT,
    MANUAL,
    PARKING,
    RIGHT,
    RUN,
    SERVICE,
    TA,
    TB,
    TBN,
    TN,
    TR,
    activated_train,
)


@pytest.mark.req("DOOR-2")
def test_open_doors_hold_a_standing_train_and_brake_a_moving_one():
    train = activated_train()
    assert train.run(closed=False)[:4] == (RUN, CUT | PARKING, 0, "doors_open")
    assert train.run(speed=61)[:4] == (RUN, CUT | SERVICE, 0, "doors_open")
    assert train.run(closed=True)[:4] == FREE


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize("encode", [step, short_step])
@pytest.mark.parametrize(("doors", "sides"), [(0, 0), (1, LEFT), (2, RIGHT), (3, LEFT | RIGHT)])
def test_the_platform_side_is_released_at_standstill(encode, doors, sides):
    train = activated_train()
    decision = train.run(heard=thrice(encode(7, 35, doors=doors)))
    assert (decision.permits, decision.status & MANUAL) == (RUN | sides, 0)
    assert train.run(speed=61).permits == RUN


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("switch", "sides"), [(TR, LEFT), (TA, LEFT), (TB, 0), (TBN, 0)])
def test_the_loop_releases_doors_only_in_tr_and_ta_but_the_manual_release_always(switch, sides):
    train = activated_train(switch=switch, doors=1)
    assert train.run().permits == RUN | sides
    for manual, side in (1, LEFT), (2, RIGHT):
        decision = train.run(manual=manual)
        assert (decision.permits, decision.status & MANUAL) == (RUN | sides | side, MANUAL)


@pytest.mark.req("DOOR-1")
def test_stale_information_releases_no_doors():
    assert activated_train(doors=3).run(245, heard=0).permits == RUN


@pytest.mark.req("DOOR-1")
def test_doors_lock_when_they_are_closed_and_traction_is_asked_for():
    train = activated_train(doors=1)
    train.run(closed=False)
    assert train.run(drive=True, manual=2).permits == RUN | LEFT | RIGHT
    assert train.run(closed=True).permits == RUN | RIGHT  # traction was still cut
    decision = train.run()
    assert (decision.permits, decision.status & MANUAL) == (RUN, 0)


@pytest.mark.req("DOOR-1")
def test_of_the_faults_at_standstill_only_a_relay_fault_locks_the_doors():
    train = activated_train(doors=1)
    assert train.run(link_down=True).permits == LEFT
    assert train.run(15, read_back=7, manual=3).permits == 0


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("speed", "sides"), [(60, LEFT), (61, 0)])
def test_a_train_that_has_moved_needs_the_loops_word_again(speed, sides):
    train = activated_train(doors=1)
    train.run(heard=0, speed=speed)
    assert train.run(10, speed=0).permits == RUN | sides


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize(("manual", "side"), [(1, LEFT), (2, RIGHT)])
@pytest.mark.parametrize(("speed", "spent"), [(1000, False), (1001, True)])
def test_a_manual_release_serves_one_stop(manual, side, speed, spent):
    train = activated_train()
    for _ in range(2):
        assert train.run(2, manual=manual).permits == RUN | side
        train.run(2, speed=speed, manual=3)
        assert train.run(GLIDE, speed=0).permits == RUN | (LEFT | RIGHT) ^ side * spent
        train.run(manual=0)


@pytest.mark.req("DOOR-1")
def test_a_spent_release_is_not_shown_and_does_not_hold_back_the_loops_side():
    train = activated_train(doors=1)
    train.run(manual=1)
    train.run(speed=1001)
    decision = train.run(GLIDE, speed=0)
    assert (decision.permits, decision.status & MANUAL) == (RUN | LEFT, 0)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize("unused", [{"drive": True}, {"test_button": True}])
def test_a_manual_release_that_unlocked_nothing_is_not_spent(unused):
    train = activated_train()
    train.run(manual=1)
    train.run(manual=0)
    assert not train.run(manual=1, **unused).permits & LEFT
    train.run(speed=1001, drive=False)
    assert train.run(GLIDE + 90, speed=0).permits == RUN | LEFT


@pytest.mark.parametrize("restart", [lambda train: train.hold(), lambda train: train.run(switch=TN)])
def test_after_a_restart_a_manual_release_must_first_be_seen_up(restart):
    train = activated_train()
    train.run(manual=3)
    restart(train)
    train.run(switch=TR)
    assert train.run(100).permits == RUN
    train.run(manual=1)
    assert train.run(manual=3).permits == RUN | RIGHT
