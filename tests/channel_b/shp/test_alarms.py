"""The three alarms, and the button that answers them."""

import pytest

from tests.channel_b.shp.cab import (
    AT_SPEED,
    BUTTON,
    BUTTON_HELD,
    CREEP,
    HORN,
    MAGNET,
    MAGNET_LAMP,
    VIGILANCE,
    VIGILANCE_LAMP,
    WAITING,
    prompt_due_in,
    ready,
    shown,
)

BOTH_LAMPS = MAGNET_LAMP | VIGILANCE_LAMP


@pytest.mark.req("SHP-1", "SHP-2")
def test_a_magnet_brings_the_lamp_the_horn_and_the_brake():
    cab = ready()
    assert cab.changes(300, speed=CREEP, dips=1) == {
        1: (MAGNET_LAMP, 0),
        126: (MAGNET_LAMP | HORN, 0),
        226: (MAGNET_LAMP | HORN, MAGNET),
    }
    assert cab.run()[:2] == (0, 3)


@pytest.mark.req("SHP-2")
def test_a_second_magnet_wins_no_time():
    cab = ready()
    cab.run(200, speed=CREEP, dips=1)
    assert cab.changes(30, dips=2) == {1: (MAGNET_LAMP | HORN, 0), 26: (MAGNET_LAMP | HORN, MAGNET)}


@pytest.mark.req("SHP-2")
@pytest.mark.parametrize(("cycles", "reason"), [(223, 0), (224, MAGNET)])
def test_the_last_moment_to_answer_a_magnet(cycles, reason):
    cab = ready()
    cab.run(cycles, speed=CREEP, dips=1)
    assert shown(cab.press()) == (0, reason)


@pytest.mark.req("SHP-2")
def test_the_button_counts_after_three_cycles_in_a_row():
    cab = ready()
    cab.magnet()
    cab.run(5)  # from now on a press could answer it
    for _ in range(3):
        assert cab.close(BUTTON).run(2).prompts == MAGNET_LAMP
        assert cab.open(BUTTON).run().prompts == MAGNET_LAMP
    assert cab.close(BUTTON).changes(4) == {1: (MAGNET_LAMP, 0), 3: (0, 0)}


@pytest.mark.req("SHP-4")
@pytest.mark.parametrize("down_for", [2, 3, 20])
def test_a_press_from_before_the_magnet_does_not_answer_it(down_for):
    cab = ready()
    cab.close(BUTTON).run(down_for)
    assert cab.magnet().prompts == MAGNET_LAMP
    assert cab.let_go().prompts == MAGNET_LAMP
    assert cab.press().prompts == 0


@pytest.mark.req("SHP-2", "SHP-4")
@pytest.mark.parametrize("earlier_magnet", [False, True])
@pytest.mark.parametrize(("counts_after", "prompts"), [(1, MAGNET_LAMP), (5, MAGNET_LAMP), (6, 0), (7, 0)])
def test_a_press_answers_only_after_five_cycles_without_a_magnet(earlier_magnet, counts_after, prompts):
    cab = ready()
    cab.run(20, dips=int(earlier_magnet))
    for cycle in range(-2, counts_after + 1):
        if cycle == counts_after - 2:
            cab.close(BUTTON)
        decision = cab.run() if cycle else cab.magnet()
    assert decision.prompts == prompts
    assert cab.run(10).prompts == prompts
    assert cab.let_go().prompts == prompts
    assert cab.press().prompts == 0


@pytest.mark.req("SHP-2", "SHP-4")
def test_a_press_that_comes_too_soon_after_a_second_magnet_wins_no_time():
    cab = ready()
    cab.run(200, speed=CREEP, dips=1)
    cab.magnet()
    assert cab.close(BUTTON).changes(30) == {1: (MAGNET_LAMP | HORN, 0), 25: (MAGNET_LAMP | HORN, MAGNET)}


@pytest.mark.req("SHP-3")
def test_a_minute_at_speed_brings_the_lamp_the_horn_and_the_brake():
    assert prompt_due_in(10).changes(300) == {
        1: (0, 0),
        10: (VIGILANCE_LAMP, 0),
        160: (VIGILANCE_LAMP | HORN, 0),
        260: (VIGILANCE_LAMP | HORN, VIGILANCE),
    }


