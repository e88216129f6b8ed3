"""From the wayside's inputs to its telegrams, without trains."""

import random
from itertools import pairwise, product

import pytest

from hil.line.obstacles import Obstacle, Settings
from hil.systems.sop.keys import Keys
from hil.telegram.codec import Page, Step, encode, p_value, step_kmh
from tests.systems.sop.wayside.helpers import plain_line, riverside, track_of

FAULTS = ("dead", "channel-wrong", "wrong-step")


def telegrams(track):
    return [track.sent(block)[0] for block in track.line.blocks]


def with_trains(line, positions_m):
    track = track_of(line)
    track.show_occupied(positions_m)
    track.settle()
    return track


def obstructed(line, **keys):
    settings, track = Settings(None), track_of(line)
    settings.apply(Keys.model_validate(keys))
    track.obstruct([*settings.obstacles(line)], [*settings.limits(line)])
    track.settle()
    return track


@pytest.mark.req("ACT-1", "WAY-5")
def test_a_block_sends_p_until_it_has_shown_occupied_for_0_7_s():
    track = track_of(riverside())
    block = track.line.block_at(300)
    track.occupy(block)
    track.advance(0.68)
    assert track.sent(block) == (Page(block.address, p_value(44, slope=2)), None)
    track.advance(0.7)
    assert track.sent(block) == (Step(block.address, "85", next="85", free=15), "85")


def heard(track, block, cycles):
    """P or S for each cycle."""
    letters = ""
    for cycle in cycles:
        track.advance(cycle / 50)
        letters += "P" if isinstance(track.sent(block)[0], Page) else "S"
    return letters


def greeted():
    track = track_of(riverside())
    block = track.line.block_at(300)
    track.occupy(block)
    track.greet(block)
    return track, block


@pytest.mark.req("ACT-1", "SUP-4")
def test_p_is_repeated_for_6_2_s_to_the_train_that_found_the_block_free():
    letters = heard(*greeted(), range(400))
    assert letters[:310] == ("P" * 16 + ("S" * 16 + "P" * 8) * 13)[:310]
    assert set(letters[310:]) == {"S"}


@pytest.mark.req("ACT-2")
def test_a_second_train_ends_the_greeting_and_gets_none():
    track, block = greeted()
    track.advance(1)
    track.occupy(block)
    track.greet(block)
    assert set(heard(track, block, range(50, 200))) == {"S"}


@pytest.mark.req("WAY-5")
@pytest.mark.parametrize("cycle", range(0, 24, 3))
def test_a_repeated_p_does_not_delay_a_restriction(cycle):
    track, block = greeted()
    heard(track, block, range(cycle + 1))
    track.obstruct([Obstacle("it", 400, 400)], [])
    assert heard(track, block, range(cycle + 1, cycle + 50))[34:] == "S" * 15


@pytest.mark.req("WAY-1")
@pytest.mark.parametrize(("permil", "slope"), [(40, 2), (-9.9, 2), (-10.1, 1), (-29.9, 1), (-30.1, 0)])
def test_a_p_tells_the_steepest_descent_in_its_block_and_just_beyond(permil, slope):
    line = plain_line(boundaries_m=list(range(-300, 3600, 300)), gradient=[{"from_m": 840, "permil": permil}])
    assert [track_of(line).sent(line.block_at(x))[0].slope for x in (500, 800)] == [2, slope]


@pytest.mark.req("WAY-5")
@pytest.mark.parametrize("sign", [1, -1])
def test_addresses_rise_in_the_direction_of_travel(sign):
    line = plain_line(30_000) if sign > 0 else plain_line(30_000).mirrored()
    assert len(line.blocks) > 240
    assert all((b.address - a.address) % 256 == 1 and a.to_m == b.from_m for a, b in pairwise(line.blocks))


