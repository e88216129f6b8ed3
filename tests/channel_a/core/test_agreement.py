import pytest

from tests.channel_a.rig import (
    CUT,
    GLIDE,
    P20,
    READY,
    SERVICE,
    STANDSTILL,
    Train,
    decide,
    measure,
    ready_train,
    running_train,
)

pytestmark = pytest.mark.req("ODO-3")


@pytest.mark.parametrize(("mine", "theirs"), [(100, 101), (101, 100)])
def test_the_greater_speed_counts(mine, theirs):
    assert Train().run(speed=mine, theirs={"speed": theirs}).speed == 101


@pytest.mark.parametrize(
    ("mine", "theirs", "rolls"), [(999999, 0, False), (1, 999999, True), (-999998, 0, False), (0, -999999, True)]
)
def test_the_way_is_the_mean_rounded_down(mine, theirs, rolls):
    assert (ready_train().run(moved=mine, theirs={"moved": theirs}).reason == "rollaway") == rolls


@pytest.mark.req("CMP-7")
def test_a_contact_changes_only_when_both_have_seen_it():
    channel = Train().channel
    up, down = (measure(channel, contacts=1 << 5 | p20) for p20 in (0, 1))
    pairs = [(up, up), (up, down), (down, up), (down, down), (up, down), (down, up), (up, up)]
    assert [decide(channel, *pair).status & P20 for pair in pairs] == [0, 0, 0, P20, P20, P20, 0]


def test_agreed_contacts_start_open():
    train = Train()
    for _ in "power-up", "hold":
        assert train.run(theirs={"contacts": 0}).mode == 0
        assert train.run().mode == 2
        train.hold()


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("mine", range(8))
@pytest.mark.parametrize("theirs", [0, 1, 6])
def test_the_condemned_are_united_and_two_of_them_stop_the_train(mine, theirs):
    train, union = ready_train(), mine | theirs
    decision = train.run(condemned=mine, theirs={"condemned": theirs})
    assert measure(train.channel).condemned == union
    if union.bit_count() < 2:
        assert (decision.permits, decision.status) == (1, 128 * union | READY | STANDSTILL)
    else:
        assert (decision.permits, decision.status, decision.reason) == (0, 128 * union, "odometry")


def test_standstill_is_ten_cycles_at_60_or_less():
    train = Train()
    for interrupt in lambda: None, lambda: train.run(speed=61), train.hold:
        interrupt()
        assert not train.run(9, speed=60).status & STANDSTILL
        assert train.run().status & STANDSTILL
        assert train.run(3).status & STANDSTILL


def cycles_to_standstill(train, speed=0):
    return next(cycle for cycle in range(1, 300) if train.run(speed=speed).status & STANDSTILL)


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize("creep", [0, 60])
@pytest.mark.parametrize(
    ("speed", "cycles"),
    [
        (61, 10),
        (170, 10),
        (171, 11),
        (175, 11),
        (176, 12),
        (995, 175),
        (996, 176),
        (1000, 176),
        (1001, 176),
        (30000, 176),
    ],
)
def test_after_a_dead_stop_the_glide_falls_by_5_from_at_most_1000_to_120(speed, cycles, creep):
    train = Train()
    train.run(speed=speed)
    assert cycles_to_standstill(train, creep) == cycles


@pytest.mark.req("ODO-4")
@pytest.mark.parametrize(
    ("start", "then", "cycles"),
    [(1000, 200, 175), (1000, 201, 172), (999, 201, 171), (1001, 1000, 176), (999, 975, 171), (999, 976, 172)],
)
def test_above_200_the_glide_falls_by_24_but_not_under_the_speed(start, then, cycles):
    train = Train()
    train.run(speed=start)
    train.run(speed=then)
    assert cycles_to_standstill(train) == cycles


@pytest.mark.req("ODO-4")
def test_a_train_that_slows_as_fast_as_the_glide_falls_waits_only_for_the_counter():
    train = Train()
    for speed in *range(1496, 200, -24), *range(200, 60, -5):
        train.run(speed=speed)
    assert cycles_to_standstill(train) == 10


@pytest.mark.req("ODO-4")
def test_the_glide_follows_the_agreed_speed():
    train = Train()
    train.run(theirs={"speed": 1000})
    assert cycles_to_standstill(train) == GLIDE


def test_a_hold_forgets_the_glide():
    train = running_train(5000)
    train.hold()
    assert cycles_to_standstill(train) == 10


@pytest.mark.req("CMP-5")
def test_a_hold_permits_nothing_and_the_train_is_braked_to_standstill():
    train = running_train(5000)
    assert train.hold() == (0, CUT | SERVICE, 0, "restart", 0, 0, 0, 0, -1, -1, -1, -1, -1, 0)
    assert train.memory() == (7, 1, 0, -1)
    decision = train.run(120)
    assert (decision.permits, decision.reason) == (0, "restart")
    assert train.run(GLIDE + 90, speed=0).status & READY


def test_only_three_bits_of_the_condemned_count():
    assert ready_train().run(theirs={"condemned": 9}).status == 128 | READY | STANDSTILL
