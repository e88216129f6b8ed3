"""The decoder against telegrams.md."""

import random

import pytest

import channel_b
from channel_b import Decoder
from tests.channel_b.encoder import MARKER, p, short_p, short_step, step, telegram, word

LONG, SHORT = step(17, 60, ahead=55, free=3), short_step(200, 58, doors=1, ahead=35)
both_lengths = pytest.mark.parametrize("message", [LONG, SHORT, 0], ids=["SOP-3", "SOP-2W", "zero"])


def feed(decoder, bits, size=25):
    for start in range(0, len(bits), size):
        chunk = bits[start : start + size]
        heard = decoder.feed(int(chunk, 2), len(chunk))
    return heard


def counts(decoder):
    return decoder.markers, decoder.framed, decoder.checked


def by_the_book(stream):
    """The heard word and the counts after every bit, from a sliding window as the specification words it."""
    stream = "0" * 47 + stream
    markers = framed = checked = copies = due = last = 0
    for end in range(48, len(stream) + 1):
        markers += stream.endswith(MARKER, 0, end)
        for length, format_bit in ((47, "1"), (37, "0")):
            if not stream.startswith(MARKER + format_bit, end - length):
                continue
            body = stream[end - length + 9 : end]
            if all(body[guard] != body[guard - 1] for guard in range(6, len(body), 7)):
                framed += 1
                message = int("".join(bit for place, bit in enumerate(body) if place % 7 != 6), 2) >> 7
                if telegram(message) == MARKER + body:
                    checked += 1
                    copies = min(copies + 1, 3) if (message, end) == (last, due) else 1
                    last, due = message, end + length
        if end == due:
            copies = 0
        yield word(last, copies) if copies >= 2 else 0, (markers, framed, checked)


@pytest.mark.req("CMP-1")
def test_the_package_exports_its_interface():
    assert channel_b.IDENTITY == 2
    assert sorted(channel_b.__all__) == ["Channel", "Decoder", "IDENTITY"]
    assert sorted(channel_b.sop.__all__) == sorted(channel_b.__all__)
    assert all(getattr(channel_b, name) is getattr(channel_b.sop, name) for name in channel_b.__all__)


@pytest.mark.req("TEL-2", "TEL-4")
@pytest.mark.parametrize(
    ("message", "value", "bits"),
    [
        (LONG, 0x2232418, "11111111010001010011001100100100011010001001100"),
        (p(18, 120), 0x225E078, "11111111010001010101110100000101111010011101011"),
        (SHORT, 0xC86A, "1111111100110010000011001010011100101"),
        (short_step(0, "0p", ahead="0p"), 0, "1111111100000001000000100000010000001"),
    ],
)
def test_the_examples_of_the_specification(message, value, bits):
    assert (message, telegram(message)) == (value, bits)
    decoder = Decoder()
    assert [feed(decoder, bits) for _ in range(4)] == [0, word(value, 2), word(value, 3), word(value, 3)]
    assert counts(decoder) == (4, 4, 4)


@pytest.mark.req("TEL-4", "TEL-7")
@both_lengths
def test_a_message_is_heard_from_the_last_bit_of_its_second_copy_until_the_next_is_overdue(message):
    bits, decoder = telegram(message), Decoder()
    heard = [decoder.feed(int(bit), 1) for bit in bits * 2 + "0" * 50]
    assert heard == [0] * (2 * len(bits) - 1) + [word(message, 2)] * len(bits) + [0] * (51 - len(bits))


@pytest.mark.req("TEL-4")
@both_lengths
@pytest.mark.parametrize("gap", [1, 2, 37, 47])
def test_a_late_copy_starts_the_count_again(message, gap):
    decoder = Decoder()
    assert feed(decoder, telegram(message) * 3 + "0" * gap + telegram(message), size=1) == 0
    assert feed(decoder, telegram(message)) == word(message, 2)


@pytest.mark.req("TEL-4")
def test_a_marker_may_begin_in_the_frame_before_but_the_copy_is_then_early():
    bits, decoder = telegram(p(18, 120)), Decoder()
    assert bits.endswith("11")
    assert feed(decoder, bits * 2 + bits[1:]) == 0
    assert counts(decoder) == (3, 3, 3)


@pytest.mark.req("TEL-4")
@pytest.mark.parametrize(("ones", "markers"), [(7, 0), (8, 1), (9, 1), (100, 1)])
def test_a_marker_is_eight_ones_and_a_zero(ones, markers):
    decoder = Decoder()
    feed(decoder, "1" * ones + "00")
    assert counts(decoder) == (markers, 0, 0)


@pytest.mark.req("TEL-4")
def test_only_the_low_bits_count():
    decoder = Decoder()
    feed(decoder, telegram(SHORT) * 2)
    assert decoder.feed(0xFFFFFFF, 0) == word(SHORT, 2)
    decoder.feed(0xFFFFFF0, 4)
    assert counts(decoder) == (2, 2, 2)


@pytest.mark.req("TEL-5")
@pytest.mark.parametrize(("message", "bits"), [(LONG, 32), (SHORT, 23)])
def test_one_or_two_wrong_bits_are_detected_and_never_corrected(message, bits):
    decoder = Decoder()
    errors = [1 << one | 1 << other for one in range(bits) for other in range(one + 1)]
    assert {feed(decoder, telegram(message, spoil) * 2) for spoil in errors} == {0}
    assert counts(decoder) == (2 * len(errors), 2 * len(errors), 0)


@pytest.mark.req("TEL-5")
def test_every_message_bit_has_its_column():
    for message in [1 << 25 | 1 << bit for bit in range(26)] + [1 << bit for bit in range(16)]:
        assert feed(Decoder(), telegram(message) * 3) == word(message)


@pytest.mark.req("TEL-6")
@both_lengths
def test_a_wrong_guard_breaks_the_frame(message):
    bits = telegram(message)
    for guard in range(15, len(bits), 7):
        decoder = Decoder()
        feed(decoder, bits[:guard] + bits[guard - 1] + bits[guard + 1 :])
        assert decoder.framed == 0


@pytest.mark.req("TEL-4")
def test_the_counters_wrap():
    decoder = Decoder()
    decoder.markers = decoder.framed = decoder.checked = 65534
    feed(decoder, telegram(LONG))
    assert counts(decoder) == (65535, 65535, 65535)
    feed(decoder, telegram(LONG))
    assert counts(decoder) == (0, 0, 0)


@pytest.mark.req("TEL-4", "TEL-6", "SUP-9")
def test_joints_noise_and_changes_of_format_decode_as_the_sliding_window_does():
    chance = random.Random(4)
    stream = ""
    for _ in range(300):
        message = chance.choice([1 << 25 | chance.getrandbits(25), chance.getrandbits(16), LONG, short_p(255, 310)])
        bits = telegram(message) * chance.randint(1, 5)
        bits = bits[chance.choice([0, 0, 1, 2, 20]) : chance.choice([None, None, -1, -20])]
        stream += "".join("10"[int(bit)] if chance.random() < 0.004 else bit for bit in bits)
    expected = list(by_the_book(stream))
    assert {heard >> 26 for heard, _ in expected} == {0, 2, 3}
    decoder, start = Decoder(), 0
    while start < len(stream):
        chunk = stream[start : start + chance.randint(1, 28)]
        start += len(chunk)
        assert (decoder.feed(int(chunk, 2), len(chunk)), counts(decoder)) == expected[start - 1]