@pytest.mark.req("SHP-3")
def test_the_minute_stands_still_under_a_tenth_of_the_design_speed_but_a_prompt_runs_on():
    cab = prompt_due_in(1)
    assert cab.run(20, speed=AT_SPEED - 1).prompts == 0
    assert cab.run(speed=AT_SPEED).prompts == VIGILANCE_LAMP
    assert cab.changes(250, speed=0) == {
        1: (VIGILANCE_LAMP, 0),
        150: (VIGILANCE_LAMP | HORN, 0),
        250: (VIGILANCE_LAMP | HORN | WAITING, VIGILANCE),
    }


@pytest.mark.req("SHP-3")
def test_the_tenth_is_of_this_trains_design_speed():
    cab = ready(design_speed_kmh=20)
    cab.run(5, speed=554)
    assert cab.changes(3000, speed=555) == {1: (0, 0), 3000: (VIGILANCE_LAMP, 0)}


@pytest.mark.req("SHP-3", "SHP-4")
def test_letting_go_answers_the_prompt_and_starts_the_next_minute():
    cab = prompt_due_in(0)
    assert cab.press().prompts == VIGILANCE_LAMP
    assert cab.open(BUTTON).changes(3) == {1: (VIGILANCE_LAMP, 0), 3: (0, 0)}
    cab.tap()  # without a prompt it changes nothing
    assert cab.changes(2993) == {1: (0, 0), 2993: (VIGILANCE_LAMP, 0)}


@pytest.mark.req("SHP-4")
@pytest.mark.parametrize(("due_in", "prompts"), [(2, 0), (3, VIGILANCE_LAMP)])
def test_a_press_from_before_the_vigilance_prompt_does_not_answer_it(due_in, prompts):
    assert prompt_due_in(due_in).tap().prompts == prompts


@pytest.mark.req("SHP-4")
def test_a_held_button_brings_the_lamp_the_horn_and_the_brake():
    cab = ready()
    cab.run(speed=CREEP)
    assert cab.close(BUTTON).changes(350) == {
        1: (0, 0),
        77: (VIGILANCE_LAMP, 0),
        227: (VIGILANCE_LAMP | HORN, 0),
        327: (VIGILANCE_LAMP | HORN, BUTTON_HELD),
    }
    assert shown(cab.let_go()) == (0, BUTTON_HELD)


@pytest.mark.req("SHP-4")
def test_letting_go_ends_the_held_alarm_and_the_next_press_has_its_full_time():
    cab = ready()
    assert cab.close(BUTTON).run(250).prompts == VIGILANCE_LAMP | HORN
    assert cab.open(BUTTON).changes(100) == {1: (VIGILANCE_LAMP | HORN, 0), 3: (0, 0)}
    assert cab.close(BUTTON).changes(230) == {1: (0, 0), 77: (VIGILANCE_LAMP, 0), 227: (VIGILANCE_LAMP | HORN, 0)}


@pytest.mark.req("SHP-5")
def test_with_both_lamps_the_first_press_is_for_vigilance_and_the_second_for_the_magnet():
    cab = prompt_due_in(0)
    assert cab.magnet().prompts == BOTH_LAMPS
    cab.run(5)  # from now on a press could answer it
    assert cab.press().prompts == BOTH_LAMPS
    assert cab.let_go().prompts == MAGNET_LAMP
    assert cab.press().prompts == 0


@pytest.mark.req("SHP-2", "SHP-3")
@pytest.mark.parametrize(("magnet_after", "reason"), [(24, MAGNET), (25, VIGILANCE)])
def test_the_magnet_wins_a_tie_with_vigilance(magnet_after, reason):
    cab = prompt_due_in(0)
    cab.run(magnet_after)
    cab.magnet()
    assert shown(cab.run(230)) == (BOTH_LAMPS | HORN, reason)


@pytest.mark.req("SHP-3", "SHP-4")
@pytest.mark.parametrize(("due_in", "reason"), [(77, VIGILANCE), (78, BUTTON_HELD)])
def test_vigilance_wins_a_tie_with_the_held_button(due_in, reason):
    assert shown(prompt_due_in(due_in).close(BUTTON).run(330)) == (VIGILANCE_LAMP | HORN, reason)
