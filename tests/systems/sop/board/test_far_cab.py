"""The far cab's link."""

import pytest

from firmware.crc import words
from firmware.records import MODE
from firmware.systems.sop.far_cab import DOWN, FarCabLink
from firmware.systems.sop.fitting import RECORD_WORDS
from firmware.systems.sop.words import IN_RELAYED, MODE_TBN, TELEGRAM


def prepare(link, telegram, mode=0):
    decision = words(RECORD_WORDS[2])
    decision[TELEGRAM], decision[MODE] = telegram, mode
    return link.prepare(decision)


def relayed_by(link):
    inputs = words(RECORD_WORDS[0])
    link.feed(inputs)
    return inputs[IN_RELAYED]


def connected():
    far, near = FarCabLink(1), FarCabLink(1)
    for _ in range(2):
        pass_on(far, near, 42)
    return far, near


def pass_on(far, near, telegram):
    prepare(far, telegram)
    near.incoming[:] = far.outgoing
    near.receive()
    return relayed_by(near)


@pytest.mark.req("SUP-8")
def test_the_far_cab_link_starts_down_and_then_relays():
    assert relayed_by(FarCabLink(1)) == DOWN
    assert pass_on(*connected(), 43) == 43


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize("fault", ["silent", "repeated", "corrupt", "other channel"])
def test_the_far_cab_link_is_down_after_five_cycles_without_a_good_frame(fault):
    far, near = connected()
    far.outgoing[0] = 2 if fault == "other channel" else 1
    relayed = []
    for _ in range(6):
        if fault != "repeated":
            prepare(far, 85)
        near.incoming[:] = far.outgoing
        near.incoming[2] ^= fault == "corrupt"
        if fault != "silent":
            near.receive()
        relayed.append(relayed_by(near))

    assert relayed == [42] * 4 + [DOWN] * 2


@pytest.mark.req("SUP-8")
def test_the_cab_that_is_in_tbn_relays_nothing():
    assert prepare(FarCabLink(1), 42) and not prepare(FarCabLink(1), 42, MODE_TBN)
