import re
from itertools import combinations, groupby
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.telegram import strategies
from hil.telegram.codec import LENGTH, MARKER, STEPS, Page, Step, decode, encode, from_message, step_name, to_message

SPECIFICATION = Path(__file__).parents[4] / "docs/systems/sop/telegrams.md"
seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.req("TEL-2", "TEL-9")
def test_the_specification_s_examples():
    examples = re.findall(r"\| `(0x\w+)` \| `([01]+)` \|", SPECIFICATION.read_text(encoding="utf-8"))
    telegrams = [
        Step(17, "60", next="55", free=3),
        Page(18, 120),
        Step(200, "58", "sop2w", doors=1, next="35"),
        Step(0, "0", "sop2w", next="0"),
    ]
    for telegram, (message, bits) in zip(telegrams, examples, strict=True):
        assert (to_message(telegram), encode(telegram), decode(bits)) == (int(message, 16), bits, telegram)


@pytest.mark.req("TEL-3")
def test_each_code_is_the_step_that_the_specification_gives_it():
    sop3 = [from_message(1 << 25 | code << 13).step for code in range(15)]
    assert sop3 == ["0n", "0p", "20", *map(str, range(30, 90, 5))]
    assert [from_message(code << 5).step for code in range(7)] == ["0", "20", "35", "58", "76", "85", "0n"]
    assert (step_name(0, "sop3"), step_name(" 0P", "sop2w")) == ("0p", "0")


@pytest.mark.req("TEL-9")
@seeded
@given(strategies.telegrams())
def test_every_field_comes_back(telegram):
    assert len(encode(telegram)) == {"sop3": 47, "sop2w": 37}[telegram.format]
    assert decode(encode(telegram)) == from_message(3 << 26 | to_message(telegram)) == telegram


@pytest.mark.req("TEL-9")
@pytest.mark.parametrize(
    "telegram",
    [
        Step(256, "60"),
        Step(1, "58"),
        Step(1, "60", free=16),
        Page(1, 1024),
        Page(1, 320, "sop2w"),
        Page(1, 0, "sop2w", 1),
    ],
)
def test_what_does_not_fit_is_refused(telegram):
    with pytest.raises(ValueError):
        encode(telegram)


@pytest.mark.req("TEL-5")
@seeded
@given(strategies.telegrams())
def test_the_codeword_is_divisible_by_the_generator(telegram):
    remainder = int(re.sub(r"(.{6}).", r"\1", encode(telegram)[len(MARKER) :]), 2)
    while remainder >> 7:
        remainder ^= 0b11000101 << remainder.bit_length() - 8
    assert remainder == 0


@pytest.mark.long
@pytest.mark.req("TEL-2", "TEL-5")
@pytest.mark.parametrize("format", STEPS)
def test_no_error_of_up_to_three_bits_is_accepted_or_corrected(format):
    length, word = LENGTH[format], int(encode(Step(17, "35", format)), 2)
    for weight in (1, 2, 3):
        for places in combinations(range(length), weight):
            assert decode(f"{word ^ sum(1 << place for place in places):0{length}b}") is None


@pytest.mark.req("TEL-6", "TEL-8")
@seeded
@given(st.lists(strategies.telegrams(), min_size=2, max_size=4))
def test_a_stream_has_a_marker_only_where_a_telegram_begins_and_an_edge_every_12_bits(telegrams):
    stream = "".join(map(encode, telegrams))
    assert stream.count(MARKER) == len(telegrams)
    assert "000000001" not in stream  # the marker of the inverted stream
    assert max(len(list(run)) for _, run in groupby(stream)) <= 12
