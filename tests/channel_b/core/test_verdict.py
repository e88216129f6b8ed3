"""`decide`, step 3: what each part of a system's verdict does, and what a system need not provide."""

from array import array

import pytest

from channel_b.core.channel import Core
from tests.channel_b.rig import (
    BLIND,
    CLOSED,
    CONFIRMED,
    CUT,
    DRIVE,
    LEFT,
    LINK_DOWN,
    PARKING,
    READY,
    RUBBISH,
    RUN,
    SERVICE,
    STANDSTILL,
    TEST,
)
from tests.channel_b.stand_in import Train

pytestmark = pytest.mark.req("SYS-1")


@pytest.mark.req("SYS-2")
def test_a_system_that_says_nothing_gets_every_word_written_and_no_speed():
    channel, mine, decision = Core(800, 800, 800, 80, 90), array("i", [RUBBISH] * 7), array("i", [RUBBISH] * 8)
    channel.restore(0x1FFFFF)
    channel.measure(array("i", [20000, 5, 6, 0, 0, 0, 1, 1, 1, CLOSED]), mine)
    channel.decide(mine, mine, decision)
    assert list(mine) == [0, 0, 0, 0, CLOSED, 0, 0]
    assert list(decision) == [0, CUT | SERVICE, 0, 9, 0, 0, 0, 0]


@pytest.mark.req("ODO-4")
def test_a_system_sees_no_standstill_before_the_first_decision():
    class Watcher(Core):
        def sense(self, inputs, mine):
            mine[2], mine[3] = self.agreed.standstill, 0
            return 0

    mine = array("i", [RUBBISH] * 7)
    Watcher(800, 800, 800, 80, 90).measure(array("i", [20000, 0, 0, 0, 0, 0, 1, 1, 1, CLOSED]), mine)
    assert mine[2] == 0


def test_the_systems_bits_of_the_memory_word_and_the_status_are_passed_on():
    train = Train().say(status=4 | 8 | 32 | 1024)
    assert train.measure(memory=0x11FFFFF)[6] == 0x11FFFFF
    assert train.run().status == 4 | 8 | 32 | 1024 | READY | STANDSTILL


def test_a_verdict_stands_until_a_hold_clears_it():
    train = Train().say(mode=7, limit_kmh=50, backwards=1, service=1, demand=3, sides=3, fault=20)
    train.say(refusal=21, restriction=22, status=4).run()
    train.channel.parts.clear()
    assert train.run() == (6, CUT | SERVICE | PARKING, 0, 20, 7, 0, 50, 4 | READY | STANDSTILL, 0)
    assert train.hold() == (0, CUT | SERVICE, 0, 9, 0, 0, 0, 0, 0)
    assert set(vars(train.channel.verdict).values()) == {0}


@pytest.mark.parametrize("mode", [0, 2, 3, 7])
def test_any_mode_but_isolated_is_only_shown(mode):
    assert Train().say(mode=mode).run() == (RUN, 0, 0, 0, mode, 0, 100, READY | STANDSTILL, 0)


def test_an_isolated_channel_only_watches_and_afterwards_tests_itself():
    train = Train().say(mode=1, service=1, sides=3, fault=20, refusal=21, restriction=22, status=8)
    assert train.run(contacts=LEFT | LINK_DOWN, speed=60) == (0, 0, 0, 0, 1, 60, 0, 8 | STANDSTILL, 0)
    train.say(mode=2, service=0, fault=0)
    assert train.run(90, contacts=CLOSED, speed=0).reason == 10
    assert train.run().reason == 0


@pytest.mark.req("SUP-6")
@pytest.mark.parametrize(
    ("design", "asked", "limit"), [(20, 21, 20), (350, 349, 349), (350, 350, 350), (350, 351, 350), (90, 1 << 29, 90)]
)
def test_the_limit_is_lowered_to_the_design_speed(design, asked, limit):
    train, limit_mm_s = Train(design).say(limit_kmh=asked), limit * 2500 // 9
    decisions = [train.run(speed=limit_mm_s + above) for above in (-1, 0, 555, 556)]
    assert [(decision.orders, decision.reason) for decision in decisions] == [(0, 0), (CUT, 19), (CUT, 19), (3, 18)]
    assert {decision.limit for decision in decisions} == {limit}


@pytest.mark.req("SUP-5")
@pytest.mark.parametrize(("backwards", "wrong_way"), [(False, -1), (True, 1)])
def test_backwards_says_which_way_is_reversing(backwards, wrong_way):
    train = Train().say(backwards=backwards)
    assert train.run(contacts=CLOSED | DRIVE, speed=5000, moved=-wrong_way * 4_000_000).reason == 0
    assert train.run(moved=wrong_way * 499_999).reason == 0
    assert train.run(moved=wrong_way).reason == 8


def test_service_brakes_at_any_speed_and_is_not_latched():
    train = Train()
    assert train.say(service=True).run()[:4] == (RUN, CUT | SERVICE, 0, 19)
    assert train.say(service=False).run()[:4] == (RUN, 0, 0, 0)


@pytest.mark.req("DOOR-1")
@pytest.mark.parametrize("sides", range(4))
def test_the_sides_open_at_standstill_unless_traction_is_asked_for_behind_closed_doors(sides):
    train = Train().say(sides=sides)
    assert train.run().permits == RUN | sides << 1
    assert train.run(contacts=CLOSED | DRIVE).permits == RUN
    assert train.run(contacts=DRIVE).permits == RUN  # still pulling
    assert train.run().permits == RUN | sides << 1
    assert train.run(contacts=CLOSED, speed=61).permits == RUN


def test_a_fault_brings_the_emergency_brake_and_is_not_latched():
    train = Train()
    assert train.say(fault=31).run(speed=5000)[:4] == (0, CUT | SERVICE, 0, 31)
    assert train.say(fault=0).run()[:4] == (RUN, 0, 0, 0)


@pytest.mark.req("SUP-11")
def test_a_fault_keeps_the_self_test_from_starting():
    train = Train(tested=False)
    assert train.say(fault=4).run(120)[:4] == (0, CUT | SERVICE | PARKING, 0, 4)
    assert train.say(fault=0).cycles_until(lambda decision: decision.status & READY) == 91


def test_a_refusal_and_a_restriction_cut_nothing_by_themselves():
    assert Train().say(refusal=21, restriction=22).run()[:4] == (RUN, 0, 0, 0)


def test_the_systems_reasons_have_their_places_among_the_cores():
    train = Train().say(limit_kmh=0)
    assert train.run(speed=60).reason == 19
    assert train.run(speed=556).reason == 18
    assert train.say(restriction=22).run().reason == 22
    assert train.run(contacts=0).reason == 12
    assert train.say(refusal=21).run().reason == 21
    train.run(100, contacts=CONFIRMED, speed=0)
    assert train.run(contacts=TEST).reason == 10
    assert train.run(149).reason == 5
    assert train.say(fault=20).run().reason == 20
    assert train.run(contacts=LINK_DOWN).reason == 3
    assert train.run(flags=BLIND).reason == 1
