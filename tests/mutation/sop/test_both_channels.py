"""Corners of the specification that a surviving mutant of one channel showed to be untested. Both must pass."""

import pytest

import channel_a
import channel_b
from tests.channel_a import rig
from tests.channel_a.encoder import short_p, short_step, step, telegram, thrice
from tests.channel_a.rig import BARRED, P20, READY, Axles, Train, activated_train, ready_train


@pytest.fixture(autouse=True, params=[channel_a, channel_b], ids=lambda program: program.__name__)
def program(request, monkeypatch):
    monkeypatch.setattr(rig, "Channel", request.param.Channel)
    return request.param


@pytest.mark.req("TEL-4")
@pytest.mark.parametrize("guard", [15, 22, 29, 36])
def test_frames_with_a_wrong_guard_are_never_heard_however_often_they_repeat(program, guard):
    bits = [int(bit) for bit in telegram(short_step(7, 58))]
    bits[guard] ^= 1
    decoder = program.Decoder()
    assert {decoder.feed(bit, 1) for bit in bits * 4} == {0}


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize("pressed_here", [True, False])
def test_a_hold_forgets_the_agreed_contacts(pressed_here):
    train = ready_train()
    train.run(p20=True)
    train.hold()
    train.run(p20=pressed_here, theirs={"contacts": rig.TR << 4 | (not pressed_here)})  # so it counts as released
    assert train.run(p20=True).status & P20


@pytest.mark.req("SUP-2")
def test_the_first_second_of_braking_after_a_hold_is_measured_from_the_speed_then():
    train = Train(confirmed=True)
    train.hold()
    assert {train.run(speed=10000 - 26 * cycle).reason for cycle in range(110)} == {"restart"}


@pytest.mark.req("SUP-8")
def test_a_silent_far_cab_matters_only_in_tbn():
    assert activated_train(kmh=60).run(relayed=-1, drive=True, speed=16700).reason == "at_limit"


@pytest.mark.req("ODO-5")
def test_the_window_starts_with_samples_of_exactly_20_ms():
    assert Axles().turn(200, 200, 200, elapsed=20009).speed == 800_000 * 100 // 16000


@pytest.mark.req("CAB-1")
def test_no_other_lamp_lights_ready_during_the_self_test():
    train = Train()
    train.run()
    status = train.run(p20=True, heard=thrice(step(7, "0n"))).status
    assert status & (READY | P20 | BARRED) == P20 | BARRED


@pytest.mark.req("ACT-1")
def test_a_short_p_gives_its_length_to_the_millimetre():
    train = ready_train()
    train.hear(thrice(short_p(7, 300)), p20=True)
    assert train.hear(thrice(short_step(7, 58, ahead=35))).distance == 300
    assert train.travel(1).distance == 299


def numbers(thing, path=""):
    """Every number that can be reached from an object, by its path."""
    if isinstance(thing, int):
        return {path: thing}
    parts = enumerate(thing) if isinstance(thing, list | tuple) else vars(thing).items()
    return {key: value for name, part in parts for key, value in numbers(part, f"{path}.{name}").items()}


def test_a_cycle_needs_no_new_attribute_which_would_allocate_on_the_pico():
    train = activated_train()
    rig.measure(train.channel, elapsed=20000)
    assert numbers(train.channel).keys() == numbers(Train().channel).keys()


def test_a_kilometre_leaves_every_number_small_enough_for_the_pico():
    axles = Axles()
    axles.turn(300, 300, 300, cycles=1000)
    assert max(map(abs, numbers(axles.channel).values())) < 2**30