@pytest.mark.req("WAY-1", "WAY-2")
def test_steps_fall_to_0p_before_an_occupied_block():
    track = with_trains(plain_line(), [1500])
    index = track.line.block_at(1500).index
    steps = [track.step(block) for block in track.line.blocks[index - 6 : index + 1]]
    assert (steps[0], steps[-2], steps[-1]) == ("85", "0p", "85")
    assert sorted(map(step_kmh, steps[:-1]), reverse=True) == [step_kmh(step) for step in steps[:-1]]
    for free, step in enumerate(reversed(steps[:-1])):
        assert track.cascade.step_with_free_kmh(track.line.blocks[index - 1 - free], free) == step_kmh(step)


@pytest.mark.req("WAY-2", "SUP-10")
@pytest.mark.parametrize(
    ("keys", "at_m"),
    [
        ({"obstacle_m": 1000}, 1000),
        ({"signals": {"m1": "stop"}}, 500),
        ({"points": {"W1": "undetected"}}, 560),
        ({"flood_gates": {"River": "moving"}}, 1200),
        ({"emergency_buttons": {"Bridge": True}}, 1980),
        ({"restrictions": [{"from_m": 1600, "to_m": 1700, "kmh": 15}]}, 1600),
        ({}, 3450),
    ],
)
def test_every_zero_before_a_fixed_obstacle_is_0n_even_behind_a_train(keys, at_m):
    track = obstructed(riverside(), **keys)
    track.show_occupied([at_m - 1])
    track.settle()
    steps = {block: track.step(block) for block in track.line.blocks if block.from_m < at_m}
    assert all(step == "0n" for block, step in steps.items() if block.to_m > at_m - 85)
    assert all(
        track.cascade.reach_m(block, step_kmh(step) or 20) <= at_m for block, step in steps.items() if step != "0n"
    )


@pytest.mark.req("WAY-5")
def test_a_signal_bars_only_the_direction_that_it_faces_and_a_gate_both():
    down = riverside("down")
    assert not obstructed(down, signals={"M1": "stop"}).obstacles
    assert obstructed(down, flood_gates={"River": "closed"}).step(down.block_at(-1250)) == "0n"


@pytest.mark.req("SUP-10")
def test_a_short_overlap_does_not_let_a_train_draw_up():
    for overlap_m, step in ((120, "20"), (40, "0n")):
        line = plain_line(signal=[{"name": "S", "at_m": 500, "overlap_m": overlap_m}])
        track = obstructed(line, signals={"S": "stop-overlap-locked"})
        assert [track.step(line.block_at(x)) for x in (499, 501)] == [step, "0n"]


@pytest.mark.req("WAY-1")
@pytest.mark.parametrize(("limit_kmh", "permil", "kmh"), [(60, 0, 60), (64, 0, 60), (60, -24, 55), (140, 0, 85)])
def test_the_step_under_a_limit_leaves_room_for_the_overshoot(limit_kmh, permil, kmh):
    track = track_of(plain_line(limit_kmh=limit_kmh, gradient=[{"from_m": 0, "permil": permil}]))
    assert track.step(track.line.block_at(1000)) == str(kmh)


@pytest.mark.req("SUP-9")
def test_the_next_step_is_rounded_down_to_the_loops_own_format():
    line = plain_line(limit_kmh=60, section=[{"from_m": 1000, "format": "sop2w"}, {"from_m": 2000, "format": "sop3"}])
    sent = [with_trains(line, [x]).sent(line.block_at(x))[0] for x in (999, 1999)]
    assert [(each.format, each.step, each.next) for each in sent] == [("sop3", "60", "55"), ("sop2w", "58", "58")]


@pytest.mark.long
def test_remembered_telegrams_are_those_of_a_fresh_start():
    line, chance = plain_line(1500, block_m=30, section=[{"from_m": 900, "format": "sop2w"}]), random.Random(1)
    track = track_of(line)
    for _ in range(25):
        positions_m = [chance.uniform(line.from_m, line.to_m) for _ in range(chance.randrange(6))]
        track.show_occupied(positions_m)
        track.settle()
        fresh = with_trains(line, positions_m)
        assert telegrams(track) == telegrams(fresh)
        assert [*map(track.step, line.blocks)] == [*map(fresh.step, line.blocks)]
        assert all(len(encode(telegram)) in (37, 47) for telegram in telegrams(track))


