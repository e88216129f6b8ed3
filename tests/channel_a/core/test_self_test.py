import pytest

from tests.channel_a.rig import CUT, LEFT, PARKING, READY, RIGHT, RUN, SERVICE, TEST_DUE, Train, activated_train

pytestmark = pytest.mark.req("SUP-11", "CMP-3")
STAGES = [(0, 0), (1, 0), (1, 1), (1, 0), (1, 2), (1, 0), (1, 4), (1, 0), (1, 8)]  # permits, withhold
READ_BACK = [0, 1, 0, 1, 0, 1, 0, 1, 0]
DAY_CYCLES = 24 * 3600 * 50


def sees_whole_test(train):
    for permits, withhold in STAGES:
        for _ in range(10):
            decision = train.run()
            assert decision[:4] == (permits, CUT | SERVICE | PARKING, withhold, "self_test")
            assert not decision.status & (READY | TEST_DUE)
    decision = train.run()
    return decision.permits & RUN and decision.withhold == 0 and decision.status & (READY | TEST_DUE) == READY


def test_after_power_up_the_train_is_braked_until_the_test_has_passed():
    train = Train(manual=3, test_button=True)
    for _ in range(9):
        assert train.run()[:4] == (0, CUT | SERVICE, 0, "restart")
    assert sees_whole_test(train)
    assert train.run().status & READY


@pytest.mark.parametrize("stage", range(9))
@pytest.mark.parametrize("relay", [RUN, LEFT, RIGHT])
def test_a_wrong_contact_at_the_end_of_any_stage_fails_the_test_for_good(stage, relay):
    train = Train(confirmed=True)
    train.run(9 + 10 * stage)
    assert train.run(9, read_back=READ_BACK[stage] ^ relay).reason == "self_test"
    assert train.run()[:4] == (0, CUT | SERVICE | PARKING, 0, "relay_fault")
    decision = train.run(15, read_back=None)
    assert (decision.permits, decision.reason, decision.status & READY) == (0, "relay_fault", 0)


@pytest.mark.parametrize(("upset", "cycles_to_recover"), [({"link_down": True}, 0), ({"speed": 61}, 9)])
def test_a_fault_or_movement_starts_the_test_again(upset, cycles_to_recover):
    train = Train(confirmed=True)
    assert train.run(35).withhold == 1
    decision = train.run(**upset)
    assert (decision.permits, decision.withhold) == (0, 0)
    train.now.link_down, train.now.speed = False, 0
    for _ in range(cycles_to_recover):
        train.run()
    assert sees_whole_test(train)


def test_a_fresh_press_at_standstill_repeats_the_test():
    train = activated_train()
    assert train.run(speed=61, test_button=True).status & READY
    assert train.run(20, speed=0).status & READY
    train.run(test_button=False)
    train.now.test_button = True
    assert sees_whole_test(train)


def test_a_press_during_a_fault_calls_for_the_whole_test_once_the_fault_has_gone():
    train = activated_train()
    assert not train.run(test_button=True, link_down=True).status & READY
    train.now.link_down = False
    assert sees_whole_test(train)


def test_a_press_during_the_test_does_not_prolong_it():
    train = Train()
    train.run(50)
    assert train.run(50, test_button=True).status & READY


def test_a_due_test_does_not_make_a_failed_channel_ready():
    train = activated_train()
    train.channel._self_test.age_cycles = DAY_CYCLES - 1
    assert train.run(condemned=3).status & (READY | TEST_DUE) == TEST_DUE


def test_a_test_is_due_after_24_hours_and_the_train_runs_on():
    train = activated_train()
    train.run(test_button=True)
    train.run(89, test_button=False)
    train.channel._self_test.age_cycles += DAY_CYCLES - 10  # in place of a day's running
    assert not train.run(9).status & TEST_DUE
    for _ in range(3):
        decision = train.run()
        assert (decision.orders, decision.status & (READY | TEST_DUE)) == (0, READY | TEST_DUE)
    train.now.test_button = True
    assert sees_whole_test(train)


@pytest.mark.parametrize("doors", [0, 3])
@pytest.mark.parametrize("relay", [RUN, LEFT, RIGHT])
def test_a_relay_that_differs_for_15_cycles_in_a_row_is_a_fault(doors, relay):
    train = activated_train(doors=doors)
    permits = train.run().permits
    train.run(14, read_back=permits ^ relay)
    train.run(read_back=permits)
    assert train.run(14, read_back=permits ^ relay).permits == permits
    assert train.run().reason == "relay_fault"
    decision = train.run(20, read_back=None)
    assert (decision.permits, decision.status & READY) == (0, 0)


def test_each_relay_has_its_own_count():
    train = activated_train()
    for relay in (RUN, LEFT, RIGHT) * 2:
        assert train.run(14, read_back=RUN ^ relay).permits == RUN


@pytest.mark.parametrize("relay", [RUN, LEFT, RIGHT])
def test_a_test_clears_the_counts(relay):
    train = activated_train()
    train.run(14, read_back=RUN ^ relay)
    train.run(90, read_back=None, test_button=True)
    assert train.run(14, read_back=RUN ^ relay).permits == RUN
    assert train.run().reason == "relay_fault"
