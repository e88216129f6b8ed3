from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from hil.systems.sop.decoder_evidence import mixtures, rates, trials
from hil.systems.sop.evidence import SECTIONS
from hil.telegram.codec import Step, encode, from_message
from hil.telegram.reference import ReferenceDecoder, feed_text
from hil.telegram.shaping import bit_rate, is_robust


@pytest.mark.req("TEL-2", "TEL-4", "TEL-5", "TEL-6", "TEL-7")
@pytest.mark.long
def test_the_quick_section_holds():
    section = SECTIONS["decoder"](quick=True)
    assert section.passed, section.markdown
    [(name, plot)] = section.files.items()
    assert name in section.markdown and ElementTree.fromstring(plot).tag.endswith("svg")


@pytest.fixture(scope="module")
def words():
    """Every SOP-2W telegram."""
    return np.array([int(encode(rates.message("sop2w", number)), 2) for number in range(1 << 16)])


@pytest.mark.req("TEL-2", "TEL-7")
@pytest.mark.long
def test_the_counts_by_syndrome_are_those_of_brute_force(words):
    def distances(bits):
        return np.bincount([word.bit_count() for word in (words ^ int(bits, 2)).tolist()], minlength=38)

    sent = Step(5, "0", "sop2w", doors=1, next="85")
    bits = encode(sent)
    assert (distances(bits)[1:] == rates.weight_enumerator("sop2w")[1:]).all()
    assert distances(bits)[:5].tolist() == [1, 0, 0, 0, 67]
    rotations = sum(distances(bits[at:] + bits[:at]) for at in range(37))
    assert (rotations[1:] == rates.spectrum(sent, "sop2w")[1:]).all()


@pytest.mark.req("TEL-7")
@pytest.mark.parametrize("make", trials.DECODERS.values())
def test_two_recurring_errors_make_a_telegram_of_a_robust_one_that_is_inverted(make):
    sent = Step(88, "85", "sop2w", next="0")
    inverted = int(encode(sent), 2) ^ (1 << 37) - 1
    streams = (f"{inverted ^ 1 << one ^ 1 << other:037b}" * 4 for one, other in combinations(range(37), 2))
    false = [from_message(heard) for stream in streams if (heard := feed_text(make(), stream)) >> 26 == 3]
    near = rates.spectrum(sent, "sop2w", inverted=True)
    assert is_robust(sent) and near[:3].tolist() == [0, 0, len(false)] == [0, 0, 1]
    assert (near <= rates.census("sop2w").worst_inverted).all()


@pytest.mark.req("TEL-7", "TEL-8")
def test_neighbours_differ_in_bit_rate_within_what_a_receiver_takes():
    for address in range(256):
        assert abs(bit_rate(address) / 1200 - 1) < 0.0091
        assert abs(bit_rate(address) - bit_rate((address + 1) % 256)) > 21


@pytest.mark.req("TEL-7")
@pytest.mark.parametrize(("offset", "bits_a_slip"), [(0, 1000), (36, 55), (0, 100), (19, 55)])
@pytest.mark.long
def test_the_chance_of_a_mixture_is_that_of_brute_force(words, offset, bits_a_slip):
    loops = Step(7, "58", "sop2w", next="35"), Step(8, "35", "sop2w", next="20")
    own, foreign = map(encode, loops)
    places = np.array([(offset + at + at // bits_a_slip) % 37 for at in range(4 * 37)])
    third = words[~np.isin(words, [int(own, 2), int(foreign, 2)])]
    heard = [(third >> 36 - at & 1).astype(np.int8) for at in range(37)]
    expected = 0
    for start in range(37):
        chances = np.ones(len(third))
        for at in range(start, start + 3 * 37):
            bit = heard[(at - start) % 37]
            chances *= 0.5 * (bit == int(own[at % 37])) + 0.5 * (bit == int(foreign[places[at]]))
        expected += chances.sum()
    assert mixtures.mixture_chances(*loops, places[None]) == pytest.approx([expected], rel=1e-9, abs=0)
    assert expected > 0 or offset


class NeverForgets(ReferenceDecoder):
    last = 0

    def feed(self, bits, count):
        self.last = super().feed(bits, count) or self.last
        return self.last


def test_the_trials_can_fail(monkeypatch):
    monkeypatch.setitem(trials.DECODERS, "B", NeverForgets)
    outcome = trials.try_fault(next(each for each in trials.FAULTS if "stuck" in each.name), 1)
    assert outcome.wrong == outcome.differing == outcome.streams > 0
