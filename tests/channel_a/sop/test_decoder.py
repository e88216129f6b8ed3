import random

import pytest

import channel_a
from channel_a import Channel, Decoder
from tests.channel_a.encoder import MARKER, p, short_step, step, telegram, thrice, twice
from tests.channel_a.rig import hold, measure

LONG, SHORT = step(17, 60, ahead=55, free=3), short_step(200, 58, doors=1, ahead=35)
both_formats = pytest.mark.parametrize("message", [LONG, SHORT])


def send(decoder, bits, at_once=28):
    """Returns the heard word after the last bit."""
    for at in range(0, len(bits), at_once):
        chunk = bits[at : at + at_once]
        heard = decoder.feed(int(chunk, 2), len(chunk))
    return heard


def counters(decoder):
    return decoder.markers, decoder.framed, decoder.checked


def test_the_package_is_channel_a():
    assert channel_a.IDENTITY == 1
    assert sorted(channel_a.__all__) == ["Channel", "Decoder", "IDENTITY"]


@pytest.mark.req("TEL-2", "TEL-4", "TEL-7")
@pytest.mark.parametrize(
    ("message", "bits"),
    [
        (LONG, "11111111010001010011001100100100011010001001100"),
        (p(18, 120), "11111111010001010101110100000101111010011101011"),
        (SHORT, "1111111100110010000011001010011100101"),
        (0, "1111111100000001000000100000010000001"),
    ],
)
def test_the_examples_are_heard_from_the_second_copy(message, bits):
    assert telegram(message) == bits
    decoder = Decoder()
    assert [send(decoder, bits) for _ in range(4)] == [0, twice(message), thrice(message), thrice(message)]
    assert counters(decoder) == (4, 4, 4)


@pytest.mark.req("TEL-4", "SUP-9")
def test_any_message_of_either_format_is_heard_however_the_bits_are_portioned():
    chance, decoder = random.Random(1), Decoder()
    for _ in range(200):
        message = chance.choice([1 << 25 | chance.getrandbits(25), chance.getrandbits(16)])
        assert send(decoder, telegram(message) * 3, chance.randint(1, 28)) == thrice(message)


def test_only_the_low_bits_count():
    decoder = Decoder()
    assert (decoder.feed(0x1FE, 0), decoder.feed(0x1FE, 8), counters(decoder)) == (0, 0, (0, 0, 0))


def test_a_new_decoder_has_heard_only_zeros():
    decoder = Decoder()
    send(decoder, telegram(LONG)[1:])
    assert counters(decoder) == (0, 0, 0)


@both_formats
def test_a_marker_and_a_frame_count_with_their_last_bit(message):
    decoder, bits = Decoder(), telegram(message)
    seen = []
    for part in bits[:8], bits[8], bits[9:-1], bits[-1]:
        send(decoder, part)
        seen.append(counters(decoder))
    assert seen == [(0, 0, 0), (1, 0, 0), (1, 0, 0), (1, 1, 1)]


def test_the_counters_wrap():
    decoder = Decoder()
    decoder.markers = decoder.framed = decoder.checked = 65534
    send(decoder, telegram(LONG))
    assert counters(decoder) == (65535, 65535, 65535)
    send(decoder, telegram(LONG))
    assert counters(decoder) == (0, 0, 0)


@pytest.mark.req("TEL-4")
@both_formats
def test_a_wrong_marker_or_guard_is_not_framed(message):
    bits = telegram(message)
    for at in [*range(9), *range(15, len(bits), 7)]:
        decoder = Decoder()
        send(decoder, bits[:at] + "10"[int(bits[at])] + bits[at + 1 :])
        assert counters(decoder)[1:] == (0, 0), at


@pytest.mark.req("TEL-6")
def test_the_format_bit_fixes_the_length():
    bits, decoder = telegram(LONG), Decoder()
    send(decoder, bits[:37])
    assert decoder.framed == 0
    send(decoder, bits[:9] + "0" + bits[10:37])
    assert decoder.framed == 1
    send(decoder, bits[37:])
    assert decoder.framed == 1


@pytest.mark.req("TEL-4")
@pytest.mark.parametrize("at_once", [1, 24, 28])
def test_a_long_opening_does_not_hide_the_short_frame_behind_it(at_once):
    decoder, bits = Decoder(), telegram(SHORT)
    seen = [(send(decoder, part, at_once), counters(decoder)) for part in ("1111111101", bits, bits, bits)]
    assert seen == [(0, (1, 0, 0)), (0, (2, 1, 1)), (twice(SHORT), (3, 2, 2)), (thrice(SHORT), (4, 3, 3))]


