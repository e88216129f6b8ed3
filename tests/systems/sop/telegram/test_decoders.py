import json
import runpy
from itertools import cycle
from pathlib import Path

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import channel_a
import channel_b
from hil.telegram import strategies
from hil.telegram.codec import decode, encode, from_message, to_message
from hil.telegram.reference import ReferenceDecoder, feed_text
from hil.telegram.vectors import stream_vectors
from tests.systems.sop.telegram.make_vectors import vectors_json

ROOT = Path(__file__).parents[4]
DECODERS = {"A": channel_a.Decoder, "B": channel_b.Decoder, "host": ReferenceDecoder}
seeded = settings(derandomize=True, deadline=None, database=None)
each_decoder = pytest.mark.parametrize("make", DECODERS.values(), ids=DECODERS)


def state(decoder, word):
    return decoder.feed(int("0" + word, 2), len(word)), decoder.markers, decoder.framed, decoder.checked


@pytest.mark.req("TEL-4", "TEL-6")
@settings(seeded, max_examples=250)
@given(strategies.streams(), st.lists(st.integers(0, 28), max_size=5))
@pytest.mark.long
def test_both_channels_and_the_host_agree_however_the_stream_is_cut_into_words(stream, counts):
    decoders = [make() for make in DECODERS.values()]
    fed = 0
    for count in cycle([*counts, 1]):
        a, b, host = (state(decoder, stream[fed : fed + count]) for decoder in decoders)
        fed += count
        assert a == b == host
        if heard := a[0]:
            assert encode(from_message(heard)) * (heard >> 26) in stream[:fed]
        if fed >= len(stream):
            break


@pytest.mark.req("TEL-4", "TEL-7")
@each_decoder
@settings(seeded, max_examples=40)
@given(strategies.telegrams())
def test_copies_are_counted_and_forgotten(make, telegram):
    decoder, bits, message = make(), encode(telegram), to_message(telegram)
    assert [feed_text(decoder, bits) for _ in range(4)] == [0, 2 << 26 | message, 3 << 26 | message, 3 << 26 | message]
    assert feed_text(decoder, "0" * (len(bits) - 1)) == 3 << 26 | message
    assert feed_text(decoder, "0") == 0


@pytest.mark.req("TEL-4", "TEL-6")
@each_decoder
def test_the_shipped_vectors(make):
    for vector in stream_vectors():
        decoder = make()
        assert [decoder.feed(int(bit), 1) for bit in vector.bits] == vector.heard, vector.name
        assert state(decoder, "")[1:] == (vector.markers, vector.framed, vector.checked), vector.name


def test_the_shipped_file_is_current():
    text = (ROOT / "hil/telegram/vectors.json").read_text(encoding="utf-8")
    assert text == vectors_json()
    assert all(to_message(decode(each["bits"])) == each["message"] for each in json.loads(text)["telegrams"])


class IgnoresTheCheck(ReferenceDecoder):
    def _check(self, frame):
        repaired = (frame[:-1] + bit for bit in "01")
        super()._check(next((each for each in repaired if decode(each)), frame))


class IgnoresGapsBetweenCopies(ReferenceDecoder):
    def _check(self, frame):
        self._bits_since = len(frame)
        self._copies = self._copies or 1
        super()._check(frame)


@pytest.mark.parametrize("faulty", [IgnoresTheCheck, IgnoresGapsBetweenCopies])
@pytest.mark.long
def test_the_strategies_find_a_faulty_decoder(faulty):
    def differs(stream):
        decoders = faulty(), ReferenceDecoder()
        return any(len({state(decoder, bit) for decoder in decoders}) > 1 for bit in stream)

    assert find(strategies.streams(), differs, settings=settings(seeded, max_examples=1000, phases=["generate"]))


@pytest.mark.long
def test_the_example_passes():
    example = runpy.run_path(str(ROOT / "examples/test_my_decoder.py"))
    seeded(example["test_my_decoder_hears_what_the_reference_hears"])()
