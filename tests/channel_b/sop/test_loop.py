"""SOP's `measure`: the loop's bits and the far cab's word."""

from array import array

import pytest

from tests.channel_b.axles import Axles
from tests.channel_b.encoder import step, telegram, word
from tests.channel_b.rig import RETURNING


def test_contacts_and_the_relayed_word_are_copied():
    assert Axles().turn(0, 0, 0, contacts=0xA5C3, relayed=-1) == (0, 0, 0, -1, 0xA5C3, 0, 0)


@pytest.mark.req("TEL-4")
def test_twelve_bits_are_a_carrier_and_eleven_restart_the_decoder():
    axles, bits = Axles(), telegram(step(1, 60))
    assert axles.hear(bits * 12, size=12) == word(step(1, 60))
    axles.channel.hold(array("i", [0] * 14))
    assert axles.hear(bits, size=24) == word(step(1, 60))
    assert axles.hear(bits[:11], size=11) == 0
    assert axles.hear(bits, size=24) == 0
    assert axles.hear(bits, size=24) == word(step(1, 60), 2)


@pytest.mark.req("SUP-4")
def test_a_carrier_is_returning_in_its_first_ten_calls_after_one_without():
    axles = Axles(settle=0)
    assert axles.turn(0, 0, 0, bits="0" * 12).memory == 0
    for calls in (4, 12):
        assert axles.turn(0, 0, 0, bits="0" * 11).memory == 0
        axles.channel.hold(array("i", [0] * 14))
        flags = [axles.turn(0, 0, 0, bits="0" * 12).memory for _ in range(calls)]
        assert flags == ([RETURNING] * 10 + [0, 0])[:calls]