@pytest.mark.req("TEL-4")
@both_formats
@pytest.mark.parametrize("other", [LONG ^ 1, SHORT ^ 1])
def test_no_telegram_cut_short_hides_the_frame_behind_it(message, other):
    for cut in range(len(telegram(other))):
        assert send(Decoder(), telegram(other)[:cut] + telegram(message) * 3) == thrice(message), cut


@pytest.mark.req("TEL-2", "TEL-5")
@pytest.mark.parametrize(("message", "width"), [(LONG, 32), (SHORT, 23)])
def test_up_to_three_errors_are_detected_and_never_corrected(message, width):
    chance = random.Random(2)
    errors = [[at] for at in range(width)] + [chance.sample(range(width), n) for n in (2, 3) * 100]
    for places in errors:
        decoder = Decoder()
        assert send(decoder, telegram(message, spoil=sum(1 << at for at in places)) * 2) == 0
        assert counters(decoder) == (2, 2, 0)


@pytest.mark.req("TEL-4")
@both_formats
def test_the_word_lasts_one_telegram_length(message):
    decoder, bits = Decoder(), telegram(message)
    assert send(decoder, bits * 3 + "0" * (len(bits) - 1)) == thrice(message)
    assert send(decoder, "0") == 0
    assert send(decoder, "0" * 100 + bits) == 0


@pytest.mark.req("TEL-7")
@both_formats
def test_a_late_or_spoilt_copy_starts_the_count_again(message):
    bits = telegram(message)
    for between in "0", telegram(message, spoil=1), telegram(message ^ 1):
        decoder = Decoder()
        assert send(decoder, bits * 3 + between + bits) == 0
        assert send(decoder, bits) == twice(message)


@pytest.mark.req("TEL-7")
def test_a_copy_that_comes_one_bit_early_starts_the_count_again():
    bits = telegram(p(18, 120))  # ends in a one, which the next marker can share
    decoder = Decoder()
    assert send(decoder, bits * 3 + bits[1:]) == 0
    assert decoder.checked == 4


@pytest.mark.req("TEL-6")
@pytest.mark.parametrize(("old", "new"), [(LONG, p(18, 120)), (LONG, SHORT), (SHORT, LONG)])
def test_no_joint_yields_a_message_that_was_not_sent(old, new):
    for cut in range(0, 37, 2):
        for resume in range(0, 37, 3):
            decoder = Decoder()
            stream = telegram(old) * 2 + telegram(old)[:cut] + telegram(new)[resume:] + telegram(new) * 2
            words = {send(decoder, stream[at : at + 18]) for at in range(0, len(stream), 18)}
            assert {word % (1 << 26) for word in words if word} == {old, new}


@pytest.mark.req("TEL-6")
@both_formats
def test_an_inverted_stream_holds_no_marker(message):
    decoder = Decoder()
    assert send(decoder, (telegram(message) * 4).translate(str.maketrans("01", "10"))) == 0
    assert counters(decoder) == (0, 0, 0)


def listen(channel, bits, at_once):
    bits = "0" * (-len(bits) % at_once) + bits
    for at in range(0, len(bits), at_once):
        heard = measure(channel, bits=int(bits[at : at + at_once], 2), count=at_once).heard
    return heard


@pytest.mark.req("SUP-4")
def test_twelve_bits_a_cycle_are_a_carrier_and_eleven_are_not():
    channel = Channel(800, 800, 800, 100, 90)
    assert listen(channel, telegram(LONG) * 3, 11) == 0
    assert listen(channel, telegram(LONG) * 3, 12) == thrice(LONG)
    hold(channel)
    assert listen(channel, MARKER + "000", 12) == thrice(LONG)


def test_loss_of_carrier_empties_the_decoder():
    channel, bits = Channel(800, 800, 800, 100, 90), telegram(LONG) * 5
    assert listen(channel, bits[:-67], 24) == thrice(LONG)
    assert measure(channel, count=11).heard == 0
    assert listen(channel, bits[-67:-47], 20) == 0
    assert listen(channel, bits[-47:-23], 24) == 0
    assert listen(channel, bits[-23:], 23) == 0