@pytest.mark.req("WAY-3", "WAY-5")
def test_one_faulty_computer_is_reported_and_changes_no_telegram():
    track = with_trains(riverside(), [300, 600, 700, 1300])
    healthy = telegrams(track)
    for fault, number in product(FAULTS, range(3)):
        track.set_computers("Mill", [fault if n == number else "ok" for n in range(3)])
        assert telegrams(track) == healthy
        assert any(f"Mill: computer {number + 1}" in news and "again" not in news for news in track.news[-2:])
    assert track.stations["Mill"].log[-1].text == "computer 3 differs from the other computers"
    assert [entry.text for entry in track.stations["Harbour"].log] == ["block 16 occupied"]


@pytest.mark.req("WAY-3")
@pytest.mark.parametrize("faults", [("dead", "dead"), ("dead", "wrong-step"), ("channel-wrong", "channel-wrong")])
def test_two_faulty_computers_silence_their_area_and_bar_the_way_into_it(faults):
    track = with_trains(riverside(), [700, 2000])
    healthy = telegrams(track)
    track.set_computers("Mill", [*faults, "ok"])
    for block, before, now in zip(track.line.blocks, healthy, telegrams(track), strict=True):
        assert now == (None if block.area == "Mill" else before)
    last = [block for block in track.line.blocks if block.area == "Harbour"][-1]
    assert track.step(last) == "0p"


@pytest.mark.req("WAY-3", "SUP-10")
@pytest.mark.parametrize(("area", "keys"), [("Bridge", {"emergency_buttons": {"Bridge": True}}), ("Park", {})])
def test_no_override_leads_into_a_failed_area_that_would_send_0n(area, keys):
    track = obstructed(riverside(), **keys)
    track.set_computers(area, ["dead"] * 3)
    first = next(block.index for block in track.line.blocks if block.area == area)
    assert [track.step(track.line.blocks[first - back]) == "0n" for back in (2, 1)] == [False, True]


@pytest.mark.req("WAY-4")
@pytest.mark.parametrize(("differs_s", "stays_open"), [(0.5, True), (3.02, False)])
def test_a_transmitter_shuts_its_gate_after_a_long_disagreement(differs_s, stays_open):
    track = track_of(riverside())
    block = track.line.blocks[20]
    track.set_transmitter(block, "differs")
    assert [each for each in track.line.blocks if not track.sent(each)[0]] == [block]
    track.advance(differs_s)
    track.set_transmitter(block, "ok")
    assert bool(track.sent(block)[0]) == stays_open
    track.set_transmitter(block, "reset")
    assert track.sent(block)[0]


def test_an_obstacle_behind_a_block_does_not_touch_it():
    track = track_of(plain_line())
    track.obstruct([Obstacle("it", 1000, 1000)], [])
    track.settle()
    assert track.step(track.line.block_at(1200)) == "85"


@pytest.mark.req("WAY-2")
def test_a_follower_is_not_taken_for_the_tail_of_a_train_beyond_an_obstacle():
    track = track_of(plain_line(boundaries_m=list(range(-300, 3600, 300))))
    track.obstruct([Obstacle("it", 900, 900)], [])
    steps = []
    for occupied_m in ([800, 1000], [1000], [800, 1000]):
        track.show_occupied(occupied_m)
        track.settle()
        steps.append(track.step(track.line.block_at(1000)))
    assert steps == ["0n", "85", "85"]


@pytest.mark.req("WAY-2")
def test_an_obstacle_holds_a_train_until_its_tail_has_left_the_obstacles_block():
    track = track_of(plain_line(boundaries_m=list(range(-300, 3600, 50))))
    track.obstruct([Obstacle("it", 1000, 1000)], [])
    steps = []
    for occupied_m in ([975, 1025, 1075, 1125], [1025, 1075, 1125], range(975, 1200, 50)):
        track.show_occupied([])
        track.show_occupied(occupied_m)
        track.settle()
        steps.append([track.step(track.line.block_at(x)) for x in (1125, 1175)])
    assert [[step == "0n" for step in each] for each in steps] == [[True, False], [False, False], [True, False]]
