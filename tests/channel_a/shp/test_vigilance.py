"""The timed vigilance device, and the button."""

import pytest

from tests.channel_a.shp.stand import (
    AT_SPEED,
    AWAITS_RELEASE,
    BUTTON_HELD,
    HORN,
    MAGNET,
    MAGNET_LAMP,
    VIGILANCE,
    VIGILANCE_LAMP,
    prompted_stand,
    ready_stand,
    shown,
)


@pytest.mark.req("SHP-3")
def test_lamp_horn_and_brake():
    stand = prompted_stand(cycles_left=1)
    assert shown(stand.run(speed=0)) == (0, 0)
    assert shown(stand.run(speed=AT_SPEED)) == (VIGILANCE_LAMP, 0)
    assert shown(stand.run(149)) == (VIGILANCE_LAMP, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP | HORN, 0)
    assert shown(stand.run(99)) == (VIGILANCE_LAMP | HORN, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP | HORN, VIGILANCE)
    assert stand.channel._running_cycles == 3000


@pytest.mark.req("SHP-3")
@pytest.mark.parametrize(("design_speed_kmh", "tenth_mm_s"), [(20, 555), (350, 9722)])
def test_its_time_stands_still_below_a_tenth_of_the_top_speed(design_speed_kmh, tenth_mm_s):
    stand = ready_stand(design_speed_kmh=design_speed_kmh)
    assert stand.run(2999, speed=tenth_mm_s).prompts == 0
    assert stand.run(5, speed=tenth_mm_s - 1).prompts == 0
    assert stand.run(speed=tenth_mm_s).prompts == VIGILANCE_LAMP


@pytest.mark.req("SHP-3", "SHP-6")
def test_a_prompt_runs_on_at_standstill_and_one_press_answers_it_and_releases():
    stand = prompted_stand()
    assert shown(stand.run(249, speed=0)) == (VIGILANCE_LAMP | HORN, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP | HORN | AWAITS_RELEASE, VIGILANCE)
    assert shown(stand.tap()) == (0, 0)


@pytest.mark.req("SHP-3")
def test_letting_go_answers_and_starts_the_next_minute_which_no_other_press_prolongs():
    stand = prompted_stand()
    assert stand.press().prompts == stand.run(2, down=False).prompts == VIGILANCE_LAMP
    assert stand.run().prompts == 0
    stand.run(100)
    stand.tap()
    assert stand.run(2892).prompts == 0
    assert stand.run().prompts == VIGILANCE_LAMP


@pytest.mark.req("SHP-4")
@pytest.mark.parametrize(("cycles_left", "prompts"), [(2, 0), (3, VIGILANCE_LAMP)])
def test_a_press_that_began_before_the_prompt_does_not_answer_it(cycles_left, prompts):
    assert prompted_stand(cycles_left).tap().prompts == prompts


@pytest.mark.req("SHP-5")
def test_the_first_press_answers_the_vigilance_device_and_the_second_the_magnet():
    stand = prompted_stand()
    assert stand.magnet().prompts == stand.press().prompts == MAGNET_LAMP | VIGILANCE_LAMP
    assert stand.let_go().prompts == MAGNET_LAMP
    assert stand.press().prompts == 0


@pytest.mark.req("SHP-4")
def test_a_held_button_starts_the_sequence():
    stand = ready_stand()
    stand.run(speed=AT_SPEED)
    stand.press()
    assert shown(stand.run(73)) == (0, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP, 0)
    assert shown(stand.run(149)) == (VIGILANCE_LAMP, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP | HORN, 0)
    assert shown(stand.run(99)) == (VIGILANCE_LAMP | HORN, 0)
    assert shown(stand.run()) == (VIGILANCE_LAMP | HORN, BUTTON_HELD)
    assert stand.channel._button.down_cycles == 75
    assert shown(stand.let_go()) == (0, BUTTON_HELD)


@pytest.mark.req("SHP-4")
def test_letting_go_ends_the_sequence_and_the_next_press_has_its_full_time():
    stand = ready_stand()
    assert stand.run(250, down=True).prompts == stand.run(2, down=False).prompts == VIGILANCE_LAMP | HORN
    assert shown(stand.run()) == (0, 0)
    assert stand.run(76, down=True).prompts == 0
    assert stand.run().prompts == VIGILANCE_LAMP


@pytest.mark.req("SHP-4")
def test_bounce_is_no_press():
    stand = ready_stand()
    stand.magnet()
    for _ in range(3):
        stand.run(2, down=True)
        assert stand.run(down=False).prompts == MAGNET_LAMP
    assert stand.run(2, down=True).prompts == MAGNET_LAMP
    assert stand.run().prompts == 0


@pytest.mark.req("SHP-2", "SHP-3", "SHP-4")
@pytest.mark.parametrize(("with_magnet", "cause"), [(True, MAGNET), (False, VIGILANCE)])
def test_alarms_that_expire_together_are_named_in_order(with_magnet, cause):
    stand = prompted_stand(cycles_left=77)
    stand.run(77 + 24, down=True)
    stand.dips += with_magnet
    assert stand.run(225).reason == 0
    assert stand.run().reason == cause


@pytest.mark.req("SHP-6")
def test_a_press_does_not_release_while_the_vigilance_lamp_is_lit():
    stand = prompted_stand(cycles_left=226)
    stand.magnet()
    assert stand.run(224).reason == 0
    assert shown(stand.run(speed=0)) == (MAGNET_LAMP | HORN, MAGNET)
    stand.stop()
    assert shown(stand.press()) == (AWAITS_RELEASE, MAGNET)
    stand.run(speed=AT_SPEED)
    stand.stop()
    assert shown(stand.let_go()) == (VIGILANCE_LAMP | HORN | AWAITS_RELEASE, MAGNET)
    assert shown(stand.tap()) == (0, 0)


@pytest.mark.req("SHP-7", "SHP-9")
def test_switching_off_ends_both_sequences_and_restarts_the_minute():
    stand = prompted_stand()
    stand.run(80, down=True)
    stand.run(isolated=True)
    assert stand.run(isolated=False, down=False).prompts == MAGNET_LAMP | HORN
    assert stand.run(2998).prompts == MAGNET_LAMP | HORN
    assert stand.run().prompts == MAGNET_LAMP | VIGILANCE_LAMP | HORN
